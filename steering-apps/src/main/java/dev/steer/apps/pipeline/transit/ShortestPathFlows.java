package dev.steer.apps.pipeline.transit;

import static dev.steer.apps.pipeline.dsl.Actions.FORGET_PORT;
import static dev.steer.apps.pipeline.dsl.Actions.load;
import static dev.steer.apps.pipeline.dsl.Condition.is;
import static dev.steer.apps.pipeline.dsl.Condition.unset;
import static dev.steer.apps.pipeline.spec.Registers.DETOURED;
import static dev.steer.apps.pipeline.spec.Registers.DST_SWITCH;
import static dev.steer.apps.pipeline.spec.Registers.LIVE_PORT;

import dev.steer.apps.pipeline.counters.DemandCounterFlows;
import dev.steer.apps.pipeline.dsl.Condition;
import dev.steer.apps.pipeline.dsl.FlowBuilder;
import dev.steer.apps.pipeline.input.Encapsulation;
import dev.steer.apps.pipeline.input.Snapshot;
import dev.steer.apps.pipeline.spec.Table;
import dev.steer.core.flow.Action;
import dev.steer.core.flow.Flow;
import dev.steer.core.flow.FlowPartition;
import dev.steer.core.network.Routes;
import dev.steer.core.network.Routes.Hop;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.TreeMap;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * Each switch's way to each other switch. There are as many as the square of the switches, so equal
 * flows are one object, and all are kept for as long as the routes are.
 */
public final class ShortestPathFlows {
  private enum Use {
    ONLY,
    FIRST,
    DETOUR
  }

  /** All that a flow depends on, within one encapsulation. */
  private record Way(int destination, Use use, int port, long peer) {}

  /** What decides the form of every flow. */
  private record Style(Encapsulation encap, boolean counted) {}

  private record Inputs(Style style, Routes routes, Map<Long, Integer> zones) {}

  private @Nullable Inputs inputs;
  private Map<Way, Flow> earlier = Map.of();
  private Map<Way, Flow> recent = Map.of();
  private Map<Long, FlowPartition> shards = Map.of();

  public void update(Snapshot snapshot) {
    Map<Long, Integer> zones = new TreeMap<>();
    snapshot.network().switches().keySet().forEach(id -> zones.put(id, snapshot.zones().of(id)));
    zones.values().removeIf(zone -> zone == 0);
    Style style = new Style(snapshot.encap(), DemandCounterFlows.counted(snapshot));
    Inputs nextInputs = new Inputs(style, snapshot.routes(), zones);
    if (nextInputs.equals(inputs)) {
      return;
    }
    earlier = inputs != null && style.equals(inputs.style) ? recent : Map.of();
    recent = new HashMap<>();
    Map<Long, FlowPartition> next = new HashMap<>();
    zones.keySet().forEach(dpid -> next.put(dpid, of(dpid).orNew(flows(snapshot, dpid, zones))));
    earlier = Map.of();
    shards = next;

    inputs = nextInputs;
  }

  public FlowPartition of(long dpid) {
    return shards.getOrDefault(dpid, FlowPartition.EMPTY);
  }

  /** A frame takes at most one detour, so failures that no controller has seen cause no loop. */
  private List<Flow> flows(Snapshot snapshot, long dpid, Map<Long, Integer> zones) {
    Routes routes = snapshot.routes();
    LinkFlows transit = new LinkFlows(snapshot, dpid);
    boolean addressed = snapshot.encap().framing().addressed();
    List<Flow> flows = new ArrayList<>();
    zones.forEach(
        (other, zone) -> {
          Optional<Hop> next = routes.next(dpid, other);
          if (next.isEmpty()) {
            return;
          }
          Optional<Hop> backup = routes.backup(dpid, other);
          if (backup.isPresent()) {
            Way detour = way(zone, Use.DETOUR, backup.get(), addressed);
            flows.add(
                flow(
                    detour, () -> transit.toward(backup.get(), load(DETOURED, true), FORGET_PORT)));
          }
          Way way = way(zone, backup.isPresent() ? Use.FIRST : Use.ONLY, next.get(), addressed);
          flows.add(flow(way, () -> transit.counted(transit.shortest(other))));
        });
    return flows;
  }

  private static Way way(int zone, Use use, Hop hop, boolean addressed) {
    return new Way(zone, use, hop.port(), addressed ? LinkFlows.peerId(hop) : 0);
  }

  private Flow flow(Way way, Supplier<List<Action>> actions) {
    Flow flow = recent.get(way);
    if (flow == null) {
      flow = Objects.requireNonNullElseGet(earlier.get(way), () -> make(way, actions.get()));
      recent.put(way, flow);
    }
    return flow;
  }

  private static Flow make(Way way, List<Action> actions) {
    FlowBuilder out = new FlowBuilder();
    Condition there = is(DST_SWITCH, way.destination);
    if (way.use == Use.DETOUR) {
      out.entry(Table.BACKUP_ROUTE, there, is(LIVE_PORT, Action.FirstLive.NONE), unset(DETOURED))
          .then(actions);
    } else {
      out.entry(Table.ROUTE_TO_SWITCH, there).then(actions);
    }
    return out.flows().get(0);
  }
}
