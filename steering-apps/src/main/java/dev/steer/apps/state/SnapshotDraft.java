package dev.steer.apps.state;

import dev.steer.apps.archive.NetworkConditions;
import dev.steer.apps.deployment.Deployment;
import dev.steer.apps.pipeline.input.BlockedTraffic;
import dev.steer.apps.pipeline.input.PlacedBox;
import dev.steer.apps.pipeline.input.PolicyProgram;
import dev.steer.apps.pipeline.input.Tag;
import dev.steer.core.network.Network;
import dev.steer.policy.balance.Balance;
import java.util.List;
import java.util.Set;

/** A snapshot while it is being made: what is settled, and the parts that features fill in. */
public final class SnapshotDraft {
  public final Deployment deployment;
  public final PolicyProgram policyFlows;
  public final Network network;

  /** The switches that no route may cross. */
  public final Set<Long> excluded;

  public List<PlacedBox> boxes = List.of();
  public List<Tag> tags = List.of();
  public List<BlockedTraffic> blocks = List.of();
  public Balance balance = Balance.NONE;

  /** What to store beside the snapshot, so that a restart makes the same one. */
  public NetworkConditions conditions;

  SnapshotDraft(
      Deployment deployment,
      PolicyProgram policyFlows,
      Network network,
      Set<Long> excluded,
      NetworkConditions conditions) {
    this.deployment = deployment;
    this.policyFlows = policyFlows;
    this.network = network;
    this.excluded = excluded;
    this.conditions = conditions;
  }
}
