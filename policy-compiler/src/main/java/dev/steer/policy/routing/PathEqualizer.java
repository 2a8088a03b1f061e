package dev.steer.policy.routing;

import dev.steer.policy.routing.PathFlows.Part;
import java.util.List;

/**
 * Lets each demand move traffic from its dearer paths to its cheapest, until they cost the same.
 */
final class PathEqualizer {
  private static final int SEARCH_STEPS = 12;

  private final PathFlows flow;
  private final ArcCosts prices;
  private final ArcGraph network;

  /** How many more times the receiving path crosses each arc than the giving one. */
  private final int[] surplus;

  private int[] differing = new int[0];
  private int count;
  private long work;

  PathEqualizer(PathFlows flow, ArcCosts prices) {
    this.flow = flow;
    this.prices = prices;
    network = flow.network;
    surplus = new int[network.arcs];
  }

  /** A measure of the effort so far, which stands in for a clock. */
  long work() {
    return work;
  }

  /**
   * Offers each demand its cheapest path of all, and of those the one of fewest hops.
   *
   * @return no more than what the demands would pay on their cheapest paths at the present prices
   */
  double offerPaths() {
    double[] lengths = prices.at(flow.load);
    double hop = 1e-11 * prices.typical();
    for (int arc = 0; arc < lengths.length; arc++) {
      lengths[arc] += hop;
    }
    ShortestPathTrees distances = new ShortestPathTrees(network, lengths);
    int switches = network.switches.size();
    double paid = 0;
    for (int demand = 0; demand < network.mbps.length; demand++) {
      if (network.mbps[demand] > 0) {
        int[] path = distances.path(demand);
        flow.prune(demand);
        flow.part(demand, path);
        int mostHops = switches * (network.stages[demand].length + 1);
        paid += network.mbps[demand] * (ArcGraph.length(path, lengths) - hop * mostHops);
        work += 4L * path.length;
      }
    }
    work += (long) switches * network.arcs / 4;
    return paid;
  }

  /**
   * Gives each demand a turn.
   *
   * @param stickiness a discount on a path in proportion to its share, which breaks ties against
   *     splitting
   */
  void trade(double stickiness) {
    for (int demand = 0; demand < network.mbps.length; demand++) {
      List<Part> parts = flow.parts(demand);
      if (parts.size() > 1) {
        Part cheapest = cheapest(parts, stickiness);
        for (int i = 0; i < parts.size(); i++) {
          Part part = parts.get(i);
          if (part != cheapest && part.share > 0) {
            shift(demand, part, cheapest, stickiness * (part.share - cheapest.share));
          }
        }
      }
    }
  }

  private Part cheapest(List<Part> parts, double stickiness) {
    Part cheapest = parts.get(0);
    double lowest = Double.POSITIVE_INFINITY;
    for (int i = 0; i < parts.size(); i++) {
      Part part = parts.get(i);
      double price = -stickiness * part.share;
      for (int arc : part.path) {
        price += prices.at(arc, flow.load[arc]);
      }
      work += part.path.length;
      if (price < lowest) {
        lowest = price;
        cheapest = part;
      }
    }
    return cheapest;
  }

  /** Finds where the two prices meet by false position, since they are piecewise linear. */
  private void shift(int demand, Part from, Part to, double handicap) {
    compare(from.path, to.path);
    double mbps = network.mbps[demand];
    double low = 0;
    double atLow = handicap + difference(0);
    double close = -0.02 * atLow;
    if (close > 1e-12 * prices.typical()) {
      double high = from.share;
      double atHigh = handicap + difference(high * mbps);
      double share = high;
      double miss = Math.max(atHigh, 0);
      for (int step = 0; Math.abs(miss) > close; step++) {
        if (step == SEARCH_STEPS) {
          share = low;
          break;
        }
        share = step % 2 == 0 ? low + (high - low) * atLow / (atLow - atHigh) : (low + high) / 2;
        miss = handicap + difference(share * mbps);
        if (miss < 0) {
          low = share;
          atLow = miss;
        } else {
          high = share;
          atHigh = miss;
        }
      }
      flow.move(demand, from, to, share);
    }
    for (int i = 0; i < count; i++) {
      surplus[differing[i]] = 0;
    }
  }

  private void compare(int[] from, int[] to) {
    if (differing.length < from.length + to.length) {
      differing = new int[2 * (from.length + to.length)];
    }
    for (int arc : from) {
      surplus[arc]--;
    }
    for (int arc : to) {
      surplus[arc]++;
    }
    count = 0;
    listDiffering(from);
    listDiffering(to);
  }

  private void listDiffering(int[] path) {
    for (int arc : path) {
      boolean wanted = surplus[arc] != 0;
      for (int i = 0; wanted && i < count; i++) {
        wanted = differing[i] != arc;
      }
      if (wanted) {
        differing[count++] = arc;
      }
    }
  }

  /** The receiving path's price less the giving one's, once so many Mb/s have moved. */
  private double difference(double moved) {
    double sum = 0;
    for (int i = 0; i < count; i++) {
      int arc = differing[i];
      sum += surplus[arc] * prices.at(arc, flow.load[arc] + surplus[arc] * moved);
    }
    work += count;
    return sum;
  }
}
