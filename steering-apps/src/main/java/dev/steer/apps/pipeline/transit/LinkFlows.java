package dev.steer.apps.pipeline.transit;

import static dev.steer.apps.pipeline.dsl.Actions.load;
import static dev.steer.apps.pipeline.dsl.Actions.run;
import static dev.steer.apps.pipeline.dsl.Condition.all;
import static dev.steer.apps.pipeline.dsl.Condition.is;
import static dev.steer.apps.pipeline.dsl.Condition.set;
import static dev.steer.apps.pipeline.dsl.Condition.unset;
import static dev.steer.apps.pipeline.spec.Registers.FROM_LINK;
import static dev.steer.apps.pipeline.spec.Registers.IS_HOP;
import static dev.steer.apps.pipeline.spec.Registers.LIVE_PORT;
import static dev.steer.apps.pipeline.spec.Registers.NEIGHBOUR;
import static dev.steer.apps.pipeline.spec.Registers.ON_TREE;
import static dev.steer.apps.pipeline.spec.Registers.OUT_PORT;
import static dev.steer.apps.pipeline.spec.Registers.PEER_ID;

import dev.steer.apps.pipeline.counters.DemandCounterFlows;
import dev.steer.apps.pipeline.dsl.Condition;
import dev.steer.apps.pipeline.dsl.FlowBuilder;
import dev.steer.apps.pipeline.edge.EdgeTables;
import dev.steer.apps.pipeline.input.Snapshot;
import dev.steer.apps.pipeline.spec.DropReason;
import dev.steer.apps.pipeline.spec.Table;
import dev.steer.core.flow.Action;
import dev.steer.core.flow.Field;
import dev.steer.core.flow.Flow;
import dev.steer.core.network.Endpoint;
import dev.steer.core.network.Link;
import dev.steer.core.network.Routes.Hop;
import dev.steer.core.network.Switch;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;

/** One switch's links, and how it sends a frame along them. */
public final class LinkFlows {

  private final Snapshot snapshot;
  private final long dpid;
  private final boolean addressed;
  private final boolean counts;
  private final FlowBuilder out = new FlowBuilder();

  LinkFlows(Snapshot snapshot, long dpid) {
    this.snapshot = snapshot;
    this.dpid = dpid;
    this.addressed = snapshot.encap().framing().addressed();
    this.counts = DemandCounterFlows.counted(snapshot);
  }

  public static List<Flow> flows(Snapshot snapshot, Switch owner) {
    LinkFlows transit = new LinkFlows(snapshot, owner.dpid());
    transit.links();
    transit
        .out
        .defaults(Table.LOCATE_INSTANCE)
        .when(unset(IS_HOP))
        .then(run(Table.LOCATE_RECEIVER));
    transit.flood();
    if (transit.counts) {
      transit
          .out
          .entry(Table.LOCATE_INSTANCE, unset(IS_HOP), unset(FROM_LINK))
          .then(run(Table.COUNT_DEMAND), run(Table.LOCATE_RECEIVER));
      DemandCounterFlows.write(transit.out, snapshot, owner.dpid());
    }
    snapshot.encap().write(transit.out, snapshot, owner);
    return transit.out.flows();
  }

  /** Starts the flow that says where the instance of a hop is. */
  public static FlowBuilder.Row locate(FlowBuilder out, Condition instance) {
    return out.entry(Table.LOCATE_INSTANCE, set(IS_HOP), instance);
  }

  /** A frame is dropped if its instance or the switch that it is bound for is unknown. */
  public static void misses(FlowBuilder out) {
    out.miss(Table.LOCATE_INSTANCE).drop(DropReason.NO_INSTANCE);
    out.miss(Table.ROUTE_TO_SWITCH).drop(DropReason.NO_ROUTE);
  }

  /** The links of a switch that it takes frames from. */
  public static List<Hop> hops(Snapshot snapshot, long dpid) {
    List<Hop> hops = new ArrayList<>();
    for (Link link : snapshot.network().links()) {
      Endpoint near = link.a().dpid() == dpid ? link.a() : link.b();
      Endpoint far = link.a().dpid() == dpid ? link.b() : link.a();
      if (near.dpid() == dpid
          && far.dpid() != dpid
          && !snapshot.cutOff().contains(far.dpid())
          && !snapshot.routes().idle(link)) {
        hops.add(new Hop(near.port(), far));
      }
    }
    return hops;
  }

  public static long peerId(Hop hop) {
    return hop.peer().address() & PEER_ID.field().onesLo();
  }

  private void links() {
    List<Hop> tree = snapshot.routes().tree(dpid);
    for (Hop hop : hops(snapshot, dpid)) {
      Condition from = is(Field.IN_PORT, hop.port());
      List<Action> actions =
          new ArrayList<>(List.of(load(FROM_LINK, true), load(ON_TREE, tree.contains(hop))));
      if (addressed) {
        from =
            all(
                from,
                is(Field.ETH_SRC, hop.peer().address()),
                is(Field.ETH_DST, new Endpoint(dpid, hop.port()).address()));
        actions.add(load(NEIGHBOUR, snapshot.zones().of(hop.peer().dpid())));
      }
      actions.add(run(Table.DECAPSULATE));
      EdgeTables.port(out, from).then(actions);
    }
  }

  /** Sends a frame along the shortest path to a switch that can be reached. */
  List<Action> shortest(long other) {
    Hop next = snapshot.routes().next(dpid, other).orElseThrow();
    List<Action> actions = toward(next);
    if (snapshot.routes().backup(dpid, other).isPresent()) {
      actions.add(new Action.FirstLive(List.of(next.port()), LIVE_PORT));
      actions.add(run(Table.BACKUP_ROUTE));
    }
    actions.add(run(Table.ENCAPSULATE));
    return actions;
  }

  List<Action> counted(List<Action> actions) {
    return counts
        ? Stream.concat(Stream.of(run(Table.COUNT_DEMAND)), actions.stream()).toList()
        : actions;
  }

  private void flood() {
    out.entry(Table.FLOOD_LINKS)
        .then(
            snapshot.routes().tree(dpid).stream()
                .<Action>map(hop -> new Action.Clone(toward(hop, run(Table.ENCAPSULATE))))
                .toList());
  }

  List<Action> toward(Hop hop, Action... then) {
    List<Action> actions = new ArrayList<>(List.of(load(OUT_PORT, hop.port())));
    if (addressed) {
      actions.add(load(PEER_ID, peerId(hop)));
    }
    actions.addAll(List.of(then));
    return actions;
  }
}
