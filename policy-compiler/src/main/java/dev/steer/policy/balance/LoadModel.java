package dev.steer.policy.balance;

import dev.steer.policy.hashing.Buckets;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;

/** The load that some demands put on a routing, kept up to date as parts of them are moved. */
final class LoadModel {
  /** In Mb/s. Less than this is left over from rounding. */
  static final double EPSILON = 1e-9;

  final BucketRouting routing;
  final List<SegmentDemand> demands = new ArrayList<>();

  /** By destination, lane and switch, what sets out from there; no switches if nothing does. */
  final double[][][] sources;

  private final CapacityGraph graph;
  private final double[] load;
  private final int[] path;
  private double threshold = Double.POSITIVE_INFINITY;
  private double excess;
  private double carried;
  private long steps;

  LoadModel(BucketRouting routing, Map<ChainSegment, Double> rates) {
    this.routing = routing;
    graph = routing.graph;
    load = new double[graph.capacity.length];
    path = routing.newPath();
    sources = new double[graph.switches().size()][Balance.LANES][0];
    rates.forEach(
        (segment, mbps) -> SegmentDemand.of(graph, segment, mbps).ifPresent(demands::add));
    for (SegmentDemand demand : demands) {
      for (int bucket = 0; bucket < demand.parts(); bucket++) {
        offer(demand, bucket, demand.mbps() / demand.parts());
      }
    }
    for (int destination = 0; destination < sources.length; destination++) {
      for (int lane = 0; lane < Balance.LANES; lane++) {
        for (int from = 0; from < sources[destination][lane].length; from++) {
          carry(from, destination, lane, sources[destination][lane][from]);
        }
      }
    }
  }

  private void offer(SegmentDemand demand, int bucket, double mbps) {
    int from = demand.from().at(routing, bucket);
    int destination = demand.to().at(routing, bucket);
    int lane = bucket % Balance.LANES;
    steps++;
    if (graph.reaches(from, destination)) {
      if (sources[destination][lane].length == 0) {
        sources[destination][lane] = new double[sources.length];
      }
      sources[destination][lane][from] += mbps;
      int box = demand.to().box(routing, bucket);
      if (box != CapacityGraph.NONE) {
        add(graph.head.length + box, mbps);
      }
    }
  }

  /** Adds one bucket's part of some demands, or with a sign of -1 takes it away. */
  void place(List<SegmentDemand> some, int bucket, int sign) {
    for (SegmentDemand demand : some) {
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
  void carry(int from, int destination, int lane, double mbps) {
    int length = mbps == 0 ? 0 : routing.follow(from, destination, lane, path);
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

  /** How much more {@link #excess} there would be with this much more on an arc or box. */
  double price(int resource, double mbps) {
    return excessAt(resource, load[resource] + mbps) - excessAt(resource, load[resource]);
  }

  private double excessAt(int resource, double mbps) {
    double over = mbps / graph.capacity[resource] - threshold;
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

  /** The load of all arcs together, which longer paths raise. */
  double carried() {
    return carried;
  }

  /** A measure of the work done so far. */
  long steps() {
    return steps;
  }

  double utilization(int resource) {
    return load[resource] < EPSILON ? 0 : load[resource] / graph.capacity[resource];
  }

  Utilization usage() {
    return new Utilization(
        IntStream.range(0, load.length).mapToDouble(this::utilization).toArray(),
        graph.head.length);
  }
}
