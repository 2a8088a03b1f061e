package dev.steer.apps.http;

import dev.steer.apps.http.auth.AccessCheck;
import dev.steer.apps.http.dispatch.RequestHandler;
import dev.steer.apps.http.model.HttpProblem;
import dev.steer.apps.http.model.Response;
import io.netty.buffer.ByteBufUtil;
import io.netty.buffer.Unpooled;
import io.netty.channel.ChannelFuture;
import io.netty.channel.ChannelFutureListener;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.SimpleChannelInboundHandler;
import io.netty.channel.socket.SocketChannel;
import io.netty.handler.codec.http.DefaultFullHttpResponse;
import io.netty.handler.codec.http.DefaultHttpResponse;
import io.netty.handler.codec.http.FullHttpResponse;
import io.netty.handler.codec.http.HttpContent;
import io.netty.handler.codec.http.HttpHeaders;
import io.netty.handler.codec.http.HttpMethod;
import io.netty.handler.codec.http.HttpObject;
import io.netty.handler.codec.http.HttpRequest;
import io.netty.handler.codec.http.HttpResponse;
import io.netty.handler.codec.http.HttpResponseStatus;
import io.netty.handler.codec.http.HttpUtil;
import io.netty.handler.codec.http.HttpVersion;
import io.netty.handler.codec.http.LastHttpContent;
import io.netty.handler.ssl.SslHandler;
import io.netty.handler.timeout.IdleStateEvent;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.util.concurrent.Future;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * One client's connection. It judges each request by its head before taking in the body, and reads
 * no further request until the last is answered.
 */
final class HttpConnection extends SimpleChannelInboundHandler<HttpObject> {

  private static final Logger LOG = LoggerFactory.getLogger(HttpConnection.class);
  private static final int LINGER_SECONDS = 10;

  private record Upload(HttpRequest head, ByteArrayOutputStream body) {}

  private final AccessCheck accessCheck;
  private final RequestHandler handler;
  private final RequestMemoryLimit memoryLimit;
  private final SlowRequestTimer timer;
  private @Nullable Upload upload;
  private boolean answering;
  private boolean discarding;

  HttpConnection(
      AccessCheck accessCheck,
      RequestHandler handler,
      RequestMemoryLimit memoryLimit,
      SlowRequestTimer timer) {
    this.accessCheck = accessCheck;
    this.handler = handler;
    this.memoryLimit = memoryLimit;
    this.timer = timer;
  }

  @Override
  public void channelInactive(ChannelHandlerContext context) {
    dropUpload();
  }

  private void dropUpload() {
    if (upload != null) {
      memoryLimit.release(upload.body().size());
      upload = null;
    }
  }

  @Override
  protected void channelRead0(ChannelHandlerContext context, HttpObject message) {
    if (discarding) {
      return;
    }
    try {
      if (message.decoderResult().isFailure()) {
        throw HttpProblem.badRequest(
            "this is not a well-formed HTTP request: "
                + message.decoderResult().cause().getMessage());
      }
      if (message instanceof HttpRequest head) {
        begin(context, head);
      }
      if (message instanceof HttpContent content && upload != null) {
        take(context, upload, content);
      }
    } catch (HttpProblem problem) {
      refuse(context, problem);
    }
  }

  private void begin(ChannelHandlerContext context, HttpRequest head) {
    accessCheck.admit(head);
    handler.check(head);
    memoryLimit.checkSize(HttpUtil.getContentLength(head, 0L));
    if (!head.headers().get("Content-Encoding", "identity").equalsIgnoreCase("identity")) {
      throw new HttpProblem(
          HttpResponseStatus.UNSUPPORTED_MEDIA_TYPE, "send the body without a Content-Encoding");
    }
    if (HttpUtil.is100ContinueExpected(head)) {
      context.writeAndFlush(
          new DefaultFullHttpResponse(HttpVersion.HTTP_1_1, HttpResponseStatus.CONTINUE));
    }
    upload = new Upload(head, new ByteArrayOutputStream());
  }

