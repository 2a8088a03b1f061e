package dev.steer.policy.routing;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

/**
 * The box-by-box paths of Li and others: for each choice of boxes, each way of joining them by
 * paths of fewest hops. There can be exponentially many, so they are limited, and a different
 * choice of boxes is kept ahead of another way between the same ones.
 */
final class Candidates {
  private static final int MOST_TIES = 16;
  private static final int MOST_IN_ALL = 200_000;
  private static final int MOST_EACH = 2000;
  private static final int LEAST_EACH = 32;

  /** The start of a path; {@code rank} counts how far it strays from each leg's first way. */
  private record Stretch(int[] arcs, int end, int rank) {}

  private final ArcGraph network;
  private final ShortestPathTrees hops;
  private final int limit;
  private final Map<List<Integer>, List<int[]>> legs = new HashMap<>();

  private Candidates(ArcGraph network) {
    this.network = network;
    hops = new ShortestPathTrees(network, network.hops());
    limit = Math.max(LEAST_EACH, Math.min(MOST_EACH, MOST_IN_ALL / (network.mbps.length + 1)));
  }

  /** For each demand its paths, in order of their length under these lengths. */
  static int[][][] of(ArcGraph network, double[] lengths) {
    Candidates candidates = new Candidates(network);
    int[][][] paths = new int[network.mbps.length][][];
    for (int demand = 0; demand < paths.length; demand++) {
      paths[demand] = candidates.paths(demand).toArray(int[][]::new);
      Arrays.sort(
          paths[demand], Comparator.comparingDouble(path -> ArcGraph.length(path, lengths)));
    }
    return paths;
  }

  private List<int[]> paths(int demand) {
    List<Stretch> stretches = List.of(new Stretch(new int[0], network.source[demand], 0));
    for (int[] boxes : network.stages[demand]) {
      List<Stretch> longer = new ArrayList<>();
      for (int box : boxes) {
        for (Stretch stretch : extended(stretches, network.tail[box])) {
          longer.add(new Stretch(join(stretch.arcs, box), network.head[box], stretch.rank));
        }
      }
      stretches = best(longer);
    }
    int[] shortest = hops.path(demand);
    List<int[]> paths = new ArrayList<>(List.of(shortest));
    for (Stretch whole : best(extended(stretches, network.target[demand]))) {
      if (!Arrays.equals(whole.arcs, shortest)) {
        paths.add(whole.arcs);
      }
    }
    return paths;
  }

  private List<Stretch> extended(List<Stretch> stretches, int to) {
    List<Stretch> longer = new ArrayList<>();
    for (Stretch stretch : stretches) {
      List<int[]> ways = ways(stretch.end, to);
      for (int i = 0; i < ways.size(); i++) {
        longer.add(new Stretch(join(stretch.arcs, ways.get(i)), to, stretch.rank + i));
      }
    }
    return longer;
  }

  private List<Stretch> best(List<Stretch> stretches) {
    stretches.sort(Comparator.comparingInt(Stretch::rank).thenComparingInt(s -> s.arcs.length));
    return stretches.subList(0, Math.min(limit, stretches.size()));
  }

  /** The paths of fewest links between two switches. */
  private List<int[]> ways(int from, int to) {
    return legs.computeIfAbsent(
        List.of(from, to),
        ends -> {
          // Links run both ways, so the distance from the end is the distance to it.
          double[] left = hops.from(to);
          List<int[]> found = new ArrayList<>();
          if (Double.isFinite(left[from])) {
            descend(from, new int[(int) left[from]], left, found);
          }
          return found;
        });
  }

  private void descend(int at, int[] way, double[] left, List<int[]> found) {
    if (left[at] == 0) {
      found.add(way.clone());
    }
    for (int arc : network.leaving[at]) {
      if (found.size() < MOST_TIES && left[network.head[arc]] < left[at]) {
        way[way.length - (int) left[at]] = arc;
        descend(network.head[arc], way, left, found);
      }
    }
  }

  private static int[] join(int[] first, int... second) {
    int[] both = Arrays.copyOf(first, first.length + second.length);
    System.arraycopy(second, 0, both, first.length, second.length);
    return both;
  }
}
