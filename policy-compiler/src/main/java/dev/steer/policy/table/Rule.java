package dev.steer.policy.table;

import dev.steer.policy.headerspace.MatchPattern;
import dev.steer.policy.model.Selector;
import java.util.List;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * One direction of one policy for one kind of sender, ready for a switch.
 *
 * @param reverse whether this is an untracked policy's rule for replies
 * @param ingressClasses the ingress classes; null for all those of hosts, and none of boxes
 * @param selector the policy's, with source and destination swapped in a reverse rule
 * @param level the higher wins; overlapping rules on one level have the same step
 */
public record Rule(
    String policy,
    boolean reverse,
    @Nullable Set<IngressClass> ingressClasses,
    Selector selector,
    int level,
    Step step,
    List<MatchPattern> patterns) {
  /** No rule or guard lies above this level, or below 1. */
  public static final int MAX_LEVEL = 30_000;
}
