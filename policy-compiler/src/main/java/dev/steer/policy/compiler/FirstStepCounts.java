package dev.steer.policy.compiler;

import dev.steer.policy.table.FirstStep;
import dev.steer.policy.table.IngressClass;
import dev.steer.policy.table.Rule;
import dev.steer.policy.table.Step;
import java.util.IdentityHashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** Counts the rules of each {@link FirstStep}. */
final class FirstStepCounts {
  private final Map<FirstStep, int[]> counts = new LinkedHashMap<>();

  /**
   * The same counters by identity, since most rules share their step and ingress classes with many.
   */
  private final Map<Step, Map<@Nullable Set<IngressClass>, int[]>> met = new IdentityHashMap<>();

  FirstStepCounts copy() {
    FirstStepCounts copy = new FirstStepCounts();
    all().forEach(use -> copy.counts.put(use, Objects.requireNonNull(counts.get(use)).clone()));
    return copy;
  }

  void count(Rule rule, int by) {
    int[] count =
        met.computeIfAbsent(rule.step(), step -> new IdentityHashMap<>())
            .computeIfAbsent(
                rule.ingressClasses(),
                ingressClasses ->
                    counts.computeIfAbsent(
                        new FirstStep(rule.step(), ingressClasses), use -> new int[1]));
    count[0] += by;
  }

  List<FirstStep> all() {
    return counts.entrySet().stream()
        .filter(it -> it.getValue()[0] > 0)
        .map(Map.Entry::getKey)
        .toList();
  }
}
