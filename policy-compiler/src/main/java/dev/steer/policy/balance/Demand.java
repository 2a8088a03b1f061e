package dev.steer.policy.balance;

import dev.steer.policy.hashing.Buckets;
import java.util.Optional;
import java.util.stream.Stream;

/** A leg and its rate, in the places of one terrain. */
record Demand(Place from, Place to, double mbps) {
  private static final int NONE = CapacityGraph.NONE;

  /** Either a switch or a pool, with the side of the port in question. */
  record Place(int at, int pool, int side) {
    int box(BucketRouting routing, int bucket) {
      return pool == NONE ? NONE : routing.owners[pool][bucket];
    }

    int at(BucketRouting routing, int bucket) {
      return pool == NONE ? at : routing.terrain.entry[box(routing, bucket)][side];
    }
  }

  /** Nothing if one of its ends is not there. */
  static Optional<Demand> of(CapacityGraph terrain, ChainSegment leg, double mbps) {
    Place from = place(terrain, leg.from(), true);
    Place to = place(terrain, leg.to(), false);
    return Stream.of(from, to).anyMatch(it -> it.at == NONE && it.pool == NONE)
        ? Optional.empty()
        : Optional.of(new Demand(from, to, mbps));
  }

  private static Place place(CapacityGraph terrain, ChainSegment.End end, boolean leaving) {
    if (end instanceof ChainSegment.Stop stop) {
      int side = stop.side().ordinal();
      return new Place(NONE, terrain.poolPlace(stop.pool()), leaving ? 1 - side : side);
    }
    return new Place(terrain.switchPlace(((ChainSegment.Hosts) end).dpid()), NONE, 0);
  }

  /** The first so many buckets show every way that its traffic goes. */
  int parts() {
    return from.pool == NONE && to.pool == NONE ? Balance.LANES : Buckets.COUNT;
  }
}
