package dev.steer.policy.balance;

import dev.steer.policy.hashing.Buckets;
import java.util.Arrays;
import java.util.BitSet;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.PriorityQueue;
import java.util.Queue;
import java.util.function.IntFunction;
import java.util.stream.IntStream;

/**
 * Brings utilizations down toward a threshold, by one lane's tree or one bucket at a time. Only
 * traffic that crosses something above the threshold moves, and no more of it than is needed.
 */
final class LocalSearch {
  private static final int NONE = CapacityGraph.NONE;
  private static final int SWEEPS = 12;
  private static final double LEAST_RELIEF = 1e-11;

  /** A sweep that leaves more than this share of the excess is the last. */
  private static final double STALLED = 0.99;

  /** What a hop costs, as an excess of utilization: enough to settle ties. */
  private static final double HOP = 1e-3;

  /** The cost of a hop that is already installed, against that of another. */
  private static final double INSTALLED_DISCOUNT = 0.9;

  private static final int STEPS_PER_ARC = 6;

  private final CapacityGraph graph;
  private final BucketRouting routing;
  private final LoadModel traffic;
  private final int[] path;
  private final boolean[] relieved;
  private final double widest;
  private double threshold;
  private long steps;

  private record Reached(int at, double cost) {}

  LocalSearch(BucketRouting start, Map<ChainSegment, Double> demands) {
    graph = start.graph;
    routing = start.copy();
    traffic = new LoadModel(routing, demands);
    path = routing.newPath();
    relieved = new boolean[graph.capacity.length];
    widest = Arrays.stream(graph.capacity).filter(Double::isFinite).max().orElse(1);
  }

  BucketRouting routing() {
    return routing;
  }

  Utilization usage() {
    return traffic.usage();
  }

  long steps() {
    return steps + traffic.steps();
  }

  /**
   * Repairs broken trees, and then takes load off what is overloaded.
   *
   * @param above only what begins above this utilization is relieved; below 0, anything
   * @param displaced by pool, the buckets to move first
   */
  void relieve(double above, double target, IntFunction<BitSet> displaced, long budget) {
    threshold = target;
    traffic.aimAt(target);
    forEachTree(this::repairTree);
    for (int resource = 0; resource < relieved.length; resource++) {
      relieved[resource] = traffic.utilization(resource) > above;
    }
    double before = Double.POSITIVE_INFINITY;
    for (int sweep = 0; sweep < SWEEPS && steps() < budget; sweep++) {
      if (traffic.excess() < LEAST_RELIEF || traffic.excess() > STALLED * before) {
        return;
      }
      before = traffic.excess();
      // Paths go first, since a connection does not notice when its path changes.
      forEachTree(this::divert);
      for (int pool = 0; pool < routing.owners.length; pool++) {
        share(pool, displaced.apply(pool));
      }
    }
  }

  private interface TreeTask {
    void run(int destination, int lane);
  }

  private void forEachTree(TreeTask task) {
    for (int lane = 0; lane < Balance.LANES; lane++) {
      for (int destination = 0; destination < routing.trees.length; destination++) {
        task.run(destination, lane);
      }
    }
  }

  private boolean isOverloaded(int resource) {
    return relieved[resource] && traffic.utilization(resource) > threshold;
  }

  private boolean crossesOverload(int from, int destination, int lane) {
    int length = routing.follow(from, destination, lane, path);
    steps += length;
    for (int hop = 0; hop < length; hop++) {
      if (isOverloaded(path[hop])) {
        return true;
      }
    }
    return false;
  }

  /** Gives a new path to each switch whose own no longer leads to the destination. */
  private void repairTree(int destination, int lane) {
    int[] tree = routing.trees[destination][lane];
    if (!routing.broken(destination, tree)) {
      return;
    }
    BitSet cut = new BitSet();
    BitSet whole = new BitSet();
    for (int from = 0; from < tree.length; from++) {
      int at = from;
      while (tree[at] != NONE) {
        at = graph.head[tree[at]];
      }
      (at == destination ? whole : cut).set(from, graph.reaches(from, destination));
    }
    reroute(destination, lane, cut, whole);
  }

  /** Tries new paths for those of a tree's sources that cross something overloaded. */
  private void divert(int destination, int lane) {
    double[] sources = traffic.sources[destination][lane];
    int[] tree = routing.trees[destination][lane];
    BitSet moving = new BitSet();
    BitSet fixed = new BitSet();
    for (int from = 0; from < sources.length; from++) {
      if (sources[from] > LoadModel.EPSILON && crossesOverload(from, destination, lane)) {
        moving.set(from);
      } else if (sources[from] > LoadModel.EPSILON) {
        for (int at = from; at != destination && !fixed.get(at); at = graph.head[tree[at]]) {
          fixed.set(at);
        }
      }
    }
    if (!moving.isEmpty()) {
      double before = traffic.excess();
      reroute(destination, lane, moving, fixed);
      if (traffic.excess() > before - LEAST_RELIEF) {
        carry(destination, lane, moving, -1);
        routing.trees[destination][lane] = tree;
        carry(destination, lane, moving, 1);
      }
    }
  }

