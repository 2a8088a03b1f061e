package dev.steer.apps.http.dispatch;

import com.google.common.base.Throwables;
import dev.steer.apps.control.ClusterView;
import dev.steer.apps.control.Control;
import dev.steer.apps.control.Membership;
import dev.steer.apps.control.StoredQueries;
import dev.steer.apps.http.model.HttpProblem;
import dev.steer.apps.http.model.Request;
import dev.steer.apps.http.model.Response;
import dev.steer.apps.http.model.Route;
import dev.steer.apps.http.routes.PageFiles;
import dev.steer.apps.http.routes.Router;
import io.netty.handler.codec.http.HttpRequest;
import io.netty.handler.codec.http.HttpResponseStatus;
import io.netty.handler.codec.http.QueryStringDecoder;
import java.time.Duration;
import java.util.concurrent.CancellationException;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * Has the leader answer, whether that is this member or another, and waits out a change of it.
 * Meanwhile this member answers what reads it can from its own copy of the store.
 */
public final class ClusterHandler implements RequestHandler {
  /** On an answer that may be out of date. It says why. */
  static final String STALE = "Steer-Stale";

  private static final long RETRY_MS = 50;

  /** How long a read that the copy could answer waits for there to be a leader. */
  private static final Duration LEADERLESS = Duration.ofSeconds(1);

  /** How long a leader may be silent, if the copy can answer or etcd cannot replace it. */
  private static final Duration SILENCE = Duration.ofSeconds(5);

  private final Membership membership;
  private final RequestWorkers workers;
  private final LeaderProxy proxy;

  private @Nullable LocalHandler local;

  public ClusterHandler(Membership membership, RequestWorkers workers) {
    this.membership = membership;
    this.workers = workers;
    this.proxy = new LeaderProxy(membership);
    membership.onStepDown(this::close);
  }

  @Override
  public void check(HttpRequest head) {
    if (!head.uri().startsWith("/")) {
      throw HttpProblem.badRequest("the request's target must be a path");
    }
  }

  @Override
  public CompletableFuture<Reply> answer(HttpRequest head, byte[] body) {
    String path = new QueryStringDecoder(head.uri()).rawPath();
    Supplier<CompletableFuture<Response>> file = Router.isRead(head) ? PageFiles.file(path) : null;
    if (file != null) {
      return workers.answer(body, file).thenApply(Whole::new);
    }
    if (Router.isRead(head) && path.matches(Route.PREFIX + "cluster/*")) {
      return CompletableFuture.completedFuture(new Whole(Response.json(membership.view())));
    }
    Call call = new Call(head, body);
    workers.execute(call::attempt);
    return call.reply;
  }

  private static boolean writesStore(HttpRequest head) {
    return Router.find(head).filter(found -> found.route().writesStore()).isPresent();
  }

  private static Reply stale(Reply reply, String why) {
    return reply instanceof Whole whole
        ? new Whole(whole.response().with(STALE, why.replaceAll("[^ -~]", "?")))
        : reply;
  }

  private synchronized @Nullable RequestHandler local() {
    Control control = membership.leading();
    if (control == null) {
      return null;
    }
    if (local == null) {
      local = new LocalHandler(control, workers);
    }
    return local;
  }

  @Override
  public synchronized void close() {
    if (local != null) {
      local.close();
      local = null;
    }
  }

  /** One request. A change is sent again only if it is certain not to have been taken. */
  private final class Call {
    final CompletableFuture<Reply> reply = new CompletableFuture<>();
    private final long began = System.nanoTime();
    private long generation;
    private final HttpRequest head;
    private final byte[] body;

    Call(HttpRequest head, byte[] body) {
      this.head = head;
      this.body = body;
    }

