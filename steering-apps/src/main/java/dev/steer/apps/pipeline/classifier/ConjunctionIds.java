package dev.steer.apps.pipeline.classifier;

import dev.steer.apps.pipeline.classifier.RuleFlows.Conjunction;
import java.util.HashMap;
import java.util.Map;

/**
 * The numbers of one version's conjunctions. Each has the one that it would like, so that restarts
 * and other rules' edits leave it alone, unless an earlier rule has taken that.
 */
final class ConjunctionIds {
  private record Holder(Conjunction conjunction, int uses) {}

  private Map<Integer, Holder> holders;
  private boolean shared = true;
  private boolean displaced;

  ConjunctionIds() {
    holders = Map.of();
  }

  /** Starts from another version's, which stay as they are. */
  ConjunctionIds(ConjunctionIds earlier) {
    holders = earlier.holders;
    displaced = earlier.displaced;
  }

  int take(Conjunction conjunction, int wish) {
    int id = wish;
    Holder first = new Holder(conjunction, 1);
    while (id == 0 || !holders().getOrDefault(id, first).conjunction.equals(conjunction)) {
      displaced = true;
      id++;
    }
    holders().merge(id, first, (old, one) -> more(old, 1));
    return id;
  }

  int release(int wish) {
    holders().computeIfPresent(wish, (id, old) -> old.uses == 1 ? null : more(old, -1));
    return wish;
  }

  /** Whether what was taken and released here may differ from a numbering made in rule order. */
  boolean doubtful() {
    return displaced && !shared;
  }

  private static Holder more(Holder holder, int uses) {
    return new Holder(holder.conjunction, holder.uses + uses);
  }

  private Map<Integer, Holder> holders() {
    if (shared) {
      holders = new HashMap<>(holders);
      shared = false;
    }
    return holders;
  }
}
