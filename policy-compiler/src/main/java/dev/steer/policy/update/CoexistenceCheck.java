package dev.steer.policy.update;

import dev.steer.policy.analysis.FindingCollector;
import dev.steer.policy.headerspace.HeaderSpace;
import dev.steer.policy.headerspace.HeaderSpaces;
import dev.steer.policy.model.Finding;
import dev.steer.policy.model.Names;
import dev.steer.policy.table.Classifier;
import dev.steer.policy.table.Classifier.Ranked;
import dev.steer.policy.table.HostGrid;
import dev.steer.policy.table.RuleTable;
import dev.steer.policy.table.Step.Hop;
import dev.steer.policy.table.Step.Pool;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;

/** Finds why the switches could not hold two versions at once, though each is sound alone. */
final class CoexistenceCheck {
  private CoexistenceCheck() {}

  static List<Finding> between(RuleTable old, RuleTable next) {
    List<Finding> findings = new ArrayList<>();
    new HostGrid(old.classifier().ingressClasses().originsWith(next.classifier().ingressClasses()))
        .excess()
        .map(
            excess ->
                Finding.invalid(
                    "the old and the new policies together start from "
                        + excess
                        + "; make this change in two steps, first removing the locations that go"))
        .ifPresent(findings::add);
    findSelectorUsers(
        old,
        next.conntrackOnlyPools(),
        "the new version sends rewritten frames or a branching chain through type %s, where frames of policy %s are"
            + " still known by their selector alone; make this change in two steps, first taking"
            + " that policy off the type or making it tracked with replies: reverse",
        findings);
    findSelectorUsers(
        next,
        old.conntrackOnlyPools(),
        "the old version still sends rewritten frames or a branching chain through type %s, where frames of policy %s"
            + " would be known by their selector alone; make this change in two steps, first"
            + " taking that traffic off the type",
        findings);
    return List.copyOf(findings);
  }

  /** Finds the traffic of one version that needs its selector where the other cannot use any. */
  private static void findSelectorUsers(
      RuleTable table, Set<Pool> conntrackOnly, String message, List<Finding> findings) {
    Classifier classifier = table.classifier();
    for (Ranked entry :
        conntrackOnly.isEmpty() ? List.<Ranked>of() : classifier.directedPolicies()) {
      Hop hop =
          entry.step().allHops().stream()
              .filter(each -> conntrackOnly.contains(each.pool()) && table.reliesOnSelector(each))
              .findFirst()
              .orElse(null);
      List<String> policy = List.of(entry.policy());
      if (hop != null
          && findings.size() < FindingCollector.LIMIT
          && findings.stream().noneMatch(finding -> finding.policies().equals(policy))) {
        HeaderSpace packet = classifier.won(entry).example().orElse(null);
        if (packet != null) {
          findings.add(
              Finding.of(
                  Finding.Kind.AMBIGUOUS,
                  message.formatted(Names.quote(hop.pool().type()), Names.quote(entry.policy())),
                  policy,
                  HeaderSpaces.header(packet).toString()));
        }
      }
    }
  }
}
