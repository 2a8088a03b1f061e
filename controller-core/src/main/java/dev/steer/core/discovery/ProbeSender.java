package dev.steer.core.discovery;

import dev.steer.core.flow.Action;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.stream.Stream;

/** How discovery puts frames on the network. */
public interface ProbeSender {
  /** A frame, the port to send it out of, and what the switch does to it first. */
  record Emission(int port, byte[] frame, List<Action> before) {
    Emission(int port, byte[] frame) {
      this(port, frame, List.of());
    }

    public List<Action> actions() {
      return Stream.concat(before.stream(), Stream.of(new Action.Output(port))).toList();
    }
  }

  /** Whether a switch is connected and has flows that send steer's frames to the controller. */
  boolean listening(long dpid);

  /** Sends frames; the future completes once the switch confirms it, or fails. */
  CompletableFuture<Void> emit(long dpid, List<Emission> frames);

  /** A count that rises whenever a host's answer may have been lost on its way from a switch. */
  CompletableFuture<Long> answersLost(long dpid);
}
