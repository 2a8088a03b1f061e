package dev.steer.policy.balance;

import dev.steer.policy.hashing.Buckets;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.stream.IntStream;

/**
 * What the switches do with each bucket in one capacity graph: exactly what a {@link Balance} can
 * say. Only a {@link LocalSearch} changes one, and only a copy of its own.
 */
public final class BucketRouting {
  private static final int NONE = CapacityGraph.NONE;

  final CapacityGraph graph;

  /** By pool and bucket, the box. */
  final int[][] owners;

  /** By destination, lane and switch, the outgoing arc. A tree is replaced, never edited. */
  final int[][][] trees;

  private BucketRouting(CapacityGraph graph, int[][] owners, int[][][] trees) {
    this.graph = graph;
    this.owners = owners;
    this.trees = trees;
  }

  /** The routing of switches that hold this balance. */
  public static BucketRouting of(CapacityGraph graph, Balance balance) {
    int[][] owners = new int[graph.pools().size()][];
    for (int place = 0; place < owners.length; place++) {
      CapacityGraph.Pool pool = graph.pools().get(place);
      List<String> moved = balance.owners(pool.key(), pool.weighted(), Set.copyOf(pool.able()));
      owners[place] =
          IntStream.range(0, Buckets.COUNT)
              .mapToObj(
                  b ->
                      moved.isEmpty() || moved.get(b).equals(pool.weighted().get(b))
                          ? pool.usual().get(b)
                          : moved.get(b))
              .mapToInt(graph::boxIndex)
              .toArray();
    }
    int[][][] trees = new int[graph.switches().size()][Balance.LANES][];
    for (int destination = 0; destination < trees.length; destination++) {
      Map<Long, List<Balance.Turn>> turns = balance.trees().get(graph.switches().get(destination));
      if (turns == null) {
        Arrays.fill(trees[destination], graph.shortest[destination]);
      } else {
        trees[destination] = lanes(graph, destination, turns);
      }
    }
    return new BucketRouting(graph, owners, trees);
  }

  private static int[][] lanes(
      CapacityGraph graph, int destination, Map<Long, List<Balance.Turn>> turns) {
    int[][] lanes = new int[Balance.LANES][graph.switches().size()];
    Arrays.stream(lanes).forEach(tree -> Arrays.fill(tree, NONE));
    for (int place = 0; place < graph.arcs().size(); place++) {
      CapacityGraph.Arc arc = graph.arcs().get(place);
      int from = graph.tail[place];
      int shortest = graph.shortest[destination][from];
      for (Balance.Turn turn : turns.getOrDefault(arc.from(), List.of())) {
        boolean usable = shortest != NONE && (arc.wide() || shortest == place);
        if (usable && turn.port() == arc.port() && turn.peer() == arc.to()) {
          for (int lane = 0; lane < Balance.LANES; lane++) {
            if ((turn.lanes() >>> lane & 1) != 0) {
              lanes[lane][from] = place;
            }
          }
        }
      }
    }
    return lanes;
  }

  public CapacityGraph graph() {
    return graph;
  }

  /** The smallest balance that describes this routing. */
  public Balance balance() {
    Map<String, List<Balance.Move>> moves = new TreeMap<>();
    for (int place = 0; place < owners.length; place++) {
      CapacityGraph.Pool pool = graph.pools().get(place);
      for (int bucket = 0; bucket < Buckets.COUNT; bucket++) {
        String owner = graph.boxes().get(owners[place][bucket]).name();
        if (!owner.equals(pool.usual().get(bucket))) {
          moves
              .computeIfAbsent(pool.key(), key -> new ArrayList<>())
              .add(new Balance.Move(bucket, pool.weighted().get(bucket), owner));
        }
      }
    }
    Map<Long, Map<Long, List<Balance.Turn>>> listed = new TreeMap<>();
    for (int destination = 0; destination < trees.length; destination++) {
      int[] shortest = graph.shortest[destination];
      if (!Arrays.stream(trees[destination]).allMatch(tree -> Arrays.equals(tree, shortest))) {
        listed.put(graph.switches().get(destination), turns(trees[destination]));
      }
    }
    return new Balance(moves, listed);
  }

