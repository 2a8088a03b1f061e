package dev.steer.core.connection;

import com.google.common.cache.CacheBuilder;
import io.netty.bootstrap.ServerBootstrap;
import io.netty.channel.ChannelFuture;
import io.netty.channel.ChannelInitializer;
import io.netty.channel.ChannelOption;
import io.netty.channel.EventLoopGroup;
import io.netty.channel.MultiThreadIoEventLoopGroup;
import io.netty.channel.nio.NioIoHandler;
import io.netty.channel.socket.SocketChannel;
import io.netty.handler.ssl.SslContext;
import io.netty.util.concurrent.DefaultThreadFactory;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.time.Duration;
import java.util.Collections;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicLong;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * The OpenFlow port. It outlives any one {@link SwitchServer}: while a controller stands by, the
 * switches wait here, connected, so that a takeover does not wait for them to dial.
 */
public final class SwitchListener implements AutoCloseable {
  private static final Logger LOG = LoggerFactory.getLogger(SwitchListener.class);
  private static final int REFUSALS_A_MINUTE = 100;
  private static final int HEAP_PER_CONNECTION = 128 << 10;

  /** How many flow-mods the switches are working on, all together. */
  final AtomicLong backlog = new AtomicLong();

  final Set<Handshake> waiting = ConcurrentHashMap.newKeySet();

  /** A refused switch tries again every few seconds; once a minute is enough to say so. */
  private final Set<String> recentRefusals =
      Collections.newSetFromMap(
          CacheBuilder.newBuilder()
              .expireAfterWrite(Duration.ofMinutes(1))
              .<String, Boolean>build()
              .asMap());

  private final AtomicLong connections = new AtomicLong();
  private final Settings settings;
  private final EventLoopGroup threads =
      new MultiThreadIoEventLoopGroup(
          2, new DefaultThreadFactory("openflow", true), NioIoHandler.newFactory());
  private final ChannelFuture binding;
  private volatile @Nullable SwitchServer server;
  private volatile @Nullable LeaderLease mandate;

  /**
   * Where to listen, and for whom.
   *
   * @param allowed the datapath ids that may connect; empty for any
   * @param shared whether the switches have other controllers of the same cluster
   */
  public record Settings(
      InetSocketAddress address, @Nullable SslContext tls, Set<Long> allowed, boolean shared) {}

  private SwitchListener(Settings settings) {
    this.settings = settings;
    binding =
        new ServerBootstrap()
            .group(threads)
            .channelFactory(ServerSockets.forAddress(settings.address()))
            .option(ChannelOption.SO_REUSEADDR, true)
            .childOption(ChannelOption.TCP_NODELAY, true)
            .childHandler(
                new ChannelInitializer<SocketChannel>() {
                  @Override
                  protected void initChannel(SocketChannel channel) {
                    if (!hasRoomFor(channel)) {
                      channel.close();
                      return;
                    }
                    SslContext tls = settings.tls();
                    if (tls != null) {
                      channel.pipeline().addLast(tls.newHandler(channel.alloc()));
                    }
                    channel
                        .pipeline()
                        .addLast(new Framer(), new Handshake(channel, SwitchListener.this));
                  }
                })
            .bind(settings.address())
            .awaitUninterruptibly();
  }

  private boolean hasRoomFor(SocketChannel channel) {
    long most = Runtime.getRuntime().maxMemory() / HEAP_PER_CONNECTION;
    channel.closeFuture().addListener(closed -> connections.decrementAndGet());
    if (connections.incrementAndGet() <= most) {
      return true;
    }
    refused(
        "the heap has room for "
            + most
            + " OpenFlow connections; raise it with STEER_JAVA_OPTS=-Xmx2g");
    return false;
  }

  /** Starts listening. A failure's message is written for the user. */
  public static SwitchListener open(Settings settings) throws IOException {
    SwitchListener listener = new SwitchListener(settings);
    if (!listener.binding.isSuccess()) {
      listener.close();
      InetSocketAddress address = settings.address();
      Throwable cause = listener.binding.cause();
      throw new IOException(
          "cannot listen for switches on %s:%d: %s"
              .formatted(
                  address.getHostString(),
                  address.getPort(),
                  address.isUnresolved() ? "unknown host" : cause.getMessage()),
          cause);
    }
    return listener;
  }

  /** The address in use, which has the real port when port 0 was asked for. */
  public InetSocketAddress address() {
    return (InetSocketAddress) binding.channel().localAddress();
  }

  /** Has the next server claim each switch as its master, under this mandate. */
  public void claimUnder(LeaderLease next) {
    mandate = next;
  }

  /** Whether the switches have other controllers of the same cluster. */
  public boolean shared() {
    return settings.shared();
  }

  Settings settings() {
    return settings;
  }

  @Nullable LeaderLease mandate() {
    return mandate;
  }

  @Nullable SwitchServer server() {
    return server;
  }

  void serveWith(@Nullable SwitchServer next) {
    server = next;
    waiting.forEach(Handshake::wake);
  }

  synchronized void refused(String message) {
    if (recentRefusals.contains(message) || recentRefusals.size() >= REFUSALS_A_MINUTE) {
      return;
    }
    recentRefusals.add(message);
    SwitchServer current = server;
    if (current == null) {
      LOG.info("switch-refused: {}", message);
    } else {
      current.report(message);
    }
  }

  @Override
  public void close() {
    threads.shutdownGracefully(0, 1, TimeUnit.SECONDS).awaitUninterruptibly(2, TimeUnit.SECONDS);
  }
}
