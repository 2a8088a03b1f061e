package dev.steer.apps.balance;

import dev.steer.apps.deployment.CompiledVersion;
import dev.steer.apps.fleet.Instance;
import dev.steer.apps.fleet.PortNames;
import dev.steer.apps.pipeline.input.PlacedBox;
import dev.steer.apps.pipeline.input.Snapshot;
import dev.steer.apps.pipeline.middlebox.BucketFlows;
import dev.steer.core.network.Endpoint;
import dev.steer.core.network.Routes.Hop;
import dev.steer.policy.balance.CapacityGraph;
import dev.steer.policy.hashing.Buckets;
import dev.steer.policy.model.DeclaredLink;
import dev.steer.policy.model.Document;
import dev.steer.policy.model.Middlebox;
import dev.steer.policy.table.Step.Pool;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.TreeMap;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** Reads a snapshot as a {@link CapacityGraph}, and knows the ports behind its arcs and boxes. */
final class CapacityGraphBuilder {
  private final Snapshot snapshot;
  private final PortNames names;
  private final Map<CapacityGraph.Arc, Hop> hops = new LinkedHashMap<>();
  private final Map<String, PlacedBox> boxes = new TreeMap<>();
  private final CapacityGraph graph;

  CapacityGraphBuilder(Snapshot snapshot) {
    this.snapshot = snapshot;
    CompiledVersion release = snapshot.deployment().inForce();
    names = snapshot.names();
    List<Long> switches = snapshot.network().switches().keySet().stream().sorted().toList();
    Map<Set<Endpoint>, Double> capacities = capacities(release.document());
    Map<Hop, Map<Long, CapacityGraph.Arc>> arcs = new HashMap<>();
    for (long dpid : switches) {
      List<Hop> wide = snapshot.routes().wide(dpid);
      for (Hop hop : snapshot.routes().hops(dpid)) {
        Set<Endpoint> ends = Set.of(new Endpoint(dpid, hop.port()), hop.peer());
        double mbps = capacities.getOrDefault(ends, Double.POSITIVE_INFINITY);
        CapacityGraph.Arc arc =
            new CapacityGraph.Arc(dpid, hop.port(), hop.peer().dpid(), mbps, wide.contains(hop));
        hops.putIfAbsent(arc, hop);
        arcs.computeIfAbsent(hop, key -> new HashMap<>()).put(dpid, arc);
      }
    }
    snapshot.boxes().stream()
        .filter(box -> release.fleet().instances().contains(box.instance()))
        .forEach(box -> boxes.put(box.instance().name(), box));
    graph =
        new CapacityGraph(
            switches,
            List.copyOf(hops.keySet()),
            machines(release.document()),
            pools(),
            (from, to) -> snapshot.routes().next(from, to).map(arcs::get).map(it -> it.get(from)));
  }

  private Map<Set<Endpoint>, Double> capacities(Document document) {
    Map<Set<Endpoint>, Double> capacities = new HashMap<>();
    for (DeclaredLink link : document.links()) {
      Double mbps = link.mbps();
      if (mbps != null) {
        Set<Endpoint> ends = new HashSet<>();
        Stream.of(link.a(), link.b())
            .forEach(ref -> names.resolve(names.pin(ref)).ifPresent(ends::add));
        capacities.put(ends, mbps);
      }
    }
    return capacities;
  }

  private List<CapacityGraph.Box> machines(Document document) {
    List<CapacityGraph.Box> machines = new ArrayList<>();
    for (Middlebox listed : document.middleboxes()) {
      PlacedBox box = boxes.get(listed.name());
      if (box != null) {
        double mbps = Objects.requireNonNullElse(listed.mbps(), Double.POSITIVE_INFINITY);
        machines.add(
            new CapacityGraph.Box(
                listed.name(), box.in().dpid(), box.out().dpid(), mbps, box.alive()));
      }
    }
    return machines;
  }

  private List<CapacityGraph.Pool> pools() {
    List<CapacityGraph.Pool> pools = new ArrayList<>();
    for (Pool pool : snapshot.pools()) {
      BucketFlows weighted = BucketFlows.of(snapshot, pool, box -> true).weighted(snapshot);
      if (!weighted.candidates().isEmpty()) {
        List<String> usual =
            IntStream.range(0, Buckets.COUNT)
                .mapToObj(bucket -> weighted.taker(bucket, null).orElseThrow().instance().name())
                .toList();
        List<String> able =
            weighted.candidates().stream()
                .map(PlacedBox::instance)
                .filter(instance -> !instance.standby())
                .map(Instance::name)
                .toList();
        pools.add(new CapacityGraph.Pool(Instance.key(pool), weighted.owners(), usual, able));
      }
    }
    pools.sort(Comparator.comparing(CapacityGraph.Pool::key));
    return pools;
  }

  /** Whether another snapshot would certainly be read the same. */
  boolean holdsFor(Snapshot other) {
    return other.routes() == snapshot.routes()
        && other.network().switches() == snapshot.network().switches()
        && other.deployment() == snapshot.deployment()
        && other.boxes().equals(snapshot.boxes());
  }

  CapacityGraph graph() {
    return graph;
  }

  PortNames names() {
    return names;
  }

  Endpoint peer(CapacityGraph.Arc arc) {
    return Objects.requireNonNull(hops.get(arc)).peer();
  }

  /** The ports that feed a box. */
  List<Endpoint> ports(CapacityGraph.Box machine) {
    PlacedBox box = Objects.requireNonNull(boxes.get(machine.name()));
    return Stream.of(box.in(), box.out()).distinct().toList();
  }
}
