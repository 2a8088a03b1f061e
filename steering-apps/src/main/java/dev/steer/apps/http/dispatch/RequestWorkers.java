package dev.steer.apps.http.dispatch;

import dev.steer.apps.control.Refusal;
import dev.steer.apps.http.model.HttpProblem;
import dev.steer.apps.http.model.Response;
import dev.steer.core.store.StoreException;
import io.netty.handler.codec.http.HttpResponseStatus;
import io.netty.util.concurrent.DefaultThreadFactory;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.concurrent.Executor;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.function.Supplier;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * The threads that parse requests and write answers, so that neither the I/O thread nor the daemon
 * has to.
 */
public final class RequestWorkers implements Executor, AutoCloseable {
  private static final Logger LOG = LoggerFactory.getLogger(RequestWorkers.class);
  private static final int LARGE_BODY_BYTES = 64 << 10;

  private final ExecutorService general =
      Executors.newFixedThreadPool(4, new DefaultThreadFactory("api-worker", true));

  /** Large documents queue here, so that they hold up no heartbeat and are parsed one at a time. */
  private final ExecutorService bulk =
      Executors.newSingleThreadExecutor(new DefaultThreadFactory("api-bulk", true));

  /** Runs a handler. The result never fails: a failure becomes a problem document. */
  CompletableFuture<Response> answer(byte[] body, Supplier<CompletableFuture<Response>> handler) {
    Executor executor = body.length > LARGE_BODY_BYTES ? bulk : general;
    return CompletableFuture.completedFuture(handler)
        .thenComposeAsync(Supplier::get, executor)
        .exceptionallyAsync(failure -> explain(failure).response(), general);
  }

  private static HttpProblem explain(Throwable failure) {
    if (failure instanceof CompletionException && failure.getCause() != null) {
      return explain(failure.getCause());
    }
    if (failure instanceof HttpProblem problem) {
      return problem;
    }
    if (failure instanceof Refusal refusal) {
      return HttpProblem.of(refusal);
    }
    if (failure instanceof StoreException) {
      return new HttpProblem(
          HttpResponseStatus.SERVICE_UNAVAILABLE, "the store failed: " + failure.getMessage());
    }
    LOG.error("An API request failed", failure);
    return new HttpProblem(
        HttpResponseStatus.INTERNAL_SERVER_ERROR, "the daemon failed; its log has the cause");
  }

  @Override
  public void execute(Runnable task) {
    general.execute(task);
  }

  @Override
  public void close() {
    bulk.shutdownNow();
    general.shutdownNow();
  }
}
