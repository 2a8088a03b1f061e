package dev.steer.apps.http;

import dev.steer.apps.control.Control;
import io.netty.handler.codec.http.HttpRequest;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;

/** Answers from a daemon in this process. Closing cancels the answers that it still owes. */
final class LocalHandler implements RequestHandler {
  private final RequestWorkers workers;
  private final EventFeed feed = new EventFeed();
  private final Control.Subscription subscription;
  private final Router router;
  private final Set<CompletableFuture<Reply>> owed = ConcurrentHashMap.newKeySet();
  private volatile boolean closed;

  LocalHandler(Control control, RequestWorkers workers) {
    this.workers = workers;
    subscription = control.subscribe(feed::publish);
    router =
        new Router(
            new RouteTable(control, feed, workers).all(),
            new MonitoringRoutes(control, workers).metrics());
  }

  @Override
  public void check(HttpRequest head) {
    router.match(head);
  }

  @Override
  public CompletableFuture<Reply> answer(HttpRequest head, byte[] body) {
    CompletableFuture<Reply> reply;
    try {
      reply = route(head, body);
    } catch (HttpProblem problem) {
      return CompletableFuture.completedFuture(new Whole(problem.response()));
    }
    owed.add(reply);
    reply.whenComplete((done, failure) -> owed.remove(reply));
    if (closed) {
      reply.cancel(false);
    }
    return reply;
  }

  private CompletableFuture<Reply> route(HttpRequest head, byte[] body) {
    Router.Match match = router.match(head);
    if (match.route().action() instanceof Route.Answer answer) {
      Request request = new Request(match.name(), match.query(), head.headers(), body);
      return workers.answer(answer, request).thenApply(Whole::new);
    }
    String lastId = head.headers().get("Last-Event-ID", "");
    if (!lastId.matches("\\d{0,18}")) {
      throw HttpProblem.badRequest("Last-Event-ID must be the id of an event, which is a number");
    }
    EventFeed source = ((Route.Stream) match.route().action()).feed();
    return CompletableFuture.completedFuture(
        new Streamed(
            channel -> {
              source.attach(channel, lastId.isEmpty() ? null : Long.valueOf(lastId));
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
    owed.forEach(reply -> reply.cancel(false));
  }
}
