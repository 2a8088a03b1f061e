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
 * The links and boxes that traffic can be spread over. Switches, ways, boxes and pools are known by
 * their places in its lists. A capacity is in Mb/s, and infinite where none is declared.
 */
public final class CapacityGraph {
  static final int NONE = -1;

  private final List<Long> switches;
  private final List<Way> ways;
  private final List<Box> boxes;
  private final List<Pool> pools;
  private final Map<Long, Integer> switchPlaces = new HashMap<>();
  private final Map<String, Integer> boxPlaces = new HashMap<>();
  private final Map<String, Integer> poolPlaces = new HashMap<>();

  /** By way. */
  final int[] tail;

  final int[] head;

  /** By switch, the ways that lead to it. */
  final int[][] incoming;

  /** By destination and switch, the way of the shortest path. */
  final int[][] shortest;

  /** By box and side, the switch where frames enter it. */
  final int[][] entry;

  /** Of the ways, and then of the boxes. */
  final double[] capacity;

  /**
   * One direction of a link.
   *
   * @param wide whether it may be chosen where it is not on the shortest path
   */
  public record Way(long from, int port, long to, double mbps, boolean wide) {}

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

  /** The first way of the shortest path between two switches, if there is one. */
  public interface ShortestPaths {
    Optional<Way> next(long from, long to);
  }

  public CapacityGraph(
      List<Long> switches, List<Way> ways, List<Box> boxes, List<Pool> pools, ShortestPaths paths) {
    this.switches = List.copyOf(switches);
    this.ways = List.copyOf(ways);
    this.boxes = List.copyOf(boxes);
    this.pools = List.copyOf(pools);
    switches.forEach(dpid -> switchPlaces.put(dpid, switchPlaces.size()));
    boxes.forEach(box -> boxPlaces.put(box.name, boxPlaces.size()));
    pools.forEach(pool -> poolPlaces.put(pool.key, poolPlaces.size()));
    tail = ways.stream().mapToInt(way -> switchPlace(way.from)).toArray();
    head = ways.stream().mapToInt(way -> switchPlace(way.to)).toArray();
    entry =
        boxes.stream()
            .map(box -> new int[] {switchPlace(box.in), switchPlace(box.out)})
            .toArray(int[][]::new);
    capacity =
        Stream.concat(ways.stream().map(Way::mbps), boxes.stream().map(Box::mbps))
            .mapToDouble(Double::doubleValue)
            .toArray();
    Map<Way, Integer> wayPlaces = new HashMap<>();
    IntStream.range(0, ways.size()).forEach(way -> wayPlaces.put(ways.get(way), way));
    incoming = new int[switches.size()][];
    shortest = new int[switches.size()][];
    for (int place = 0; place < switches.size(); place++) {
      int there = place;
      incoming[place] = IntStream.range(0, ways.size()).filter(way -> head[way] == there).toArray();
      shortest[place] =
          switches.stream()
              .mapToInt(
                  from -> paths.next(from, switches.get(there)).map(wayPlaces::get).orElse(NONE))
              .toArray();
    }
  }

  public List<Way> ways() {
    return ways;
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

  int switchPlace(long dpid) {
    return switchPlaces.getOrDefault(dpid, NONE);
  }

  int boxPlace(String name) {
    return boxPlaces.getOrDefault(name, NONE);
  }

  int poolPlace(String key) {
    return poolPlaces.getOrDefault(key, NONE);
  }

  boolean reaches(int from, int to) {
    return from == to || shortest[to][from] != NONE;
  }

  /**
   * The boxes among which a pool's buckets may move. There are none if one lacks a capacity, since
   * it would be given everything, or if the network is split between them.
   */
  int[] sharers(int pool) {
    int[] able = pools.get(pool).able.stream().mapToInt(this::boxPlace).toArray();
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
            && ways.equals(other.ways)
            && boxes.equals(other.boxes)
            && pools.equals(other.pools)
            && Arrays.deepEquals(shortest, other.shortest));
  }

  /** Whether a link has gone, or a box has died, since the earlier terrain. */
  boolean failedSince(CapacityGraph earlier) {
    Set<List<Number>> left = new HashSet<>();
    ways.forEach(way -> left.add(List.of(way.from, way.port, way.to)));
    return earlier.ways.stream()
            .anyMatch(way -> !left.contains(List.<Number>of(way.from, way.port, way.to)))
        || earlier.boxes.stream()
            .filter(box -> box.alive && boxPlace(box.name) != NONE)
            .anyMatch(box -> !boxes.get(boxPlace(box.name)).alive);
  }
}
