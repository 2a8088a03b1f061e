package dev.steer.apps.pipeline.input;

import dev.steer.apps.deployment.Deployment;
import dev.steer.apps.deployment.DeploymentIds;
import dev.steer.apps.fleet.Instance;
import dev.steer.policy.model.Document;
import dev.steer.policy.model.PortRef;
import dev.steer.policy.table.IngressClass;
import dev.steer.policy.table.RuleTable;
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
public record DeploymentLayout(
    Document rest,
    Terms old,
    Terms current,
    DeploymentIds numbers,
    List<Instance> instances,
    Set<Step> opaque) {

  /** What one table's rules are written in terms of. */
  record Terms(
      Set<Step> steps,
      List<IngressClass> starts,
      List<PortRef> ports,
      List<String> macs,
      List<Integer> vlans) {
    static Terms of(RuleTable table) {
      return new Terms(
          table.steps(),
          table.ingressClasses(),
          table.namedPorts(),
          table.namedMacs(),
          table.namedVlans());
    }
  }

  public static DeploymentLayout of(Deployment deployment) {
    RuleTable current = deployment.current().table();
    return new DeploymentLayout(
        deployment.current().document().withPolicies(List.of()),
        Terms.of(Objects.requireNonNullElse(deployment.oldTable(), current)),
        Terms.of(current),
        deployment.numbers(),
        deployment.instances(),
        deployment.opaqueEndings());
  }
}
