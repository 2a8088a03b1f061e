package dev.steer.core.connection;

import static org.assertj.core.api.Assertions.assertThat;

import io.netty.buffer.ByteBuf;
import io.netty.channel.embedded.EmbeddedChannel;
import java.util.List;
import java.util.Objects;
import org.junit.jupiter.api.Test;

class SendQueueTest {
  @Test
  void aSwitchThatReadsNothingIsOwedABoundedAmountAndGetsItAllLater() {
    EmbeddedChannel channel = new EmbeddedChannel();
    Objects.requireNonNull(channel.unsafe().outboundBuffer()).setUserDefinedWritability(1, false);
    SendQueue outbox = new SendQueue(channel);
    byte[] message = new byte[4096];
    long accepted = 0;
    while (accepted <= SendQueue.MAX_BYTES && outbox.offer(List.of(message), index -> 0)) {
      accepted += message.length;
    }
    assertThat(accepted).isBetween(SendQueue.MAX_BYTES / 2L, (long) SendQueue.MAX_BYTES);
    assertThat(channel.outboundMessages()).isEmpty();

    channel.unsafe().outboundBuffer().setUserDefinedWritability(1, true);
    outbox.drain();
    assertThat(
            channel.outboundMessages().stream()
                .mapToLong(it -> ((ByteBuf) it).readableBytes())
                .sum())
        .isEqualTo(accepted);
    assertThat(outbox.offer(List.of(message), index -> 0)).isTrue();
    channel.finishAndReleaseAll();
  }
}
