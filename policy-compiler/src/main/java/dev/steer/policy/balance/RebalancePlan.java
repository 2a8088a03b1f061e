package dev.steer.policy.balance;

import dev.steer.policy.hashing.Buckets;
import java.util.BitSet;
import java.util.Map;

/**
 * A better routing for some demands.
 *
 * @param steps the work that finding it took; some tens of millions are a second's
 */
public record RebalancePlan(BucketRouting routing, long steps) {
  /** A link or box that is this busy is as good as full, since senders slow down to fit. */
  static final double FULL = 0.95;

  /** What a full one is brought down to at once, if there is room elsewhere. */
  private static final double RELIEVED = 0.8;

  private static final long BUDGET = 200_000_000;
  private static final double FIRST_STRIDE = 0.16;
  private static final double LAST_STRIDE = 0.005;
  private static final double LEAST_PROGRESS = 0.002;

  /**
   * Moves only what crosses a missing hop, or a link or box that is full.
   *
   * @param earlier the routing before a failure; buckets that have lost their instance move first
   */
  public static RebalancePlan local(
      BucketRouting now, BucketRouting earlier, Map<ChainSegment, Double> demands) {
    LocalSearch search = new LocalSearch(now, demands);
    search.relieve(FULL, RELIEVED, pool -> displaced(now, earlier, pool), BUDGET / 4);
    return new RebalancePlan(search.routing(), search.steps());
  }

  /** Makes the busiest link or box as idle as it can, aiming a little lower each time. */
  public static RebalancePlan global(BucketRouting start, Map<ChainSegment, Double> demands) {
    LocalSearch best = new LocalSearch(start, demands);
    best.relieve(-1, FULL, pool -> new BitSet(), BUDGET / 4);
    long steps = best.steps();
    double stride = FIRST_STRIDE;
    while (stride >= LAST_STRIDE && steps < BUDGET && best.usage().peak() > 0) {
      double peak = best.usage().peak();
      LocalSearch search = new LocalSearch(best.routing(), demands);
      search.relieve(
          -1, peak * (1 - stride), pool -> new BitSet(), Math.min(BUDGET - steps, BUDGET / 8));
      steps += search.steps();
      double progress = 1 - search.usage().peak() / peak;
      if (progress >= LEAST_PROGRESS) {
        best = search;
      }
      if (progress < stride / 2) {
        stride /= 2;
      }
    }
    return new RebalancePlan(best.routing(), steps);
  }

  private static BitSet displaced(BucketRouting now, BucketRouting earlier, int pool) {
    BitSet buckets = new BitSet();
    int then = earlier.graph.poolIndex(now.graph.pools().get(pool).key());
    for (int bucket = 0; bucket < Buckets.COUNT && then != CapacityGraph.NONE; bucket++) {
      String owner = earlier.graph.boxes().get(earlier.owners[then][bucket]).name();
      buckets.set(bucket, now.graph.boxIndex(owner) != now.owners[pool][bucket]);
    }
    return buckets;
  }
}
