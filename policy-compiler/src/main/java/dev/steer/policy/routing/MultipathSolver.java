package dev.steer.policy.routing;

import java.util.Arrays;
import java.util.OptionalDouble;

/** The default method: solves the linear program, prefers short paths, and rounds to buckets. */
final class MultipathSolver {
  /** Given up, as a fraction of the utilization, for shorter paths and fewer of them. */
  private static final double SLACK = 0.001;

  private static final double TOLERABLE = 0.004;

  /** Rounding that costs more than this is worth a longer search. */
  private static final double FAR = 0.014;

  /** Capacity that is left unused, in ever larger amounts, until the rounded routing fits. */
  private static final double[] MARGINS = {0, 0.002, 0.01, 0.04};

  private MultipathSolver() {}

  static Routing leastUtilization(ArcGraph network) {
    Relaxation balanced = balanced(network);
    return balanced.flow().routing(OptionalDouble.of(balanced.bound()));
  }

  /** If the demands cannot fit, the least overload, with no bound on its cost. */
  static Routing leastCost(ArcGraph network) {
    PathFlows cheapest = PathFlows.shortest(network, network.costsThenHops());
    if (cheapest.utilization() <= ArcGraph.FULL) {
      return cheapest.routing(OptionalDouble.of(network.cost(cheapest.load)));
    }
    PathFlows balanced = balanced(network).flow();
    if (balanced.utilization() > ArcGraph.FULL) {
      return balanced.routing(OptionalDouble.empty());
    }
    double bound = network.cost(cheapest.load);
    PathFlows fitting = balanced;
    for (double margin : MARGINS) {
      double limit = Math.max(1 - margin, balanced.utilization());
      Relaxation cheap = Relaxation.leastLength(balanced, network.cost, Math.min(1, limit), 1);
      bound = Math.max(bound, cheap.bound());
      PathFlows rounded = Rounding.round(cheap.flow(), ArcGraph.FULL, ArcGraph.FULL);
      if (rounded.utilization() <= ArcGraph.FULL) {
        fitting = rounded;
        break;
      }
    }
    return PathShortening.tidy(fitting, network.costsThenHops(), 1)
        .routing(OptionalDouble.of(bound));
  }

  private static Relaxation balanced(ArcGraph network) {
    double[] hops = network.hops();
    PathFlows shortest = PathFlows.shortest(network, hops);
    double[] limited = new double[network.arcs];
    Arrays.setAll(limited, arc -> Double.isFinite(network.capacity[arc]) ? 1 : 1e-9);
    PathFlows roomy = PathFlows.shortest(network, limited);
    if (roomy.utilization() == 0) {
      return new Relaxation(roomy, 0);
    }
    Relaxation relaxed = Relaxation.leastUtilization(shortest);
    double least = relaxed.flow().utilization();
    if (shortest.utilization() <= least * ArcGraph.FULL && least <= ArcGraph.FULL) {
      return new Relaxation(shortest, relaxed.bound());
    }
    boolean fits = relaxed.bound() <= ArcGraph.FULL;
    double limit = least * (1 + SLACK);
    double tolerable = least * (1 + TOLERABLE);
    if (fits) {
      limit = Math.min(limit, Math.max(1, least));
      tolerable = Math.min(tolerable, ArcGraph.FULL);
    }
    PathFlows direct = Relaxation.leastLength(relaxed.flow(), hops, limit, limit).flow();
    PathFlows best = Rounding.round(direct, least, tolerable);
    if (best.utilization() > tolerable) {
      PathFlows plain = Rounding.round(relaxed.flow(), least, tolerable);
      boolean decides = plain.utilization() <= ArcGraph.FULL && best.utilization() > ArcGraph.FULL;
      best = decides || plain.utilization() * (1 + SLACK) < best.utilization() ? plain : best;
    }
    best = BucketRerouting.lower(best, least * (1 + FAR));
    best = PathShortening.tidy(best, hops, Math.min(1, best.utilization()));
    // Under overload an equal utilization may still spare other links, so a tie goes to the split.
    double toBeat = shortest.utilization() * (fits ? 1 / ArcGraph.FULL : ArcGraph.FULL);
    boolean gains = best.utilization() < toBeat;
    return new Relaxation(gains ? best : shortest, relaxed.bound());
  }
}
