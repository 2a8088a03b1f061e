package dev.steer.policy.routing;

import dev.steer.policy.routing.PathFlows.Part;
import java.util.Arrays;
import java.util.Random;

/**
 * Lowers a rounded flow's utilization where no single bucket's move does. A bucket leaves an arc
 * that is too busy even if it must crowd another, and an arc costs more the longer it has been
 * crowded, so the excess is passed on until it finds room.
 */
final class BucketRerouting {
  /** Each success asks for this much less. */
  private static final double STEP = 0.002;

  /** The moves that are tried, times the network's switches and arcs. */
  private static final double WORK = 1e7;

  private static final int MOST_MOVES = 5000;
  private static final double HOP = 1e-3;

  private final PathFlows flow;
  private final ArcGraph network;
  private final double[] congestionHistory;
  private final Random random = new Random(1);
  private double ceiling;

  private BucketRerouting(PathFlows start) {
    flow = start.copy();
    network = flow.network;
    congestionHistory = new double[network.arcs];
  }

  /** The best flow found, which is {@code start} if none is better. It stops at {@code goal}. */
  static PathFlows lower(PathFlows start, double goal) {
    BucketRerouting search = new BucketRerouting(start);
    ArcGraph network = start.network;
    double moves = Math.min(MOST_MOVES, WORK / network.switches.size() / network.arcs);
    PathFlows best = start;
    double lowest = start.utilization();
    for (int move = 0; move < moves && lowest > goal; move++) {
      search.ceiling = lowest * (1 - STEP);
      search.move();
      if (search.flow.utilization() <= search.ceiling) {
        best = search.flow.copy();
        lowest = best.utilization();
        Arrays.fill(search.congestionHistory, 0);
      }
    }
    return best;
  }

  /** Moves one bucket of a path that is drawn from those that cross a crowded arc. */
  private void move() {
    int chosen = 0;
    Part from = null;
    int seen = 0;
    for (int demand = 0; demand < network.mbps.length; demand++) {
      flow.prune(demand);
      for (Part part : flow.parts(demand)) {
        if (network.mbps[demand] > 0
            && flow.crossesAbove(part.path, ceiling)
            && random.nextInt(++seen) == 0) {
          chosen = demand;
          from = part;
        }
      }
    }
    if (from == null) {
      return;
    }
    flow.add(chosen, from, -Rounding.BUCKET);
    double mbps = network.mbps[chosen] * Rounding.BUCKET;
    double[] lengths = new double[network.arcs];
    for (int arc = 0; arc < lengths.length; arc++) {
      double excess = flow.load[arc] + mbps - ceiling * network.capacity[arc];
      double crowding = Math.max(0, Math.min(1, excess / mbps));
      lengths[arc] =
          HOP * (1 + congestionHistory[arc])
              + (excess > 0 ? (1 + congestionHistory[arc]) * (1 + crowding) : 0);
    }
    flow.add(
        chosen,
        flow.part(chosen, new ShortestPathTrees(network, lengths).path(chosen)),
        Rounding.BUCKET);
    for (int arc = 0; arc < lengths.length; arc++) {
      congestionHistory[arc] += flow.load[arc] > ceiling * network.capacity[arc] ? 1 : 0;
    }
  }
}
