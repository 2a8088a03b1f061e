package dev.steer.core.connection;

import dev.steer.core.wire.Messages;
import io.netty.buffer.ByteBuf;
import io.netty.channel.Channel;
import java.util.ArrayDeque;
import java.util.List;
import java.util.Queue;
import java.util.function.IntUnaryOperator;

/**
 * What a switch has yet to be sent, in order. A batch is read only as fast as the socket takes it,
 * so one that makes its messages on demand never lies in memory. Confined to Netty's thread.
 */
final class SendQueue {
  /** How much may wait. A batch counts as its first message, and the cost of keeping it. */
  static final int MAX_BYTES = 8 << 20;

  private static final int BATCH_BYTES = 128;
  private static final int CHUNK_BYTES = 32 * 1024;

  private record Batch(List<byte[]> messages, IntUnaryOperator xids, int weight) {}

  private final Channel channel;
  private final Queue<Batch> batches = new ArrayDeque<>();
  private int position;
  private int weight;
  private boolean draining;

  SendQueue(Channel channel) {
    this.channel = channel;
  }

  /** Sends messages, each with the transaction id of its index. False if too much is waiting. */
  boolean offer(List<byte[]> messages, IntUnaryOperator xids) {
    Batch batch = new Batch(messages, xids, BATCH_BYTES + messages.get(0).length);
    if (weight + batch.weight > MAX_BYTES) {
      return false;
    }
    weight += batch.weight;
    batches.add(batch);
    drain();
    return true;
  }

  /** Writes for as long as the channel has room. */
  void drain() {
    // A flush reports the room that it makes before it returns.
    if (draining) {
      return;
    }
    draining = true;
    try {
      while (!batches.isEmpty() && channel.isWritable()) {
        channel.writeAndFlush(chunk());
      }
    } finally {
      draining = false;
    }
  }

  private ByteBuf chunk() {
    ByteBuf chunk = channel.alloc().buffer();
    while (!batches.isEmpty() && chunk.readableBytes() < CHUNK_BYTES) {
      Batch batch = batches.element();
      chunk.writeBytes(
          Messages.stamp(batch.messages.get(position), batch.xids.applyAsInt(position)));
      if (++position == batch.messages.size()) {
        position = 0;
        weight -= batches.remove().weight;
      }
    }
    return chunk;
  }
}
