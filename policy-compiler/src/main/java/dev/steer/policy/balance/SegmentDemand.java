package dev.steer.policy.balance;

import dev.steer.policy.hashing.Buckets;
import java.util.Optional;
import java.util.stream.Stream;

/** A segment and its rate, by the indexes of one graph. */
record SegmentDemand(Place from, Place to, double mbps) {
  private static final int NONE = CapacityGraph.NONE;

  /** Either a switch or a pool, with the side of the port in question. */
  record Place(int at, int pool, int side) {
    int box(BucketRouting routing, int bucket) {
      return pool == NONE ? NONE : routing.owners[pool][bucket];
    }

    int at(BucketRouting routing, int bucket) {
      return pool == NONE ? at : routing.graph.entry[box(routing, bucket)][side];
    }
  }

  /** Nothing if one of its ends is not there. */
  static Optional<SegmentDemand> of(CapacityGraph graph, ChainSegment segment, double mbps) {
    Place from = place(graph, segment.from(), true);
    Place to = place(graph, segment.to(), false);
    return Stream.of(from, to).anyMatch(it -> it.at == NONE && it.pool == NONE)
        ? Optional.empty()
        : Optional.of(new SegmentDemand(from, to, mbps));
  }

  private static Place place(CapacityGraph graph, ChainSegment.End end, boolean leaving) {
    if (end instanceof ChainSegment.Stop stop) {
      int side = stop.side().ordinal();
      return new Place(NONE, graph.poolIndex(stop.pool()), leaving ? 1 - side : side);
    }
    return new Place(graph.switchIndex(((ChainSegment.Hosts) end).dpid()), NONE, 0);
  }

  /** The first so many buckets show every path that its traffic takes. */
  int parts() {
    return from.pool == NONE && to.pool == NONE ? Balance.LANES : Buckets.COUNT;
  }
}
