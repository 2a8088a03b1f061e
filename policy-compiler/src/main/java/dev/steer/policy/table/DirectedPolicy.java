package dev.steer.policy.table;

import dev.steer.policy.headerspace.HeaderSpace;
import dev.steer.policy.model.Selector;
import java.math.BigInteger;
import java.util.Comparator;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * A rule before it is ranked and given flows. It is one direction of a policy: the packets that it
 * asks for, and what it would do with them.
 *
 * @param from where they start: one kind of sender
 * @param whole the senders of every kind, by which the policy is more or less specific
 * @param headers the selector's spaces
 * @param reverseStep the step of a forward rule's reverse rule, if it has one
 */
public record DirectedPolicy(
    String policy,
    boolean reverse,
    int priority,
    Origin from,
    Origin whole,
    Selector selector,
    List<HeaderSpace> headers,
    Step step,
    @Nullable Step reverseStep) {

  /**
   * An order in which every rule precedes those that it beats. How two rules compare does not
   * depend on the rest of their document.
   */
  public static Comparator<DirectedPolicy> precedence(IngressPartition ingressClasses) {
    Map<Origin, BigInteger> breadths = new IdentityHashMap<>();
    return Comparator.comparing(DirectedPolicy::priority, Comparator.reverseOrder())
        .thenComparing(
            directed -> breadths.computeIfAbsent(directed.whole, ingressClasses::breadth))
        .thenComparing(DirectedPolicy::headers, DirectedPolicy::subsetsFirst)
        .thenComparing(DirectedPolicy::reverse)
        .thenComparing(DirectedPolicy::policy);
  }

  private static int subsetsFirst(List<HeaderSpace> a, List<HeaderSpace> b) {
    int order = Integer.compare(a.size(), b.size());
    for (int i = 0; order == 0 && i < a.size(); i++) {
      order = a.get(i).compareTo(b.get(i));
    }
    return order;
  }
}
