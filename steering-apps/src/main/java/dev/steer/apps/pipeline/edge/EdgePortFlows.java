package dev.steer.apps.pipeline.edge;

import static dev.steer.apps.pipeline.dsl.Actions.FORGET_PORT;
import static dev.steer.apps.pipeline.dsl.Actions.load;
import static dev.steer.apps.pipeline.dsl.Actions.run;
import static dev.steer.apps.pipeline.dsl.Condition.MULTICAST;
import static dev.steer.apps.pipeline.dsl.Condition.TAGGED;
import static dev.steer.apps.pipeline.dsl.Condition.all;
import static dev.steer.apps.pipeline.dsl.Condition.is;
import static dev.steer.apps.pipeline.dsl.Condition.set;
import static dev.steer.apps.pipeline.dsl.Condition.unset;
import static dev.steer.apps.pipeline.spec.Registers.FROM_LINK;
import static dev.steer.apps.pipeline.spec.Registers.HOST_KNOWN;
import static dev.steer.apps.pipeline.spec.Registers.IS_COPY;
import static dev.steer.apps.pipeline.spec.Registers.MODE;
import static dev.steer.apps.pipeline.spec.Registers.ON_TREE;
import static dev.steer.apps.pipeline.spec.Registers.OUT_PORT;
import static dev.steer.apps.pipeline.spec.Registers.TAG_ID;
import static dev.steer.apps.pipeline.spec.Registers.ZONE;

import dev.steer.apps.fleet.Wiring;
import dev.steer.apps.pipeline.conntrack.ConntrackFlows;
import dev.steer.apps.pipeline.dsl.Condition;
import dev.steer.apps.pipeline.dsl.FlowBuilder;
import dev.steer.apps.pipeline.dsl.FlowBuilder.Cases;
import dev.steer.apps.pipeline.input.IngressClassPairs;
import dev.steer.apps.pipeline.input.PlacedBox;
import dev.steer.apps.pipeline.input.PortIngressClasses;
import dev.steer.apps.pipeline.input.Snapshot;
import dev.steer.apps.pipeline.spec.DropReason;
import dev.steer.apps.pipeline.spec.Registers.CtCaller;
import dev.steer.apps.pipeline.spec.Registers.Mode;
import dev.steer.apps.pipeline.spec.Table;
import dev.steer.core.Fabric;
import dev.steer.core.flow.Action;
import dev.steer.core.flow.Field;
import dev.steer.core.flow.Flow;
import dev.steer.core.network.Endpoint;
import dev.steer.core.network.Port;
import dev.steer.core.network.PortRole;
import dev.steer.core.network.Switch;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeSet;
import org.jspecify.annotations.Nullable;

/** One switch's ports for hosts. */
public final class EdgePortFlows {
  /** Dropped frames that carried their host's own tag are counted by the flow with this cookie. */
  public static final long HOST_TAG_COOKIE = DropReason.TAGGED.cookie();

  private final Snapshot snapshot;
  private final PortIngressClasses classes;
  private final Switch owner;
  private final long dpid;
  private final FlowBuilder out = new FlowBuilder();
  private final Set<Integer> edges = new TreeSet<>();

  public EdgePortFlows(Snapshot snapshot, PortIngressClasses classes, Switch owner) {
    this.snapshot = snapshot;
    this.classes = classes;
    this.owner = owner;
    this.dpid = owner.dpid();
    edges();
    strangers();
    flood();
  }

  public List<Flow> flows() {
    return out.flows();
  }

  public boolean anyOpen() {
    return !edges.isEmpty();
  }

  private void edges() {
    owner.ports().values().stream()
        .filter(port -> port.role() == PortRole.EDGE)
        .sorted(Comparator.comparingInt(Port::number))
        .forEach(this::edge);
  }

  private void edge(Port port) {
    int number = port.number();
    List<PortIngressClasses.Case> cases = classes.of(new Endpoint(dpid, number));
    Map<Optional<Integer>, Integer> zones = new LinkedHashMap<>();
    for (Integer vlan : IngressClassPairs.orNone(snapshot.program().ingressClasses().vlans())) {
      zones.put(Optional.ofNullable(vlan), snapshot.zones().of(dpid, port, vlan));
    }
    if (cases.isEmpty() || zones.containsValue(0)) {
      return;
    }
    edges.add(number);
    Condition here = is(Field.IN_PORT, number);
    out.entry(Table.INPUT_PORT, here).then(run(Table.SENDER_CLASS), run(Table.CHECK_SOURCE_MAC));
    // A receiver takes a frame with VLAN id 0 for untagged, while a firewall may let it by unread.
    out.exception(
            Table.INPUT_PORT,
            here,
            TAGGED,
            snapshot.encap().carriesHostTags() ? unset(TAG_ID) : all())
        .cookie(HOST_TAG_COOKIE)
        .stop();
    for (PortIngressClasses.Case each : cases) {
      out.ranked(Table.SENDER_CLASS, each.rank(), here, from(each.mac()), on(each.vlan()))
          .then(each.start().load(), run(Table.SENDER_ZONE));
    }
    out.ranked(Table.EGRESS, 2, is(OUT_PORT, number), here).stop();
    zones.forEach((vlan, zone) -> zone(number, vlan.orElse(null), zone));
  }

