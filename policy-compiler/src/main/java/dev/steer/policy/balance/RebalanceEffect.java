package dev.steer.policy.balance;

import java.util.Map;
import java.util.Optional;

/**
 * What going from one routing to another does.
 *
 * @param moved how many demands change a link or an instance, in whole or in part
 * @param movedMbps the parts that do, added up
 * @param utilization of the busiest link or box afterwards
 */
public record RebalanceEffect(int moved, double movedMbps, double utilization) {
  /** The two may be of different graphs, as before and after a failure. */
  public static RebalanceEffect of(
      BucketRouting before, BucketRouting after, Map<ChainSegment, Double> demands) {
    int moved = 0;
    double mbps = 0;
    for (Map.Entry<ChainSegment, Double> demand : demands.entrySet()) {
      double share = movedShare(before, after, demand.getKey());
      moved += share > 0 ? 1 : 0;
      mbps += share * demand.getValue();
    }
    return new RebalanceEffect(moved, mbps, Utilization.of(after, demands).peak());
  }

  static double movedShare(BucketRouting before, BucketRouting after, ChainSegment segment) {
    Optional<SegmentDemand> was = SegmentDemand.of(before.graph, segment, 0);
    Optional<SegmentDemand> will = SegmentDemand.of(after.graph, segment, 0);
    if (was.isEmpty() || will.isEmpty()) {
      return was.isEmpty() == will.isEmpty() ? 0 : 1;
    }
    int[] path = (before.trees.length > after.trees.length ? before : after).newPath();
    int parts = was.get().parts();
    int changed = 0;
    for (int bucket = 0; bucket < parts; bucket++) {
      if (route(before, was.get(), bucket, path) != route(after, will.get(), bucket, path)) {
        changed++;
      }
    }
    return (double) changed / parts;
  }

  /** A hash of the boxes and ports that a bucket crosses. */
  private static long route(BucketRouting routing, SegmentDemand demand, int bucket, int[] path) {
    long hash = 0;
    for (int box :
        new int[] {demand.from().box(routing, bucket), demand.to().box(routing, bucket)}) {
      hash =
          mix(
              hash,
              box == CapacityGraph.NONE ? 0 : routing.graph.boxes().get(box).name().hashCode());
    }
    int length =
        routing.follow(
            demand.from().at(routing, bucket),
            demand.to().at(routing, bucket),
            bucket % Balance.LANES,
            path);
    for (int hop = 0; hop < length; hop++) {
      CapacityGraph.Arc arc = routing.graph.arcs().get(path[hop]);
      hash = mix(mix(hash, arc.port()), arc.to());
    }
    return hash;
  }

  private static long mix(long hash, long value) {
    return Long.rotateLeft((hash ^ value) * 0x9e3779b97f4a7c15L, 29) + 1;
  }
}
