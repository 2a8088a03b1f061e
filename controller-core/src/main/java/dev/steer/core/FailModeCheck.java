package dev.steer.core;

import dev.steer.core.connection.SwitchConnection;
import dev.steer.core.flow.Action;
import dev.steer.core.time.Clocks;
import dev.steer.core.wire.FlowDump;
import dev.steer.core.wire.Incoming;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;

/**
 * Infers from what a switch holds on connecting that it forwards by itself without a controller.
 */
final class FailModeCheck {
  private static final Action NORMAL = new Action.Output(0xfffa);

  private FailModeCheck() {}

  /**
   * The warning, or an empty text. A bridge that is empty because it was restarted earns none.
   *
   * @param carriedTrafficAt when the switch last connected, on the monotonic clock, if it got flows
   */
  static CompletableFuture<String> run(
      SwitchConnection connection, String name, FlowDump dump, Optional<Long> carriedTrafficAt) {
    String remedy =
        ", which suggests fail_mode=standalone: without a controller it would let traffic skip its middleboxes. Run on its host: steer-agent join "
            + name;
    if (dump.flows().stream().anyMatch(flow -> flow.actions().contains(NORMAL))) {
      return CompletableFuture.completedFuture(
          "switch " + name + " had a NORMAL rule when it connected" + remedy);
    }
    if (carriedTrafficAt.isEmpty() || !dump.flows().isEmpty()) {
      return CompletableFuture.completedFuture("");
    }
    return connection
        .request(connection.messages().ageRequest())
        .thenApply(
            reply -> {
              boolean restarted =
                  reply.refusal() == null
                      && Clocks.monotonic().toEpochMilli()
                              - Incoming.age(reply.parts().get(0)).toMillis()
                          > carriedTrafficAt.get();
              return restarted
                  ? ""
                  : "switch " + name + " lost its flows while it was disconnected" + remedy;
            });
  }
}
