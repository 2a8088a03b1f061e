package dev.steer.policy.routing;

import dev.steer.policy.routing.PathFlows.Part;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.function.IntFunction;

/** Shortens paths and merges the parts of a demand wherever there is room to. */
final class PathShortening {
  private static final int PASSES = 4;

  private final PathFlows flow;
  private final ArcGraph network;
  private final double[] lengths;
  private final double limit;

  private PathShortening(PathFlows flow, double[] lengths, double limit) {
    this.flow = flow;
    this.network = flow.network;
    this.lengths = lengths;
    this.limit = limit;
  }

  /** Makes no path longer, and raises no utilization above the limit. Keeps whole buckets. */
  static PathFlows tidy(PathFlows untidy, double[] lengths, double limit) {
    ShortestPathTrees shortest = new ShortestPathTrees(untidy.network, lengths);
    return tidy(untidy, demand -> new int[][] {shortest.path(demand)}, lengths, limit);
  }

  /** The same, where a demand may move only to a path that it has or is offered. */
  static PathFlows tidy(
      PathFlows untidy, IntFunction<int[][]> offers, double[] lengths, double limit) {
    PathShortening tidying = new PathShortening(untidy.copy(), lengths, limit * (1 + 1e-12));
    boolean changed = true;
    for (int pass = 0; pass < PASSES && changed; pass++) {
      changed = false;
      for (int demand = 0; demand < untidy.network.mbps.length; demand++) {
        for (int[] offer : offers.apply(demand)) {
          changed |= tidying.tidy(demand, offer);
        }
      }
    }
    return tidying.flow;
  }

  private boolean tidy(int demand, int[] offer) {
    flow.part(demand, offer);
    List<Part> parts = new ArrayList<>(flow.parts(demand));
    parts.sort(Comparator.comparingDouble(part -> part.share));
    boolean changed = false;
    for (Part from : parts) {
      for (int i = parts.size() - 1; i >= 0 && from.share > 0; i--) {
        Part to = parts.get(i);
        double longer = ArcGraph.length(to.path, lengths) / ArcGraph.length(from.path, lengths) - 1;
        boolean better = longer < -1e-12 || (!(longer > 1e-12) && to != from && to.share > 0);
        changed |= better && tryMove(demand, from, to);
      }
    }
    flow.prune(demand);
    return changed;
  }

  private boolean tryMove(int demand, Part from, Part to) {
    double share = from.share;
    double[] before = new double[to.path.length];
    for (int i = 0; i < before.length; i++) {
      before[i] = flow.load[to.path[i]];
    }
    flow.move(demand, from, to, share);
    for (int i = 0; i < before.length; i++) {
      int arc = to.path[i];
      if (flow.load[arc] > Math.max(before[i] * (1 + 1e-12), limit * network.capacity[arc])) {
        flow.move(demand, to, from, share);
        return false;
      }
    }
    return true;
  }
}
