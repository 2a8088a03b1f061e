package dev.steer.policy.routing;

import java.util.OptionalDouble;

/** The problem of giving each demand one of its candidate paths. A choice is an index for each. */
final class PathSelection {
  final ArcGraph network;
  final Objective objective;

  /** Each demand's candidates, the shortest or cheapest first. */
  final int[][][] paths;

  PathSelection(ArcGraph network, Objective objective) {
    this(network, objective, Candidates.of(network, network.lengths(objective)));
  }

  private PathSelection(ArcGraph network, Objective objective, int[][][] paths) {
    this.network = network;
    this.objective = objective;
    this.paths = paths;
  }

  /** The same candidates, for when no cost is low enough to matter because nothing fits. */
  PathSelection forUtilization() {
    return new PathSelection(network, Objective.UTILIZATION, paths);
  }

  double[] load(int[] choice) {
    double[] load = new double[network.arcs];
    for (int demand = 0; demand < choice.length; demand++) {
      ArcGraph.carry(load, paths[demand][choice[demand]], network.mbps[demand]);
    }
    return load;
  }

  /** The objective's value; for cost, infinite if something is overloaded. */
  double value(int[] choice) {
    double[] load = load(choice);
    double utilization = network.utilization(load);
    if (objective == Objective.UTILIZATION) {
      return utilization;
    }
    return utilization <= ArcGraph.FULL ? network.cost(load) : Double.POSITIVE_INFINITY;
  }

  /** The routing, after each demand has taken an earlier candidate wherever that does no harm. */
  Routing routing(int[] choice, OptionalDouble bound) {
    PathFlows flow = new PathFlows(network);
    for (int demand = 0; demand < choice.length; demand++) {
      flow.add(demand, flow.part(demand, paths[demand][choice[demand]]), 1);
    }
    double limit = objective == Objective.COST ? 1 : Math.min(1, flow.utilization());
    return PathShortening.tidy(flow, demand -> paths[demand], network.lengths(objective), limit)
        .routing(bound);
  }
}