  private Map<Long, List<Balance.Turn>> turns(int[][] lanes) {
    int[] masks = new int[graph.arcs().size()];
    for (int lane = 0; lane < lanes.length; lane++) {
      for (int arc : lanes[lane]) {
        if (arc != NONE) {
          masks[arc] |= 1 << lane;
        }
      }
    }
    Map<Long, List<Balance.Turn>> turns = new TreeMap<>();
    for (int place = 0; place < masks.length; place++) {
      CapacityGraph.Arc arc = graph.arcs().get(place);
      if (masks[place] != 0) {
        turns
            .computeIfAbsent(arc.from(), dpid -> new ArrayList<>())
            .add(new Balance.Turn(arc.port(), arc.to(), masks[place]));
      }
    }
    return turns;
  }

  /**
   * The balances that lead to another routing of this graph. Switches may be a stage apart and
   * still make no loop, since each changes only once the rest of its new path is in place. Buckets
   * move last, when their paths are ready.
   */
  public List<Balance> stagesTo(BucketRouting target) {
    List<BucketRouting> stages = new ArrayList<>(List.of(copy()));
    Map<List<Integer>, int[]> turns = new HashMap<>();
    for (int destination = 0; destination < trees.length; destination++) {
      for (int lane = 0; lane < Balance.LANES; lane++) {
        if (!Arrays.equals(trees[destination][lane], target.trees[destination][lane])) {
          int[] order = order(trees[destination][lane], target.trees[destination][lane]);
          turns.put(List.of(destination, lane), order);
          while (stages.size() < Arrays.stream(order).max().orElse(0)) {
            stages.add(copy());
          }
        }
      }
    }
    turns.forEach(
        (key, order) -> {
          int[] was = trees[key.get(0)][key.get(1)];
          int[] will = target.trees[key.get(0)][key.get(1)];
          for (int stage = 0; stage < stages.size(); stage++) {
            int done = stage + 1;
            stages.get(stage).trees[key.get(0)][key.get(1)] =
                IntStream.range(0, was.length)
                    .map(at -> order[at] <= done ? will[at] : was[at])
                    .toArray();
          }
        });
    stages.set(stages.size() - 1, target);
    return stages.stream().map(BucketRouting::balance).toList();
  }

  /** For each switch, how many on its new path have to change, itself included. */
  private int[] order(int[] was, int[] will) {
    int[] order = new int[was.length];
    for (int from = 0; from < order.length; from++) {
      for (int at = from; at != NONE; at = will[at] == NONE ? NONE : graph.head[will[at]]) {
        order[from] += was[at] == will[at] ? 0 : 1;
      }
    }
    return order;
  }

  /** Whether some switch has lost its hop in a tree, or has never had one. */
  boolean broken() {
    return IntStream.range(0, trees.length)
        .anyMatch(
            destination ->
                Arrays.stream(trees[destination]).anyMatch(tree -> broken(destination, tree)));
  }

  boolean broken(int destination, int[] tree) {
    for (int at = 0; at < tree.length; at++) {
      if (tree[at] == NONE && graph.shortest[destination][at] != NONE) {
        return true;
      }
    }
    return false;
  }

  /** Fills {@code path} with the arcs that a frame takes, and says how many they are. */
  int follow(int from, int destination, int lane, int[] path) {
    int[] tree = trees[destination][lane];
    int length = 0;
    for (int at = from; graph.shortest[destination][at] != NONE; at = graph.head[tree[at]]) {
      if (tree[at] == NONE) {
        tree = graph.shortest[destination];
      }
      path[length++] = tree[at];
    }
    return length;
  }

  /** Room for any path: along a tree, and then along a shortest path. */
  int[] newPath() {
    return new int[2 * trees.length];
  }

  BucketRouting copy() {
    return new BucketRouting(
        graph,
        Arrays.stream(owners).map(int[]::clone).toArray(int[][]::new),
        Arrays.stream(trees).map(int[][]::clone).toArray(int[][][]::new));
  }
}
