package dev.steer.apps.pipeline.edge;

import static dev.steer.apps.pipeline.dsl.Actions.load;
import static dev.steer.apps.pipeline.dsl.Actions.run;
import static dev.steer.apps.pipeline.dsl.Condition.is;
import static dev.steer.apps.pipeline.spec.Registers.DST_SWITCH;
import static dev.steer.apps.pipeline.spec.Registers.HOST_KNOWN;
import static dev.steer.apps.pipeline.spec.Registers.MODE;
import static dev.steer.apps.pipeline.spec.Registers.OUT_PORT;

import dev.steer.apps.fleet.Wiring;
import dev.steer.apps.pipeline.dsl.Condition;
import dev.steer.apps.pipeline.dsl.FlowBuilder;
import dev.steer.apps.pipeline.input.PlacedBox;
import dev.steer.apps.pipeline.input.PortIngressClasses;
import dev.steer.apps.pipeline.input.Snapshot;
import dev.steer.apps.pipeline.spec.Registers.Mode;
import dev.steer.apps.pipeline.spec.Section;
import dev.steer.apps.pipeline.spec.Table;
import dev.steer.core.Fabric;
import dev.steer.core.flow.Field;
import dev.steer.core.flow.Flow;
import dev.steer.core.flow.FlowPartition;
import dev.steer.core.network.Endpoint;
import dev.steer.core.network.Host;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/**
 * The flows that name hosts. All switches hold the same ones, and a host's own switch a few more
 * that outrank those.
 */
public final class HostFlows {
  public static final HostFlows NONE =
      new HostFlows(Map.of(), Map.of(), Map.of(), Map.of(), Set.of());

  private static final int SHARDS = 16;

  /**
   * All that one host's flows depend on.
   *
   * @param classes none if all hosts have the same
   * @param ready whether its frames can cross links
   */
  private record Place(
      long mac, Endpoint at, int zone, List<PortIngressClasses.Case> classes, boolean ready) {}

  private record Flows(Place place, List<Flow> reach, List<Flow> recognise, List<Flow> home) {}

  private final Map<Long, Flows> known;
  private final Map<String, FlowPartition> reach;
  private final Map<String, FlowPartition> recognise;
  private final Map<Long, FlowPartition> homes;

  /** The switches whose boxes may need to know a host's ingress class. */
  private final Set<Long> atBoxes;

  private HostFlows(
      Map<Long, Flows> known,
      Map<String, FlowPartition> reach,
      Map<String, FlowPartition> recognise,
      Map<Long, FlowPartition> homes,
      Set<Long> atBoxes) {
    this.known = known;
    this.reach = reach;
    this.recognise = recognise;
    this.homes = homes;
    this.atBoxes = atBoxes;
  }

  /** The flows of another snapshot, which share with these whatever has not changed. */
  public HostFlows next(Snapshot snapshot, PortIngressClasses classes) {
    Set<Long> boxes = PlacedBox.macs(snapshot.boxes());
    Map<Long, Integer> zones = new HashMap<>();
    Map<Long, Flows> all = new HashMap<>();
    Map<Integer, List<Flow>> reaching = new HashMap<>();
    Map<Integer, List<Flow>> recognising = new HashMap<>();
    Map<Long, List<Flow>> resident = new HashMap<>();
    for (Host host : snapshot.network().hosts().values()) {
      long mac = host.mac();
      if (boxes.contains(mac)) {
        continue;
      }
      Place place =
          new Place(
              mac,
              host.at(),
              zones.computeIfAbsent(host.at().dpid(), snapshot.zones()::of),
              classes.uniform() ? List.of() : classes.of(host.at()),
              !snapshot.encap().numbersMacs() || snapshot.macs().usable().contains(mac));
      Flows flows = known.get(mac);
      if (flows == null || !flows.place.equals(place)) {
        flows = new Flows(place, reach(place), recognise(place), home(place));
      }
      all.put(mac, flows);
      int shard = Math.floorMod(Long.hashCode(mac), SHARDS);
      reaching.computeIfAbsent(shard, key -> new ArrayList<>()).addAll(flows.reach);
      recognising.computeIfAbsent(shard, key -> new ArrayList<>()).addAll(flows.recognise);
      resident.computeIfAbsent(host.at().dpid(), key -> new ArrayList<>()).addAll(flows.home);
    }
    Map<Long, FlowPartition> nextHomes = new HashMap<>();
    resident.forEach(
        (dpid, flows) ->
            nextHomes.put(dpid, homes.getOrDefault(dpid, FlowPartition.EMPTY).orNew(flows)));
    return new HostFlows(
        all,
        shards(Section.RECEIVERS, reaching, reach),
        shards(Section.SENDERS, recognising, recognise),
        nextHomes,
        snapshot.boxes().stream()
            .filter(box -> !classes.uniform() && !box.wiring().carriesPath())
            .flatMap(box -> Stream.of(box.in().dpid(), box.out().dpid()))
            .collect(Collectors.toSet()));
  }

  /** A switch with only links need not know senders. */
  public void addTo(Map<String, List<Flow>> sections, long dpid, boolean hasEdges) {
    sections.putAll(reach);
    sections.putAll(hasEdges || atBoxes.contains(dpid) ? recognise : Map.of());
    sections.put(Section.RESIDENTS.key(), homes.getOrDefault(dpid, FlowPartition.EMPTY));
  }

  private static Map<String, FlowPartition> shards(
      Section section, Map<Integer, List<Flow>> wanted, Map<String, FlowPartition> earlier) {
    Map<String, FlowPartition> shards = new TreeMap<>();
    wanted.forEach(
        (number, flows) ->
            shards.put(
                section.key(number),
                earlier.getOrDefault(section.key(number), FlowPartition.EMPTY).orNew(flows)));
    return shards;
  }

  private static List<Flow> reach(Place host) {
    FlowBuilder out = new FlowBuilder();
    out.entry(Table.LOCATE_RECEIVER, is(Field.ETH_DST, host.mac))
        .then(load(DST_SWITCH, host.zone), run(Table.ROUTE_TO_SWITCH));
    return out.flows();
  }

  private static List<Flow> recognise(Place host) {
    FlowBuilder out = new FlowBuilder();
    out.entry(Table.CHECK_SOURCE_MAC, is(Field.ETH_SRC, host.mac))
        .cookie(Fabric.HOST_COOKIE)
        .then(ControllerFlows.REPORT_HOST);
    for (PortIngressClasses.Case each : host.classes) {
      if (each.mac() == null || Wiring.parseMac(each.mac()) == host.mac) {
        out.ranked(
                Table.CLASS_BY_MAC,
                each.rank(),
                is(Field.ETH_DST, host.mac),
                EdgePortFlows.on(each.vlan()))
            .then(each.start().load(), load(HOST_KNOWN, true));
      }
    }
    return out.flows();
  }

  private static List<Flow> home(Place host) {
    FlowBuilder out = new FlowBuilder();
    int port = host.at.port();
    Condition from = is(Field.ETH_SRC, host.mac);
    out.exception(Table.LOCATE_RECEIVER, is(Field.ETH_DST, host.mac))
        .then(load(OUT_PORT, port), run(Table.EGRESS));
    out.exception(Table.CHECK_SOURCE_MAC, from, is(Field.IN_PORT, port))
        .then(run(host.ready ? Table.LAN_OR_POLICY : Table.PUNT_UNNUMBERED));
    out.ranked(Table.EGRESS, 2, from, is(OUT_PORT, port), is(MODE, Mode.FLOOD)).stop();
    return out.flows();
  }
}
