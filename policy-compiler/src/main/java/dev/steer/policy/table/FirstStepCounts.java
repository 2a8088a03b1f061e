package dev.steer.policy.table;

import java.util.IdentityHashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** Counts the rules of each {@link FirstStep}. */
public final class FirstStepCounts {
  private final Map<FirstStep, int[]> counts = new LinkedHashMap<>();

  /** The same counters by identity, since most rules share their step and starts with many. */
  private final Map<Step, Map<@Nullable Set<IngressClass>, int[]>> met = new IdentityHashMap<>();

  public FirstStepCounts copy() {
    FirstStepCounts copy = new FirstStepCounts();
    all().forEach(use -> copy.counts.put(use, Objects.requireNonNull(counts.get(use)).clone()));
    return copy;
  }

  public void count(Rule rule, int by) {
    int[] count =
        met.computeIfAbsent(rule.step(), step -> new IdentityHashMap<>())
            .computeIfAbsent(
                rule.starts(),
                starts ->
                    counts.computeIfAbsent(new FirstStep(rule.step(), starts), use -> new int[1]));
    count[0] += by;
  }

  public List<FirstStep> all() {
    return counts.entrySet().stream()
        .filter(it -> it.getValue()[0] > 0)
        .map(Map.Entry::getKey)
        .toList();
  }
}
