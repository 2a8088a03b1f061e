package dev.steer.policy.balance;

import java.util.Arrays;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/**
 * The links and boxes that traffic can be spread over. Switches, arcs, boxes and pools are known by
 * their indexes in its lists. A capacity is in Mb/s, and infinite where none is declared.
 */
public final class CapacityGraph {
  static final int NONE = -1;

  private final List<Long> switches;
  private final List<Arc> arcs;
  private final List<Box> boxes;
  private final List<Pool> pools;
  private final Map<Long, Integer> switchIndexes = new HashMap<>();
  private final Map<String, Integer> boxIndexes = new HashMap<>();
  private final Map<String, Integer> poolIndexes = new HashMap<>();

  /** By arc. */
  final int[] tail;

  final int[] head;

  /** By switch, the arcs that lead to it. */
  final int[][] incoming;

  /** By destination and switch, the first arc of the shortest path. */
  final int[][] shortest;

  /** By box and side, the switch where frames enter it. */
  final int[][] entry;

  /** Of the arcs, and then of the boxes. */
  final double[] capacity;

  /**
   * One direction of a link.
   *
   * @param wide whether it may be chosen where it is not on the shortest path
   */
  public record Arc(long from, int port, long to, double mbps, boolean wide) {}

  /** An instance, with the switches of its two ports. */
  public record Box(String name, long in, long out, double mbps, boolean alive) {}

  /**
   * A pool that has an instance to offer.
   *
   * @param weighted each bucket's owner by the weights, dead or not; empty if only standbys serve
   * @param usual who takes each bucket unless it is moved
   * @param able those that buckets may be moved to
   */
  public record Pool(String key, List<String> weighted, List<String> usual, List<String> able) {}

  /** The first arc of the shortest path between two switches, if there is one. */
  public interface ShortestPaths {
    Optional<Arc> next(long from, long to);
  }

  public CapacityGraph(
      List<Long> switches, List<Arc> arcs, List<Box> boxes, List<Pool> pools, ShortestPaths paths) {
    this.switches = List.copyOf(switches);
    this.arcs = List.copyOf(arcs);
    this.boxes = List.copyOf(boxes);
    this.pools = List.copyOf(pools);
    switches.forEach(dpid -> switchIndexes.put(dpid, switchIndexes.size()));
    boxes.forEach(box -> boxIndexes.put(box.name, boxIndexes.size()));
    pools.forEach(pool -> poolIndexes.put(pool.key, poolIndexes.size()));
    tail = arcs.stream().mapToInt(arc -> switchIndex(arc.from)).toArray();
    head = arcs.stream().mapToInt(arc -> switchIndex(arc.to)).toArray();
    entry =
        boxes.stream()
            .map(box -> new int[] {switchIndex(box.in), switchIndex(box.out)})
            .toArray(int[][]::new);
    capacity =
        Stream.concat(arcs.stream().map(Arc::mbps), boxes.stream().map(Box::mbps))
            .mapToDouble(Double::doubleValue)
            .toArray();
    Map<Arc, Integer> arcIndexes = new HashMap<>();
    IntStream.range(0, arcs.size()).forEach(arc -> arcIndexes.put(arcs.get(arc), arc));
    incoming = new int[switches.size()][];
    shortest = new int[switches.size()][];
    for (int place = 0; place < switches.size(); place++) {
      int destination = place;
      incoming[place] =
          IntStream.range(0, arcs.size()).filter(arc -> head[arc] == destination).toArray();
      shortest[place] =
          switches.stream()
              .mapToInt(
                  from ->
                      paths.next(from, switches.get(destination)).map(arcIndexes::get).orElse(NONE))
              .toArray();
    }
  }

  public List<Arc> arcs() {
    return arcs;
  }

  public List<Box> boxes() {
    return boxes;
  }

  List<Long> switches() {
    return switches;
  }

  List<Pool> pools() {
    return pools;
  }

  int switchIndex(long dpid) {
    return switchIndexes.getOrDefault(dpid, NONE);
  }

  int boxIndex(String name) {
    return boxIndexes.getOrDefault(name, NONE);
  }

  int poolIndex(String key) {
    return poolIndexes.getOrDefault(key, NONE);
  }

  boolean reaches(int from, int to) {
    return from == to || shortest[to][from] != NONE;
  }

  /**
   * The boxes among which a pool's buckets may move. There are none if one lacks a capacity, since
   * it would be given everything, or if the network is split between them.
   */
  int[] balancedBoxes(int pool) {
    int[] able = pools.get(pool).able.stream().mapToInt(this::boxIndex).toArray();
    for (int box : able) {
      int first = entry[able[0]][0];
      if (Double.isInfinite(boxes.get(box).mbps)
          || !reaches(first, entry[box][0])
          || !reaches(first, entry[box][1])) {
        return new int[0];
      }
    }
    return able;
  }

  public boolean sameAs(CapacityGraph other) {
    return this == other
        || (switches.equals(other.switches)
            && arcs.equals(other.arcs)
            && boxes.equals(other.boxes)
            && pools.equals(other.pools)
            && Arrays.deepEquals(shortest, other.shortest));
  }

  /** Whether a link has gone, or a box has died, since the earlier graph. */
  boolean failedSince(CapacityGraph earlier) {
    Set<List<Number>> left = new HashSet<>();
    arcs.forEach(arc -> left.add(List.of(arc.from, arc.port, arc.to)));
    return earlier.arcs.stream()
            .anyMatch(arc -> !left.contains(List.<Number>of(arc.from, arc.port, arc.to)))
        || earlier.boxes.stream()
            .filter(box -> box.alive && boxIndex(box.name) != NONE)
            .anyMatch(box -> !boxes.get(boxIndex(box.name)).alive);
  }
}
