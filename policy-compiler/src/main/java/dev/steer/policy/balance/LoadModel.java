package dev.steer.policy.balance;

import dev.steer.policy.hashing.Buckets;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;

/** The load that some demands put on a routing, kept up to date as parts of them are moved. */
final class LoadModel {
  /** In Mb/s. Less than this is left over from rounding. */
  static final double TRACE = 1e-9;

  final BucketRouting routing;
  final List<Demand> demands = new ArrayList<>();

  /** By destination, lane and switch, what sets out from there; no switches if nothing does. */
  final double[][][] sources;

  private final CapacityGraph terrain;
  private final double[] load;
  private final int[] path;
  private double threshold = Double.POSITIVE_INFINITY;
  private double excess;
  private double carried;
  private long steps;

  LoadModel(BucketRouting routing, Map<ChainSegment, Double> rates) {
    this.routing = routing;
    terrain = routing.terrain;
    load = new double[terrain.capacity.length];
    path = routing.newPath();
    sources = new double[terrain.switches().size()][Balance.LANES][0];
    rates.forEach((leg, mbps) -> Demand.of(terrain, leg, mbps).ifPresent(demands::add));
    for (Demand demand : demands) {
      for (int bucket = 0; bucket < demand.parts(); bucket++) {
        offer(demand, bucket, demand.mbps() / demand.parts());
      }
    }
    for (int there = 0; there < sources.length; there++) {
      for (int lane = 0; lane < Balance.LANES; lane++) {
        for (int from = 0; from < sources[there][lane].length; from++) {
          carry(from, there, lane, sources[there][lane][from]);
        }
      }
    }
  }

  private void offer(Demand demand, int bucket, double mbps) {
    int from = demand.from().at(routing, bucket);
    int there = demand.to().at(routing, bucket);
    int lane = bucket % Balance.LANES;
    steps++;
    if (terrain.reaches(from, there)) {
      if (sources[there][lane].length == 0) {
        sources[there][lane] = new double[sources.length];
      }
      sources[there][lane][from] += mbps;
      int box = demand.to().box(routing, bucket);
      if (box != CapacityGraph.NONE) {
        add(terrain.head.length + box, mbps);
      }
    }
  }

  /** Adds one bucket's part of some demands, or with a sign of -1 takes it away. */
  void place(List<Demand> some, int bucket, int sign) {
    for (Demand demand : some) {
      double mbps = sign * demand.mbps() / Buckets.COUNT;
      offer(demand, bucket, mbps);
      carry(
          demand.from().at(routing, bucket),
          demand.to().at(routing, bucket),
          bucket % Balance.LANES,
          mbps);
    }
  }

  /** Adds load along one path. */
  void carry(int from, int there, int lane, double mbps) {
    int length = mbps == 0 ? 0 : routing.follow(from, there, lane, path);
    for (int hop = 0; hop < length; hop++) {
      add(path[hop], mbps);
    }
    carried += length * mbps;
    steps += length;
  }

  private void add(int resource, double mbps) {
    excess += price(resource, mbps);
    load[resource] += mbps;
  }

  /** How much more {@link #excess} there would be with this much more on a way or box. */
  double price(int resource, double mbps) {
    return excessAt(resource, load[resource] + mbps) - excessAt(resource, load[resource]);
  }

  private double excessAt(int resource, double mbps) {
    double over = mbps / terrain.capacity[resource] - threshold;
    return over > 0 ? over * over : 0;
  }

  /** Sets the utilization above which load counts as excess. */
  void aimAt(double utilization) {
    threshold = utilization;
    excess = IntStream.range(0, load.length).mapToDouble(it -> excessAt(it, load[it])).sum();
  }

  /** The sum of the squares of what is above the threshold, so the worst weighs most. */
  double excess() {
    return excess;
  }

  /** The load of all ways together, which longer paths raise. */
  double carried() {
    return carried;
  }

  /** A measure of the work done so far. */
  long steps() {
    return steps;
  }

  double utilization(int resource) {
    return load[resource] < TRACE ? 0 : load[resource] / terrain.capacity[resource];
  }

  Utilization usage() {
    return new Utilization(
        IntStream.range(0, load.length).mapToDouble(this::utilization).toArray(),
        terrain.head.length);
  }
}
