package dev.steer.apps.http.dispatch;

import com.google.common.base.Throwables;
import dev.steer.apps.control.Membership;
import dev.steer.apps.http.model.HttpProblem;
import dev.steer.apps.http.model.Response;
import io.netty.buffer.Unpooled;
import io.netty.channel.Channel;
import io.netty.handler.codec.http.DefaultHttpContent;
import io.netty.handler.codec.http.HttpMethod;
import io.netty.handler.codec.http.HttpRequest;
import io.netty.handler.codec.http.HttpResponseStatus;
import java.net.ConnectException;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpConnectTimeoutException;
import java.net.http.HttpRequest.BodyPublishers;
import java.net.http.HttpResponse;
import java.net.http.HttpResponse.BodySubscribers;
import java.nio.ByteBuffer;
import java.time.Duration;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.concurrent.Flow;
import java.util.concurrent.TimeUnit;
import java.util.function.BooleanSupplier;
import java.util.regex.Pattern;
import javax.net.ssl.SSLContext;
import javax.net.ssl.SSLHandshakeException;

/** Passes a request to the leader, with the client's own token, and its answer back. */
final class LeaderProxy {
  /** The header that keeps a request from being forwarded twice. */
  static final String MARK = "Steer-Forwarded";

  private static final Pattern OWN_HOP =
      Pattern.compile(
          "(?i)connection|content-length|expect|host|origin|upgrade|http2-settings|keep-alive|te|trailer|transfer-encoding|proxy-.*");
  private static final Pattern NOT_IN_URI = Pattern.compile("[^\\w\\-.~!$&'()*+,;=:@/?%]");
  private static final Duration CONNECT = Duration.ofSeconds(2);
  private static final Duration LONGEST_CHANGE = Duration.ofMinutes(10);
  private static final long WATCH_MS = 100;

  private final Membership membership;
  private final HttpClient http;

  /** The leader has certainly not acted on the request. */
  static final class NotTaken extends RuntimeException {
    NotTaken(String message) {
      super(message, null, false, false);
    }
  }

  LeaderProxy(Membership membership) {
    this.membership = membership;
    HttpClient.Builder client =
        HttpClient.newBuilder()
            .version(HttpClient.Version.HTTP_1_1)
            .proxy(HttpClient.Builder.NO_PROXY)
            .connectTimeout(CONNECT);
    SSLContext trust = membership.trust();
    http = (trust == null ? client : client.sslContext(trust)).build();
  }

  /**
   * A paused leader gives no answer, so it is cancelled if another generation takes over or the
   * caller has waited long enough.
   */
  CompletableFuture<RequestHandler.Reply> send(
      String leader, long generation, HttpRequest head, byte[] body, BooleanSupplier overdue) {
    CompletableFuture<HttpResponse<RequestHandler.Reply>> sent =
        http.sendAsync(request(leader, head, body), info -> reader(info, generation));
    cancelWhen(() -> passed(generation) || overdue.getAsBoolean(), sent);
    return sent.handle(
        (response, failure) -> {
          if (failure != null) {
            throw explain(leader, failure);
          }
          if (response.statusCode() == HttpResponseStatus.MISDIRECTED_REQUEST.code()) {
            throw new NotTaken("what answers at " + leader + " does not lead; check --advertise");
          }
          return response.body();
        });
  }

  private static RuntimeException explain(String leader, Throwable failure) {
    for (Throwable cause : Throwables.getCausalChain(failure)) {
      if (cause instanceof ConnectException || cause instanceof HttpConnectTimeoutException) {
        return new NotTaken("the leader at " + leader + " cannot be reached");
      }
      if (cause instanceof SSLHandshakeException) {
        return new NotTaken(
            "TLS to the leader at "
                + leader
                + " failed ("
                + cause.getMessage()
                + "); check --api-ca");
      }
    }
    return new CompletionException(failure);
  }

  private static java.net.http.HttpRequest request(String leader, HttpRequest head, byte[] body) {
    // Netty has read each byte of the target as one character.
    String target =
        NOT_IN_URI
            .matcher(head.uri().split("#", 2)[0])
            .replaceAll(odd -> "%%%02X".formatted((int) odd.group().charAt(0)));
    HttpMethod method = head.method().equals(HttpMethod.HEAD) ? HttpMethod.GET : head.method();
    try {
      var request =
          java.net.http.HttpRequest.newBuilder(URI.create(leader + target))
              .method(method.name(), BodyPublishers.ofByteArray(body))
              .timeout(LONGEST_CHANGE)
              .header(MARK, "1");
      for (Map.Entry<String, String> header : head.headers()) {
        if (!OWN_HOP.matcher(header.getKey()).matches()) {
          request.header(header.getKey(), header.getValue());
        }
      }
      return request.build();
    } catch (IllegalArgumentException e) {
      throw HttpProblem.badRequest("the method, the URL or a header is malformed");
    }
  }

  private HttpResponse.BodySubscriber<RequestHandler.Reply> reader(
      HttpResponse.ResponseInfo info, long generation) {
    if (info.headers().firstValue("Content-Type").orElse("").equals("text/event-stream")) {
      return BodySubscribers.mapping(
          BodySubscribers.ofPublisher(),
          events ->
              new RequestHandler.Streamed(
                  channel -> events.subscribe(new Relay(channel, generation))));
    }
    Map<String, String> headers = new LinkedHashMap<>();
    info.headers().map().forEach((name, values) -> headers.put(name, String.join(", ", values)));
    headers.keySet().removeIf(OWN_HOP.asMatchPredicate());
    HttpResponseStatus status = HttpResponseStatus.valueOf(info.statusCode());
    return BodySubscribers.mapping(
        BodySubscribers.ofByteArray(),
        bytes -> new RequestHandler.Whole(new Response(status, headers, bytes)));
  }

  private boolean passed(long generation) {
    return membership.view().generation() != generation;
  }

  private static void cancelWhen(BooleanSupplier due, CompletableFuture<?> work) {
    if (due.getAsBoolean()) {
      work.cancel(true);
    } else if (!work.isDone()) {
      CompletableFuture.delayedExecutor(WATCH_MS, TimeUnit.MILLISECONDS, Runnable::run)
          .execute(() -> cancelWhen(due, work));
    }
  }

  /** Copies a stream of events at the pace of its reader, until either end or the term ends. */
  private final class Relay implements Flow.Subscriber<List<ByteBuffer>> {
    private final Channel reader;
    private final CompletableFuture<Flow.Subscription> source = new CompletableFuture<>();

    Relay(Channel reader, long generation) {
      this.reader = reader;
      CompletableFuture<Void> open = new CompletableFuture<>();
      reader.closeFuture().addListener(closed -> open.cancel(false));
      open.whenComplete(
          (done, failure) -> {
            reader.close();
            source.thenAccept(Flow.Subscription::cancel);
          });
      cancelWhen(() -> passed(generation), open);
    }

    @Override
    public void onSubscribe(Flow.Subscription subscription) {
      source.complete(subscription);
      subscription.request(1);
    }

    @Override
    public void onNext(List<ByteBuffer> parts) {
      reader
          .writeAndFlush(
              new DefaultHttpContent(Unpooled.copiedBuffer(parts.toArray(ByteBuffer[]::new))))
          .addListener(written -> source.join().request(1));
    }

    @Override
    public void onError(Throwable failure) {
      reader.close();
    }

    @Override
    public void onComplete() {
      reader.close();
    }
  }
}
