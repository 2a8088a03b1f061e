package dev.steer.apps.health;

import dev.steer.apps.control.Refusal;
import dev.steer.apps.state.LeadershipCheck;
import dev.steer.apps.state.StateAccess;
import dev.steer.policy.model.Names;
import java.util.concurrent.CompletableFuture;

/** Takes the heartbeats of the agents that check boxes. */
public record AgentReportHandler(StateAccess state, InstanceHealth health) {
  public CompletableFuture<Void> report(String middlebox, boolean up, String cause) {
    return state
        .submit(
            controller -> {
              boolean taken = health.monitor().report(middlebox, up, cause);
              // A refusal sends the agent on, so that a newer leader gets its heartbeats.
              return LeadershipCheck.over(middlebox, controller).thenApply(done -> taken);
            })
        .thenCompose(answer -> answer)
        .thenAccept(
            taken -> {
              if (!taken) {
                throw Refusal.notFound(
                    "no middlebox named " + Names.quote(middlebox) + " has checkedBy: agent");
              }
            });
  }
}
