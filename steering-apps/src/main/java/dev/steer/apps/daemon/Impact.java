package dev.steer.apps.daemon;

import dev.steer.apps.pipeline.Box;
import dev.steer.apps.pipeline.Pipeline;
import dev.steer.apps.pipeline.Program;
import dev.steer.apps.pipeline.Snapshot;
import dev.steer.apps.rollout.Deployment;
import dev.steer.core.flow.FlowTable;
import dev.steer.core.network.Network;
import dev.steer.core.network.Role;
import dev.steer.core.network.Switch;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Collectors;

/** Finds the switches that a change would touch. Runs on the state thread, and changes nothing. */
final class Impact {
  private Impact() {}

  /** Those of the switches that have not confirmed the flows that another deployment gives them. */
  static Set<Long> on(
      Set<Long> switches, Steering steering, Deployment deployment, Program program) {
    Map<Long, FlowTable> then = new Pipeline().render(under(steering, deployment, program));
    Cabling rules = Cabling.of(deployment);
    return steering.snapshot().network().switches().values().stream()
        .filter(owner -> switches.contains(owner.dpid()))
        .filter(
            owner ->
                !steering
                        .installer()
                        .holds(owner.dpid(), then.getOrDefault(owner.dpid(), FlowTable.EMPTY))
                    || gainsBox(owner, rules))
        .map(Switch::dpid)
        .collect(Collectors.toSet());
  }

  private static boolean gainsBox(Switch owner, Cabling rules) {
    return owner.ports().values().stream()
        .anyMatch(port -> port.role() != Role.RESERVED && rules.reserved(owner, port));
  }

  private static Snapshot under(Steering steering, Deployment deployment, Program program) {
    Snapshot now = steering.snapshot();
    Network network = now.network();
    List<Box> boxes =
        steering.vitals().boxes(new Placement(deployment, network), steering.excluded(network));
    return new Snapshot(
        now.encap(),
        deployment,
        program,
        network,
        now.routes(),
        now.balance(),
        boxes,
        now.zones().covering(network, boxes, program),
        now.macs(),
        now.tags(),
        now.cutOff(),
        now.flushing(),
        now.blocks(),
        now.time());
  }
}