  /**
   * A VLAN that a policy names has its own zone, so no connection begun on another counts there.
   */
  private void zone(int port, @Nullable Integer vlan, int zone) {
    int rank = vlan == null ? 0 : 1;
    out.ranked(Table.SENDER_ZONE, rank, is(Field.IN_PORT, port), on(vlan)).then(load(ZONE, zone));
    ConntrackFlows.after(out, zone, CtCaller.INGRESS, is(MODE, Mode.TRY))
        .then(
            load(Field.IN_PORT.all(), port),
            run(Table.SENDER_CLASS),
            run(Table.READ_ENTRY),
            run(Table.FOLLOW_ENTRY));
    out.ranked(Table.EGRESS, rank, is(OUT_PORT, port), on(vlan))
        .then(load(ZONE, zone), FORGET_PORT, run(Table.NEEDS_RECEIVER_ENTRY));
    ConntrackFlows.after(out, zone, CtCaller.EGRESS)
        .then(
            load(OUT_PORT, port),
            load(ZONE, zone),
            FORGET_PORT,
            run(Table.LOAD_STEP),
            run(Table.READ_ENTRY),
            run(Table.CHECK_RECEIVER_ENTRY));
  }

  private static Condition from(@Nullable String mac) {
    return mac == null ? all() : is(Field.ETH_SRC, Wiring.parseMac(mac));
  }

  static Condition on(@Nullable Integer vlan) {
    return vlan == null ? all() : all(TAGGED, is(TAG_ID, vlan));
  }

  /** What becomes of the addresses that are not those of known {@link HostFlows}. */
  private void strangers() {
    if (edges.isEmpty()) {
      return;
    }
    out.cases(Table.CHECK_SOURCE_MAC).when(set(Field.ETH_SRC.slice(40, 1))).drop(DropReason.SENDER);
    PlacedBox.macs(snapshot.boxes())
        .forEach(
            mac ->
                out.entry(Table.CHECK_SOURCE_MAC, is(Field.ETH_SRC, mac)).drop(DropReason.SENDER));
    out.defaults(Table.CHECK_SOURCE_MAC)
        .when()
        .cookie(Fabric.HOST_COOKIE)
        .then(
            ControllerFlows.REPORT_HOST,
            run(snapshot.encap().numbersMacs() ? Table.PUNT_UNNUMBERED : Table.LAN_OR_POLICY));
    Cases unknown = out.defaults(Table.CLASS_BY_MAC);
    Action elsewhere = snapshot.program().ingressClasses().elsewhere().load();
    unknown.when(MULTICAST).then(elsewhere);
    unknown.otherwise(elsewhere, load(HOST_KNOWN, classes.uniform()));
  }

  /** Both ends of a link must have it on their tree, so two views of the tree make no loop. */
  private void flood() {
    Cases flooded = out.cases(Table.LOCATE_RECEIVER);
    flooded.when(is(MODE, Mode.FLOOD), set(ON_TREE)).then(run(Table.FLOOD));
    flooded.when(is(MODE, Mode.FLOOD)).stop();
    Action mode = load(MODE, Mode.FLOOD);
    Cases unknown = out.defaults(Table.LOCATE_RECEIVER);
    unknown.when(set(FROM_LINK)).then(FORGET_PORT, mode, run(Table.FLOOD));
    unknown.when().then(mode, run(Table.FLOOD));

    List<Action> actions =
        new ArrayList<>(
            List.of(
                run(Table.TRACK_DHCP_REQUEST),
                run(Table.FLOOD_LINKS),
                run(Table.FLOOD_ROUTED_BOXES)));
    for (int port : edges) {
      actions.add(
          new Action.Clone(List.of(load(OUT_PORT, port), load(IS_COPY, true), run(Table.EGRESS))));
    }
    out.entry(Table.FLOOD).then(actions);
  }
}
