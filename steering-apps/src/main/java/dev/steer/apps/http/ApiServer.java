package dev.steer.apps.http;

import dev.steer.apps.control.Control;
import dev.steer.apps.control.Membership;
import dev.steer.apps.http.auth.AccessCheck;
import dev.steer.apps.http.auth.Tokens;
import dev.steer.apps.http.dispatch.ClusterHandler;
import dev.steer.apps.http.dispatch.LocalHandler;
import dev.steer.apps.http.dispatch.RequestHandler;
import dev.steer.apps.http.dispatch.RequestWorkers;
import dev.steer.core.connection.ServerSockets;
import io.netty.bootstrap.ServerBootstrap;
import io.netty.channel.Channel;
import io.netty.channel.ChannelFuture;
import io.netty.channel.ChannelInitializer;
import io.netty.channel.ChannelOption;
import io.netty.channel.EventLoopGroup;
import io.netty.channel.MultiThreadIoEventLoopGroup;
import io.netty.channel.WriteBufferWaterMark;
import io.netty.channel.nio.NioIoHandler;
import io.netty.channel.socket.SocketChannel;
import io.netty.handler.codec.http.HttpServerCodec;
import io.netty.handler.flow.FlowControlHandler;
import io.netty.handler.ssl.SslContext;
import io.netty.handler.timeout.IdleStateHandler;
import io.netty.util.NetUtil;
import io.netty.util.concurrent.DefaultThreadFactory;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.util.concurrent.TimeUnit;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** Serves the REST API for a {@link Control}. */
public final class ApiServer implements AutoCloseable {
  private static final int IDLE_SECONDS = 60;
  private static final WriteBufferWaterMark BACKLOG = new WriteBufferWaterMark(1 << 19, 1 << 20);

  private final EventLoopGroup loop;
  private final RequestWorkers workers;
  private final RequestHandler handler;
  private final ChannelFuture binding;

  /** Where to listen, and for whom. Tokens are required beyond loopback. */
  public record Settings(InetSocketAddress address, Tokens tokens, @Nullable SslContext tls) {}

  private ApiServer(Settings settings, Function<RequestWorkers, RequestHandler> handlers) {
    InetSocketAddress address = settings.address();
    AccessCheck accessCheck = new AccessCheck(address.getHostString(), settings.tokens());
    RequestMemoryLimit memoryLimit = new RequestMemoryLimit(Runtime.getRuntime().maxMemory());
    loop =
        new MultiThreadIoEventLoopGroup(
            1, new DefaultThreadFactory("api-io", true), NioIoHandler.newFactory());
    workers = new RequestWorkers();
    handler = handlers.apply(workers);
    binding =
        new ServerBootstrap()
            .group(loop)
            .channelFactory(ServerSockets.forAddress(address))
            .childOption(ChannelOption.WRITE_BUFFER_WATER_MARK, BACKLOG)
            .childHandler(
                new ChannelInitializer<SocketChannel>() {
                  @Override
                  protected void initChannel(SocketChannel channel) {
                    channel.closeFuture().addListener(closed -> memoryLimit.disconnect());
                    if (!memoryLimit.connect()) {
                      channel.close();
                      return;
                    }
                    SslContext tls = settings.tls();
                    if (tls != null) {
                      channel.pipeline().addLast(tls.newHandler(channel.alloc()));
                    }
                    SlowRequestTimer timer = new SlowRequestTimer();
                    channel
                        .pipeline()
                        .addLast(
                            new IdleStateHandler(true, 0, 0, IDLE_SECONDS, TimeUnit.SECONDS),
                            timer,
                            new HttpServerCodec(),
                            new FlowControlHandler(),
                            new HttpConnection(accessCheck, handler, memoryLimit, timer));
                  }
                })
            .bind(address)
            .awaitUninterruptibly();
  }

  /** Starts listening, for a daemon on its own. A failure's message is written for the user. */
  public static ApiServer start(Settings settings, Control control) throws IOException {
    return listen(settings, workers -> new LocalHandler(control, workers));
  }

  /** The same, for one of several controllers. */
  public static ApiServer start(Settings settings, Membership membership) throws IOException {
    return listen(settings, workers -> new ClusterHandler(membership, workers));
  }

  private static ApiServer listen(
      Settings settings, Function<RequestWorkers, RequestHandler> handlers) throws IOException {
    checkSettings(settings);
    InetSocketAddress address = settings.address();
    ApiServer server = new ApiServer(settings, handlers);
    if (!server.binding.isSuccess()) {
      server.close();
      Throwable cause = server.binding.cause();
      throw new IOException(
          "the API cannot listen on %s: %s; choose another address with --api"
              .formatted(NetUtil.toSocketAddressString(address), cause.getMessage()),
          cause);
    }
    return server;
  }

  /** Throws what {@link #start} would for these settings, without opening anything. */
  public static void checkSettings(Settings settings) throws IOException {
    InetSocketAddress address = settings.address();
    if (address.isUnresolved()) {
      throw new IOException("the API cannot listen on the unknown host " + address.getHostString());
    }
    if (settings.tokens().isEmpty() && !address.getAddress().isLoopbackAddress()) {
      throw new IOException(
          "the API listens beyond loopback only with a token; set STEER_TOKEN or --tokens, or use"
              + " 127.0.0.1");
    }
  }

  /** The address in use, which has the real port when port 0 was asked for. */
  public InetSocketAddress boundAddress() {
    Channel listener = binding.channel();
    return (InetSocketAddress) listener.localAddress();
  }

  @Override
  public void close() {
    handler.close();
    loop.shutdownGracefully(0, 2, TimeUnit.SECONDS).awaitUninterruptibly();
    workers.close();
  }
}
