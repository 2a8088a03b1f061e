package dev.steer.policy.analysis;

import dev.steer.policy.model.Policy;
import dev.steer.policy.model.PolicyAction;
import dev.steer.policy.model.Replies;
import dev.steer.policy.model.Selector;
import dev.steer.policy.model.ViaHop;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;

/**
 * How many of a document's policies are of each kind. Policies of one kind have the same ingress
 * classes and steps, so a question about those need not look at them all.
 */
public final class PolicyKinds {
  public static final PolicyKinds EMPTY = new PolicyKinds(Map.of());

  private record Kind(
      List<String> from, List<ViaHop> via, PolicyAction action, Replies replies, boolean tracked) {
    static Kind of(Policy it) {
      return new Kind(it.from(), it.via(), it.action(), it.replies(), it.tracked());
    }

    Policy representative() {
      return new Policy("specimen", "", from, Selector.ALL, via, action, 0, replies, tracked);
    }
  }

  private final Map<Kind, Integer> counts;

  private PolicyKinds(Map<Kind, Integer> counts) {
    this.counts = counts;
  }

  public PolicyKinds amended(List<Policy> gone, List<Policy> came) {
    Map<Kind, Integer> next = new LinkedHashMap<>(counts);
    came.forEach(policy -> next.merge(Kind.of(policy), 1, Integer::sum));
    gone.forEach(policy -> next.merge(Kind.of(policy), -1, Integer::sum));
    next.values().removeIf(count -> count == 0);
    return new PolicyKinds(next);
  }

  /** A representative policy of each kind, in the order that the kinds first came. */
  public List<Policy> representatives() {
    return counts.keySet().stream().map(Kind::representative).toList();
  }
}