  private void take(ChannelHandlerContext context, Upload current, HttpContent content) {
    long before = current.body().size();
    memoryLimit.grow(before, before + content.content().readableBytes());
    current.body().writeBytes(ByteBufUtil.getBytes(content.content()));
    if (!(content instanceof LastHttpContent)) {
      return;
    }
    upload = null;
    answering = true;
    context.channel().config().setAutoRead(false);
    HttpRequest head = current.head();
    int size = current.body().size();
    handler
        .answer(head, current.body().toByteArray())
        .whenCompleteAsync(
            (reply, cancelled) -> {
              memoryLimit.release(size);
              if (reply instanceof RequestHandler.Whole whole) {
                reply(context, whole.response(), HttpUtil.isKeepAlive(head));
              } else if (reply instanceof RequestHandler.Streamed events) {
                stream(context, head, events);
              } else {
                context.close();
              }
            },
            context.executor());
  }

  /** From here on the connection can time out again, so a client that does not read is dropped. */
  private void reply(ChannelHandlerContext context, Response response, boolean keepAlive) {
    answering = false;
    timer.reset();
    write(context, response, keepAlive)
        .addListener(
            written -> {
              if (keepAlive && written.isSuccess()) {
                context.channel().config().setAutoRead(true);
              } else {
                context.close();
              }
            });
  }

  /**
   * Answers before the body has arrived. Closing at once would reset a client that is still sending
   * and lose the answer, so the rest is read and thrown away for a while.
   */
  private void refuse(ChannelHandlerContext context, HttpProblem problem) {
    discarding = true;
    dropUpload();
    write(context, problem.response(), false).addListener(written -> endOutput(context));
    Future<?> linger =
        context.executor().schedule(() -> context.close(), LINGER_SECONDS, TimeUnit.SECONDS);
    context.channel().closeFuture().addListener(closed -> linger.cancel(false));
  }

  private static void endOutput(ChannelHandlerContext context) {
    SslHandler tls = context.pipeline().get(SslHandler.class);
    if (tls == null) {
      ((SocketChannel) context.channel()).shutdownOutput();
    } else {
      tls.closeOutbound();
    }
  }

  private void stream(
      ChannelHandlerContext context, HttpRequest head, RequestHandler.Streamed events) {
    discarding = true;
    // Reading is how a reader's leaving is noticed.
    context.channel().config().setAutoRead(true);
    HttpResponse response = new DefaultHttpResponse(HttpVersion.HTTP_1_1, HttpResponseStatus.OK);
    protect(response.headers()).set("Content-Type", "text/event-stream");
    HttpUtil.setKeepAlive(response, false);
    HttpUtil.setTransferEncodingChunked(
        response, head.protocolVersion().equals(HttpVersion.HTTP_1_1));
    if (head.method().equals(HttpMethod.HEAD)) {
      context.writeAndFlush(response).addListener(ChannelFutureListener.CLOSE);
    } else {
      context.write(response);
    }
    events.source().accept(context.channel());
    // Only now, so that a reader who has the head misses no event that follows.
    context.flush();
  }

  private static ChannelFuture write(
      ChannelHandlerContext context, Response response, boolean keepAlive) {
    FullHttpResponse full =
        new DefaultFullHttpResponse(
            HttpVersion.HTTP_1_1, response.status(), Unpooled.wrappedBuffer(response.body()));
    response.headers().forEach(full.headers()::set);
    protect(full.headers())
        .set("Content-Length", response.body().length)
        .set("Connection", keepAlive ? "keep-alive" : "close");
    return context.writeAndFlush(full);
  }

  private static HttpHeaders protect(HttpHeaders headers) {
    return headers.set("Cache-Control", "no-store").set("X-Content-Type-Options", "nosniff");
  }

  @Override
  public void userEventTriggered(ChannelHandlerContext context, Object event) {
    if (event instanceof IdleStateEvent && !answering) {
      context.close();
    } else if (event instanceof SlowRequestTimer && !answering && !discarding) {
      refuse(
          context,
          new HttpProblem(
              HttpResponseStatus.REQUEST_TIMEOUT,
              "the request came too slowly: it has %d s, and another for each %d KiB"
                  .formatted(
                      SlowRequestTimer.GRACE_SECONDS, SlowRequestTimer.BYTES_A_SECOND >> 10)));
    }
  }

  @Override
  public void exceptionCaught(ChannelHandlerContext context, Throwable cause) {
    // A failed TLS handshake comes wrapped, and its message may quote what the client sent.
    if (!(cause instanceof IOException) && !(cause.getCause() instanceof IOException)) {
      LOG.warn("Closing the API connection from {}", context.channel().remoteAddress(), cause);
    }
    context.close();
  }
}
