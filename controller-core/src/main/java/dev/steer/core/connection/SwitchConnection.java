package dev.steer.core.connection;

import dev.steer.core.wire.Messages;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;

/** The control channel of one switch. Its futures complete on the state thread. */
public interface SwitchConnection {
  /** The first message of a request that the switch refused, by its index, and the error. */
  record Refusal(int index, String error) {}

  /** The parts of the answer to a request's last message. */
  record Reply(List<byte[]> parts, @Nullable Refusal refusal) {}

  long dpid();

  Messages messages();

  /** Sends a message that has no answer. */
  void send(byte[] message);

  /**
   * Sends messages, of which the last must be one that is answered. If the switch is silent for too
   * long the connection is closed, which fails the future with a {@link SwitchException}.
   *
   * @param work how many flow-mods this makes the switch handle, to allow it time
   */
  CompletableFuture<Reply> request(List<byte[]> messages, int work);

  default CompletableFuture<Reply> request(byte[] message) {
    return request(List.of(message), 0);
  }

  /** Sends messages and then a barrier. */
  default CompletableFuture<Reply> confirm(List<byte[]> messages, int work) {
    List<byte[]> all = new ArrayList<>(messages);
    all.add(messages().barrier());
    return request(all, work);
  }

  /** How many of the switch's packets were thrown away because too many were waiting. */
  long packetsDropped();

  void close(String reason);
}