    void attempt() {
      RequestHandler handler = local();
      ClusterView view = membership.view();
      String leader = view.leader();
      generation = view.generation();
      if (handler != null) {
        answerHere(handler, view.trouble());
      } else if (leader == null || leader.equals(view.member())) {
        retry("no controller leads");
      } else if (head.headers().contains(LeaderProxy.MARK)) {
        refuse(
            new HttpProblem(HttpResponseStatus.MISDIRECTED_REQUEST, "this member does not lead"));
      } else {
        try {
          long sent = System.nanoTime();
          proxy
              .send(leader, generation, head, body, () -> overdue(sent))
              .whenComplete(this::settle);
        } catch (HttpProblem problem) {
          refuse(problem);
        }
      }
    }

    /** A leader that has lost etcd may have been replaced, so what it knows may be out of date. */
    private void answerHere(RequestHandler handler, @Nullable String trouble) {
      if (trouble != null && writesStore(head)) {
        unavailable("nothing was changed, because " + trouble + "; the switches keep their flows");
      } else if (trouble != null && Router.isRead(head)) {
        handler
            .answer(head, body)
            .thenApply(answer -> stale(answer, "the leader may have been replaced: " + trouble))
            .whenComplete(this::settle);
      } else {
        handler.answer(head, body).whenComplete(this::settle);
      }
    }

    private boolean overdue(long sent) {
      return past(sent, SILENCE) && (membership.view().trouble() != null || fromCopy() != null);
    }

    private boolean past(long start, Duration time) {
      return System.nanoTime() - start > time.toNanos();
    }

    /** How the copy would answer, if it can and the client will take that. */
    private @Nullable Supplier<CompletableFuture<Response>> fromCopy() {
      StoredQueries copy = membership.stored();
      if (copy == null
          || !Router.isRead(head)
          || head.headers().contains(LeaderProxy.MARK)
          || head.headers().containsValue("Cache-Control", "no-cache", true)) {
        return null;
      }
      try {
        Router.Match match = Router.match(head);
        if (!(match.route().action() instanceof Route.Stored stored)) {
          return null;
        }
        Request request = new Request(match.name(), match.query(), head.headers(), body, workers);
        return () -> workers.answer(body, () -> stored.handler().handle(copy, request));
      } catch (HttpProblem leftToTheLeader) {
        return null;
      }
    }

    private void settle(@Nullable Reply answer, @Nullable Throwable failure) {
      if (failure == null) {
        reply.complete(answer);
        return;
      }
      Throwable cause = Throwables.getRootCause(failure);
      ClusterView view = membership.view();
      String why =
          view.generation() == generation ? "the leader does not answer" : "the leader has changed";
      if (!(cause instanceof CancellationException) && cause.getMessage() != null) {
        why = cause.getMessage();
      }
      if (cause instanceof LeaderProxy.NotTaken || Router.isRead(head)) {
        retry(why);
      } else {
        unavailable(
            "the leader was lost before it answered ("
                + withTrouble(why, view.trouble())
                + "); the change may still be made, so see steer status");
      }
    }

    private void retry(String why) {
      String trouble = membership.view().trouble();
      Supplier<CompletableFuture<Response>> copy =
          trouble != null || past(began, LEADERLESS) ? fromCopy() : null;
      if (copy != null) {
        copy.get()
            .thenAccept(
                answer -> reply.complete(stale(new Whole(answer), withTrouble(why, trouble))));
      } else if (trouble != null || past(began, membership.patience())) {
        unavailable(withTrouble(why, trouble) + "; the switches keep their flows");
      } else {
        CompletableFuture.delayedExecutor(RETRY_MS, TimeUnit.MILLISECONDS, workers)
            .execute(this::attempt);
      }
    }

    private static String withTrouble(String why, @Nullable String trouble) {
      return trouble == null ? why : why + ", and " + trouble;
    }

    private void unavailable(String detail) {
      refuse(
          new HttpProblem(HttpResponseStatus.SERVICE_UNAVAILABLE, detail)
              .withHeader("Retry-After", "1"));
    }

    private void refuse(HttpProblem problem) {
      reply.complete(new Whole(problem.response()));
    }
  }
}
