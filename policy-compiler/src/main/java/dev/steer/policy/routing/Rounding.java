package dev.steer.policy.routing;

import dev.steer.policy.hashing.Buckets;
import dev.steer.policy.routing.PathFlows.Part;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.stream.IntStream;

/** Turns shares into whole hash buckets, then moves single buckets off the busiest arcs. */
final class Rounding {
  static final double BUCKET = 1.0 / Buckets.COUNT;

  /** An arc that is busier by one part in this many strains e times as much. */
  private static final double SHARPNESS = 600;

  private static final int PASSES = 60;
  private static final int SEARCHES = 3000;

  private final PathFlows flow;
  private final ArcGraph network;
  private final double level;
  private int searches;

  private Rounding(PathFlows fractional) {
    flow = fractional.copy();
    network = flow.network;
    level = flow.utilization();
  }

  /**
   * A flow in whole buckets, with a utilization as near to {@code goal} as can be found.
   *
   * @param tolerable the utilization above which a further path is worth its rules
   */
  static PathFlows round(PathFlows fractional, double goal, double tolerable) {
    Rounding rounding = new Rounding(fractional);
    rounding.deal();
    rounding.relieve(goal, false);
    rounding.relieve(tolerable, true);
    return rounding.flow.copy();
  }

  /** Rounds every share down, then deals out the buckets left over, the heaviest first. */
  private void deal() {
    int[] spare = new int[network.mbps.length];
    for (int demand = 0; demand < spare.length; demand++) {
      spare[demand] = Buckets.COUNT;
      for (Part part : flow.parts(demand)) {
        int whole = (int) (part.share * Buckets.COUNT + 1e-6);
        flow.add(demand, part, -part.share);
        flow.add(demand, part, whole * BUCKET);
        spare[demand] -= whole;
      }
    }
    List<Integer> heaviestFirst =
        IntStream.range(0, spare.length)
            .boxed()
            .sorted(Comparator.comparingDouble(demand -> -network.mbps[demand]))
            .toList();
    for (int demand : heaviestFirst) {
      for (int i = 0; i < spare[demand]; i++) {
        flow.add(demand, easiest(demand, flow.parts(demand).get(0)), BUCKET);
      }
    }
  }

  private void relieve(double goal, boolean anyPath) {
    boolean moved = true;
    for (int pass = 0; pass < PASSES && moved && flow.utilization() > goal; pass++) {
      moved = false;
      double hot = Math.max(goal, flow.utilization() * (1 - 2 / SHARPNESS));
      for (int demand = 0; demand < network.mbps.length; demand++) {
        List<Part> parts = flow.parts(demand);
        for (int i = 0; i < parts.size() && (anyPath || parts.size() > 1); i++) {
          boolean moving = network.mbps[demand] > 0;
          while (moving && parts.get(i).share > 0 && flow.crossesAbove(parts.get(i).path, hot)) {
            moving = moveBucket(demand, parts.get(i), anyPath);
            moved |= moving;
          }
        }
      }
    }
  }

  private boolean moveBucket(int demand, Part from, boolean anyPath) {
    flow.add(demand, from, -BUCKET);
    Part to = easiest(demand, from);
    if (to == from && anyPath && searches++ < SEARCHES) {
      double mbps = network.mbps[demand] * BUCKET;
      double[] lengths = new double[network.arcs];
      Arrays.setAll(lengths, arc -> added(arc, mbps) + 1e-6 * mbps / network.mbps[demand]);
      flow.part(demand, new ShortestPathTrees(network, lengths).path(demand));
      to = easiest(demand, from);
    }
    flow.add(demand, to, BUCKET);
    return to != from;
  }

  /** The demand's path on which one more bucket strains least; {@code usual} unless clearly not. */
  private Part easiest(int demand, Part usual) {
    double mbps = network.mbps[demand] * BUCKET;
    Part easiest = usual;
    double least = added(usual.path, mbps);
    for (Part part : flow.parts(demand)) {
      double strain = added(part.path, mbps);
      if (strain < least * 0.999) {
        least = strain;
        easiest = part;
      }
    }
    return easiest;
  }

  /** Loads the path as it goes, since it may cross an arc twice. */
  private double added(int[] path, double mbps) {
    double sum = 0;
    for (int arc : path) {
      sum += added(arc, mbps);
      flow.load[arc] += mbps;
    }
    ArcGraph.carry(flow.load, path, -mbps);
    return sum;
  }

  private double added(int arc, double mbps) {
    return strain(arc, flow.load[arc] + mbps) - strain(arc, flow.load[arc]);
  }

  /** Exponential in the utilization, and linear where that would overflow. */
  private double strain(int arc, double load) {
    double excess = SHARPNESS * (load / network.capacity[arc] / level - 1);
    return excess < 500 ? StrictMath.exp(excess) : StrictMath.exp(500) * (excess - 499);
  }
}
