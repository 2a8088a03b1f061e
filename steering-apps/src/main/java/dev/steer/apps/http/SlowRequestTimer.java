package dev.steer.apps.http;

import dev.steer.core.time.Periodic;
import io.netty.buffer.ByteBuf;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.ChannelInboundHandlerAdapter;
import java.util.concurrent.Future;

/**
 * Notices a request that trickles in, and fires itself as an event when it does. Time is counted in
 * ticks that really ran, so a pause of this process is not held against a client.
 */
final class SlowRequestTimer extends ChannelInboundHandlerAdapter {
  static final int GRACE_SECONDS = 8;

  /** Each of these earns another second. */
  static final int BYTES_A_SECOND = 32 << 10;

  private boolean timing = true;
  private long bytes;
  private int seconds;

  /** Stops the clock until the next byte. It runs from the start, for the first request. */
  void reset() {
    timing = false;
    bytes = 0;
    seconds = 0;
  }

  @Override
  public void channelActive(ChannelHandlerContext context) {
    Future<?> ticker = Periodic.schedule(context.executor(), 1000, 1000, () -> tick(context));
    context.channel().closeFuture().addListener(closed -> ticker.cancel(false));
    context.fireChannelActive();
  }

  @Override
  public void channelRead(ChannelHandlerContext context, Object message) {
    timing = true;
    bytes += ((ByteBuf) message).readableBytes();
    context.fireChannelRead(message);
  }

  private void tick(ChannelHandlerContext context) {
    if (timing && ++seconds > GRACE_SECONDS + bytes / BYTES_A_SECOND) {
      reset();
      context.fireUserEventTriggered(this);
    }
  }
}
