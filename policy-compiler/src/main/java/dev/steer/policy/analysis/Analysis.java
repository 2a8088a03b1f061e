package dev.steer.policy.analysis;

import dev.steer.policy.model.Document;
import dev.steer.policy.table.Classifier.Ranked;
import dev.steer.policy.table.OriginResolver;
import dev.steer.policy.table.RuleTable;
import dev.steer.policy.table.Step;
import java.util.BitSet;
import java.util.List;
import java.util.function.Supplier;

/** Runs every check that needs the meaning of a document, rather than only its form. */
public final class Analysis {
  private Analysis() {}

  /**
   * Returns the ranks of the rules that never apply.
   *
   * @param touched the ranks of the rules that have not been checked against all that they overlap
   * @param known the ranks of those that never applied before, of which the untouched still do not
   */
  public static BitSet run(
      Document document,
      PolicyKinds policyKinds,
      OriginResolver origins,
      RuleTable table,
      BitSet touched,
      BitSet known,
      FindingCollector report) {
    Wording wording = new Wording(table.classifier(), origins);
    PrecedenceCheck precedence = new PrecedenceCheck(wording, report);
    BitSet beaten = precedence.check(touched, known);
    Supplier<List<Ranked>> live =
        () ->
            table.classifier().directedPolicies().stream()
                .filter(it -> !beaten.get(it.rank()))
                .toList();
    // Each of these looks at every rule, so they run only where some policy calls for them.
    if (policyKinds.representatives().stream().anyMatch(policy -> !policy.tracked())) {
      precedence.strayReplies(live.get());
    }
    if (table.steps().stream()
        .anyMatch(it -> it instanceof Step.Hop hop && table.reliesOnSelector(hop))) {
      new SharedBoxCheck(table, wording, report).check(live.get());
    }
    if (table.steps().stream().anyMatch(step -> !step.terminals().isEmpty())) {
      new TerminalTypeCheck(document, wording, report).check(live.get());
    }
    new InventoryCheck(document, wording, report).check(policyKinds, table.steps());
    new AssertionCheck(document, wording, report).check();
    new ReactionAssertionCheck(document, origins, table).check(report);
    return beaten;
  }
}
