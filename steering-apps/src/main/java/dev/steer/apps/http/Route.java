package dev.steer.apps.http;

import io.netty.handler.codec.http.HttpMethod;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.function.Function;

/**
 * One method on one path.
 *
 * @param path below the API's prefix; a segment in braces stands for any name
 * @param parameters the query parameters that it takes
 * @param conditional whether it honours {@code If-Match}
 */
record Route(
    HttpMethod method, String path, List<String> parameters, boolean conditional, Action action) {

  /** What a route does with a request. */
  sealed interface Action {}

  /** Answers once. The handler runs on a worker thread. */
  record Answer(Function<Request, CompletableFuture<Response>> handler) implements Action {}

  /** Keeps the connection open and sends it events. */
  record Stream(EventFeed feed) implements Action {}
}
