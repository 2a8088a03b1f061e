package dev.steer.policy.balance;

import dev.steer.policy.hashing.Buckets;
import dev.steer.policy.routing.Problem;
import dev.steer.policy.table.Step;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Random;
import java.util.TreeMap;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.LongStream;

/** A network for tests, from which links can be cut and in which boxes can die. */
final class TestNetwork {
  final int switches;
  final List<CapacityGraph.Arc> arcs = new ArrayList<>();
  final List<CapacityGraph.Box> boxes = new ArrayList<>();
  private int ports;

  TestNetwork(int switches) {
    this.switches = switches;
  }

  /** A ring with chords, and two pools of boxes. */
  static TestNetwork random(Random random, int switches, int boxesOfEach) {
    TestNetwork network = new TestNetwork(switches);
    for (int at = 0; at < switches; at++) {
      network.link(at, (at + 1) % switches, 60 + random.nextInt(90));
      if (random.nextBoolean()) {
        network.link(
            at, (at + 2 + random.nextInt(switches - 3)) % switches, 60 + random.nextInt(90));
      }
    }
    for (int number = 1; number <= boxesOfEach; number++) {
      network.box("fw" + number, random.nextInt(switches), 60 + random.nextInt(200));
      network.box("ids" + number, random.nextInt(switches), 60 + random.nextInt(200));
    }
    return network;
  }

  /** Traffic among all switches, some of it through fw and then ids. */
  Map<ChainSegment, Double> demands(Random random, int count, double mbps) {
    Map<ChainSegment, Double> demands = new LinkedHashMap<>();
    for (int made = 0; made < count; made++) {
      String[] via = random.nextInt(3) == 0 ? new String[] {"fw", "ids"} : new String[0];
      legs(random.nextInt(switches), random.nextInt(switches), 2 * mbps * random.nextDouble(), via)
          .forEach((segment, rate) -> demands.merge(segment, rate, Double::sum));
    }
    return demands;
  }

  static Map<ChainSegment, Double> legs(long from, long to, double mbps, String... via) {
    Map<ChainSegment, Double> legs = new LinkedHashMap<>();
    ChainSegment.End at = new ChainSegment.Hosts(from);
    for (String pool : via) {
      ChainSegment.End stop = new ChainSegment.Stop(pool, Step.Side.IN);
      legs.put(new ChainSegment(at, stop), mbps);
      at = stop;
    }
    legs.put(new ChainSegment(at, new ChainSegment.Hosts(to)), mbps);
    return legs;
  }

  TestNetwork link(long a, long b, double mbps) {
    arcs.add(new CapacityGraph.Arc(a, ++ports, b, mbps, true));
    arcs.add(new CapacityGraph.Arc(b, ports, a, mbps, true));
    return this;
  }

  TestNetwork box(String name, long at, double mbps) {
    boxes.add(new CapacityGraph.Box(name, at, at, mbps, true));
    return this;
  }

  TestNetwork cut(int port) {
    arcs.removeIf(arc -> arc.port() == port);
    return this;
  }

  TestNetwork kill(String name) {
    boxes.replaceAll(
        it ->
            it.name().equals(name)
                ? new CapacityGraph.Box(name, it.in(), it.out(), it.mbps(), false)
                : it);
    return this;
  }

  /** The same network as the offline methods take it. */
  Problem problem(List<Problem.Demand> demands) {
    return new Problem(
        arcs.stream()
            .filter(it -> it.from() < it.to())
            .map(it -> new Problem.Link("s" + it.from(), "s" + it.to(), it.mbps()))
            .toList(),
        boxes.stream()
            .map(it -> new Problem.Box(it.name(), type(it), "s" + it.in(), it.mbps()))
            .toList(),
        demands);
  }

  private static String type(CapacityGraph.Box box) {
    return box.name().replaceAll("\\d", "");
  }

  BucketRouting plain() {
    return BucketRouting.of(graph(), Balance.NONE);
  }

  CapacityGraph graph() {
    List<CapacityGraph.Pool> pools = new ArrayList<>();
    boxes.stream()
        .collect(Collectors.groupingBy(TestNetwork::type, TreeMap::new, Collectors.toList()))
        .forEach((type, members) -> pools.add(pool(type, members)));
    Map<Long, Map<Long, CapacityGraph.Arc>> trees = new HashMap<>();
    return new CapacityGraph(
        LongStream.range(0, switches).boxed().toList(),
        arcs,
        boxes,
        pools,
        (from, to) -> Optional.ofNullable(trees.computeIfAbsent(to, this::toward).get(from)));
  }

  private static CapacityGraph.Pool pool(String type, List<CapacityGraph.Box> members) {
    Map<String, Integer> all = new TreeMap<>();
    Map<String, Integer> alive = new TreeMap<>();
    members.forEach(box -> all.put(box.name(), 1));
    members.stream().filter(CapacityGraph.Box::alive).forEach(box -> alive.put(box.name(), 1));
    List<String> weighted = Buckets.assign(List.of(), all, type);
    List<String> usual =
        IntStream.range(0, Buckets.COUNT)
            .mapToObj(
                b ->
                    alive.containsKey(weighted.get(b))
                        ? weighted.get(b)
                        : Buckets.survivor(b, alive, type))
            .toList();
    return new CapacityGraph.Pool(type, weighted, usual, List.copyOf(alive.keySet()));
  }

  private Map<Long, CapacityGraph.Arc> toward(long destination) {
    Map<Long, CapacityGraph.Arc> next = new HashMap<>();
    Deque<Long> queue = new ArrayDeque<>(List.of(destination));
    while (!queue.isEmpty()) {
      long near = queue.remove();
      for (CapacityGraph.Arc arc : arcs) {
        if (arc.to() == near
            && arc.from() != destination
            && next.putIfAbsent(arc.from(), arc) == null) {
          queue.add(arc.from());
        }
      }
    }
    return next;
  }
}