  /**
   * Puts some switches on their cheapest paths. Every switch on such a path takes it too, and the
   * others keep their hops, so the result is still a tree.
   */
  private void reroute(int destination, int lane, BitSet moving, BitSet fixed) {
    double mbps = carry(destination, lane, moving, -1);
    int[] tree = routing.trees[destination][lane].clone();
    int[] cheapest = cheapest(destination, tree, fixed, Math.max(mbps, LoadModel.EPSILON));
    for (int from = moving.nextSetBit(0); from >= 0; from = moving.nextSetBit(from + 1)) {
      for (int at = from; at != destination; at = graph.head[cheapest[at]]) {
        tree[at] = cheapest[at];
      }
    }
    routing.trees[destination][lane] = tree;
    carry(destination, lane, moving, 1);
  }

  private double carry(int destination, int lane, BitSet some, int sign) {
    double[] sources = traffic.sources[destination][lane];
    double total = 0;
    for (int from = 0; from < sources.length; from++) {
      if (some.get(from)) {
        traffic.carry(from, destination, lane, sign * sources[from]);
        total += sources[from];
      }
    }
    return total;
  }

  /** Dijkstra's method from the destination. A fixed switch has only the hop that it has now. */
  private int[] cheapest(int destination, int[] tree, BitSet fixed, double mbps) {
    int[] arcs = new int[tree.length];
    double[] costs = new double[tree.length];
    Arrays.fill(costs, Double.POSITIVE_INFINITY);
    costs[destination] = 0;
    Queue<Reached> queue = new PriorityQueue<>(Comparator.comparingDouble(Reached::cost));
    queue.add(new Reached(destination, 0));
    while (!queue.isEmpty()) {
      Reached nearest = queue.remove();
      if (nearest.cost > costs[nearest.at]) {
        continue;
      }
      for (int arc : graph.incoming[nearest.at]) {
        int from = graph.tail[arc];
        boolean open = graph.arcs().get(arc).wide() || graph.shortest[destination][from] == arc;
        double hop = length(mbps) * (tree[from] == arc ? INSTALLED_DISCOUNT : 1);
        double cost = nearest.cost + hop + traffic.price(arc, mbps);
        if ((fixed.get(from) ? tree[from] == arc : open) && cost < costs[from]) {
          costs[from] = cost;
          arcs[from] = arc;
          queue.add(new Reached(from, cost));
        }
      }
    }
    steps += (long) STEPS_PER_ARC * graph.head.length;
    return arcs;
  }

  private double length(double carried) {
    return HOP * threshold * carried / widest;
  }

  /** Offers each of a pool's buckets to its other instances. */
  private void share(int pool, BitSet displaced) {
    int[] balancedBoxes = graph.balancedBoxes(pool);
    List<SegmentDemand> through =
        traffic.demands.stream()
            .filter(demand -> demand.from().pool() == pool || demand.to().pool() == pool)
            .toList();
    if (balancedBoxes.length < 2) {
      return;
    }
    IntStream others = IntStream.range(0, Buckets.COUNT).filter(bucket -> !displaced.get(bucket));
    for (int bucket : IntStream.concat(displaced.stream(), others).toArray()) {
      int owner = routing.owners[pool][bucket];
      // A standby keeps what it stands in for, and only for as long as it does.
      if (Arrays.stream(balancedBoxes).anyMatch(box -> box == owner)
          && isCongested(through, pool, bucket)) {
        move(through, pool, bucket, balancedBoxes);
      }
    }
  }

  private boolean isCongested(List<SegmentDemand> through, int pool, int bucket) {
    return isOverloaded(graph.head.length + routing.owners[pool][bucket])
        || through.stream()
            .anyMatch(
                it ->
                    crossesOverload(
                        it.from().at(routing, bucket),
                        it.to().at(routing, bucket),
                        bucket % Balance.LANES));
  }

  private void move(List<SegmentDemand> through, int pool, int bucket, int[] balancedBoxes) {
    int[] owners = routing.owners[pool];
    int owner = owners[bucket];
    int best = owner;
    double toBeat = traffic.excess() - LEAST_RELIEF;
    double least = Double.POSITIVE_INFINITY;
    traffic.place(through, bucket, -1);
    for (int box : balancedBoxes) {
      if (box != owner) {
        owners[bucket] = box;
        traffic.place(through, bucket, 1);
        double cost = traffic.excess() + length(traffic.carried());
        if (traffic.excess() < toBeat && cost < least) {
          least = cost;
          best = box;
        }
        traffic.place(through, bucket, -1);
      }
    }
    owners[bucket] = best;
    traffic.place(through, bucket, 1);
  }
}
