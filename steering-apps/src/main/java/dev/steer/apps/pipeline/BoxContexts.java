package dev.steer.apps.pipeline;

import static dev.steer.apps.pipeline.spec.Owner.MAC;

import dev.steer.apps.pipeline.dsl.FlowBuilder;
import dev.steer.apps.pipeline.encap.mac.MacContext;
import dev.steer.apps.pipeline.encap.nsh.NshContext;
import dev.steer.apps.pipeline.encap.vlan.VlanContext;
import dev.steer.apps.pipeline.input.Snapshot;
import dev.steer.apps.pipeline.middlebox.BoxContext;
import dev.steer.apps.pipeline.middlebox.DscpContext;
import dev.steer.core.flow.Flow;
import dev.steer.core.network.Switch;
import dev.steer.policy.model.BoxType;
import java.util.List;

/** The implementation of each value of a type's {@code context}. */
final class BoxContexts {
  private BoxContexts() {}

  private static BoxContext of(BoxType.Context context) {
    return switch (context) {
      case VLAN -> new VlanContext();
      case DSCP -> new DscpContext();
      case NSH -> new NshContext();
      case MAC -> new MacContext();
      // TagFlows writes those of FlowTags boxes, as they change with every lease.
      case NONE, FLOWTAGS -> (out, snapshot, owner) -> {};
    };
  }

  /** The flows for the contexts that a switch's own boxes have. */
  static List<Flow> flows(Snapshot snapshot, Switch owner) {
    FlowBuilder out = new FlowBuilder();
    snapshot.boxes().stream()
        .filter(box -> box.isOn(owner.dpid()))
        .map(box -> box.wiring().context())
        .distinct()
        .forEach(context -> of(context).write(out, snapshot, owner));
    return out.flows();
  }
}
