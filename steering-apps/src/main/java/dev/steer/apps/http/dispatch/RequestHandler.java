package dev.steer.apps.http.dispatch;

import dev.steer.apps.http.model.HttpProblem;
import dev.steer.apps.http.model.Response;
import io.netty.channel.Channel;
import io.netty.handler.codec.http.HttpRequest;
import java.util.concurrent.CompletableFuture;
import java.util.function.Consumer;

/** Answers the requests that have passed the access check. */
public interface RequestHandler extends AutoCloseable {
  /** How a request is answered. */
  sealed interface Reply {}

  /** All at once. */
  record Whole(Response response) implements Reply {}

  /** By events, which the source writes to the channel from the time that it is given it. */
  record Streamed(Consumer<Channel> source) implements Reply {}

  /** Throws a {@link HttpProblem} if the body need not be waited for. */
  void check(HttpRequest head);

  /** A refusal is a reply too. */
  CompletableFuture<Reply> answer(HttpRequest head, byte[] body);

  @Override
  void close();
}
