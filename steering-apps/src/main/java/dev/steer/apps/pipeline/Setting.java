package dev.steer.apps.pipeline;

import dev.steer.apps.fleet.Instance;
import dev.steer.apps.rollout.Deployment;
import dev.steer.apps.rollout.Numbers;
import dev.steer.policy.model.Document;
import dev.steer.policy.model.PortRef;
import dev.steer.policy.table.RuleTable;
import dev.steer.policy.table.Start;
import dev.steer.policy.table.Step;
import java.util.List;
import java.util.Objects;
import java.util.Set;

/**
 * All of a deployment that a switch's ports, labels and hosts depend on. An edit that only changes
 * which traffic takes which chain leaves it as it is, and those flows are not worked out again.
 *
 * @param rest the document without its policies
 */
record Setting(
    Document rest,
    Terms old,
    Terms current,
    Numbers numbers,
    List<Instance> instances,
    Set<Step> opaque) {

  /** What one table's rules are written in terms of. */
  record Terms(
      Set<Step> steps,
      List<Start> starts,
      List<PortRef> ports,
      List<String> macs,
      List<Integer> vlans) {
    static Terms of(RuleTable table) {
      return new Terms(
          table.steps(), table.starts(), table.namedPorts(), table.namedMacs(), table.namedVlans());
    }
  }

  static Setting of(Deployment deployment) {
    RuleTable current = deployment.current().table();
    return new Setting(
        deployment.current().document().withPolicies(List.of()),
        Terms.of(Objects.requireNonNullElse(deployment.oldTable(), current)),
        Terms.of(current),
        deployment.numbers(),
        deployment.instances(),
        deployment.opaqueEndings());
  }
}
