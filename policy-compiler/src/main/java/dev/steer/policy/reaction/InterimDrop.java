package dev.steer.policy.reaction;

import dev.steer.policy.headerspace.HeaderSpace;
import dev.steer.policy.headerspace.HeaderSpaces;
import dev.steer.policy.headerspace.Region;
import dev.steer.policy.model.Document;
import dev.steer.policy.model.PolicyAction;
import dev.steer.policy.model.Reaction;
import dev.steer.policy.model.ViaHop;
import dev.steer.policy.table.RuleTable;
import dev.steer.policy.table.Step;
import java.util.List;

/** Says, without compiling, whether traffic should stop until its diversion is in force. */
public final class InterimDrop {
  private InterimDrop() {}

  /** True if the reaction adds to what the traffic must pass, and can break no assertion. */
  public static boolean holdsBack(
      Document document, RuleTable table, Reaction reaction, ReactionTarget target) {
    if (reaction.action() == PolicyAction.DROP) {
      return true;
    }
    List<String> types = reaction.via().stream().map(ViaHop::type).toList();
    List<HeaderSpace> traffic = target.spaces();
    if (document.assertions().stream()
        .filter(assertion -> !types.containsAll(assertion.mustVisit()))
        .anyMatch(
            assertion -> DiversionPolicies.meet(HeaderSpaces.of(assertion.match()), traffic))) {
      return false;
    }
    return table.classifier().index().others(traffic, Step.DROP).stream()
        .filter(entry -> !(entry.step().ending() instanceof Step.Drop))
        .filter(
            entry ->
                !entry.step().hops().stream().map(h -> h.pool().type()).toList().containsAll(types))
        .anyMatch(
            entry -> table.classifier().won(entry).and(Region.of(traffic)).example().isPresent());
  }
}
