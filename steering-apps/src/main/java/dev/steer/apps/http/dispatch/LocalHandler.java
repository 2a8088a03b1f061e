package dev.steer.apps.http.dispatch;

import dev.steer.apps.control.Control;
import dev.steer.apps.http.model.HttpProblem;
import dev.steer.apps.http.model.Request;
import dev.steer.apps.http.model.Route;
import dev.steer.apps.http.routes.Router;
import io.netty.handler.codec.http.HttpRequest;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;

/** Answers from a daemon in this process. Closing cancels the answers that are still pending. */
public final class LocalHandler implements RequestHandler {
  private final Control control;
  private final RequestWorkers workers;
  private final EventFeed feed = new EventFeed();
  private final Control.Subscription subscription;
  private final Set<CompletableFuture<Reply>> pending = ConcurrentHashMap.newKeySet();
  private volatile boolean closed;

  public LocalHandler(Control control, RequestWorkers workers) {
    this.control = control;
    this.workers = workers;
    subscription = control.subscribe(feed::publish);
  }

  @Override
  public void check(HttpRequest head) {
    Router.match(head);
  }

  @Override
  public CompletableFuture<Reply> answer(HttpRequest head, byte[] body) {
    CompletableFuture<Reply> reply;
    try {
      reply = route(head, body);
    } catch (HttpProblem problem) {
      return CompletableFuture.completedFuture(new Whole(problem.response()));
    }
    pending.add(reply);
    reply.whenComplete((done, failure) -> pending.remove(reply));
    if (closed) {
      reply.cancel(false);
    }
    return reply;
  }

  private CompletableFuture<Reply> route(HttpRequest head, byte[] body) {
    Router.Match match = Router.match(head);
    Request request = new Request(match.name(), match.query(), head.headers(), body, workers);
    if (match.route().action() instanceof Route.Live live) {
      return workers
          .answer(body, () -> live.handler().handle(control, request))
          .thenApply(Whole::new);
    }
    if (match.route().action() instanceof Route.Stored stored) {
      return workers
          .answer(body, () -> stored.handler().handle(control, request))
          .thenApply(Whole::new);
    }
    String lastId = head.headers().get("Last-Event-ID", "");
    if (!lastId.matches("\\d{0,18}")) {
      throw HttpProblem.badRequest("Last-Event-ID must be the id of an event, which is a number");
    }
    return CompletableFuture.completedFuture(
        new Streamed(
            channel -> {
              feed.attach(channel, lastId.isEmpty() ? null : Long.valueOf(lastId));
              if (closed) {
                channel.close();
              }
            }));
  }

  @Override
  public void close() {
    closed = true;
    subscription.close();
    feed.hangUp();
    pending.forEach(reply -> reply.cancel(false));
  }
}
