package dev.steer.apps.rollout;

import dev.steer.apps.deployment.Deployment;
import dev.steer.apps.health.InstanceHealth;
import dev.steer.apps.health.InstancePlacement;
import dev.steer.apps.pipeline.Pipeline;
import dev.steer.apps.pipeline.input.PlacedBox;
import dev.steer.apps.pipeline.input.PolicyProgram;
import dev.steer.apps.pipeline.input.Snapshot;
import dev.steer.apps.state.ControllerState;
import dev.steer.apps.state.DocumentPortRules;
import dev.steer.core.flow.FlowTable;
import dev.steer.core.network.Network;
import dev.steer.core.network.PortRole;
import dev.steer.core.network.Switch;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Collectors;

/** Finds the switches that a change would touch. Runs on the state thread, and changes nothing. */
final class AffectedSwitches {
  private AffectedSwitches() {}

  /** Those of the switches that have not confirmed the flows that another deployment gives them. */
  static Set<Long> on(
      Set<Long> switches,
      ControllerState controller,
      InstanceHealth health,
      Deployment deployment,
      PolicyProgram program) {
    Map<Long, FlowTable> then =
        new Pipeline().render(under(controller, health, deployment, program));
    DocumentPortRules rules = DocumentPortRules.of(deployment);
    return controller.snapshot().network().switches().values().stream()
        .filter(owner -> switches.contains(owner.dpid()))
        .filter(
            owner ->
                !controller
                        .switches()
                        .installer()
                        .holds(owner.dpid(), then.getOrDefault(owner.dpid(), FlowTable.EMPTY))
                    || gainsBox(owner, rules))
        .map(Switch::dpid)
        .collect(Collectors.toSet());
  }

  private static boolean gainsBox(Switch owner, DocumentPortRules rules) {
    return owner.ports().values().stream()
        .anyMatch(port -> port.role() != PortRole.RESERVED && rules.reserved(owner, port));
  }

  private static Snapshot under(
      ControllerState controller,
      InstanceHealth health,
      Deployment deployment,
      PolicyProgram program) {
    Snapshot now = controller.snapshot();
    Network network = now.network();
    List<PlacedBox> boxes =
        health.boxes(new InstancePlacement(deployment, network), controller.switches().excluded());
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
