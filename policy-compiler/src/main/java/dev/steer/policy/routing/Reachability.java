package dev.steer.policy.routing;

import dev.steer.policy.model.Names;
import dev.steer.policy.routing.Problem.Demand;
import dev.steer.policy.routing.Unroutable.Reason;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;

/** Finds the demands that have no path, and says where each gets stuck. */
final class Reachability {
  private Reachability() {}

  static List<Reason> reasons(ArcGraph network) {
    ShortestPathTrees distances = new ShortestPathTrees(network, network.hops());
    List<Reason> reasons = new ArrayList<>();
    for (int demand = 0; demand < network.mbps.length; demand++) {
      if (Double.isInfinite(distances.length(demand))) {
        String name = network.demands.get(demand).name();
        reasons.add(
            new Reason(
                name, "demand " + Names.quote(name) + " " + why(network, distances, demand)));
      }
    }
    return reasons;
  }

  private static String why(ArcGraph network, ShortestPathTrees distances, int index) {
    Demand demand = network.demands.get(index);
    int[] places = {network.source[index]};
    for (int hop = 0; hop < demand.via().size(); hop++) {
      String type = demand.via().get(hop);
      int[] boxes = network.stages[index][hop];
      if (boxes.length == 0) {
        return "must cross type " + Names.quote(type) + ", which has no middlebox";
      }
      int[] starts = places;
      places =
          Arrays.stream(boxes)
              .filter(box -> reaches(distances, starts, network.tail[box]))
              .map(box -> network.head[box])
              .toArray();
      if (places.length == 0) {
        return "is unreachable: no links lead from %s to a middlebox of type %s"
            .formatted(Names.quote(demand.from()), Names.quote(type));
      }
    }
    return "is unreachable: no links lead from %s to %s"
        .formatted(Names.quote(demand.from()), Names.quote(demand.to()));
  }

  private static boolean reaches(ShortestPathTrees distances, int[] starts, int end) {
    return Arrays.stream(starts).anyMatch(start -> Double.isFinite(distances.from(start)[end]));
  }
}
