package dev.steer.apps.pipeline.middlebox;

import static dev.steer.apps.pipeline.dsl.Actions.FORGET_PORT;
import static dev.steer.apps.pipeline.dsl.Actions.load;
import static dev.steer.apps.pipeline.dsl.Actions.run;
import static dev.steer.apps.pipeline.dsl.Condition.IP;
import static dev.steer.apps.pipeline.dsl.Condition.NEIGHBOURLY;
import static dev.steer.apps.pipeline.dsl.Condition.TAGGED;
import static dev.steer.apps.pipeline.dsl.Condition.UNWRITABLE;
import static dev.steer.apps.pipeline.dsl.Condition.all;
import static dev.steer.apps.pipeline.dsl.Condition.either;
import static dev.steer.apps.pipeline.dsl.Condition.is;
import static dev.steer.apps.pipeline.dsl.Condition.within;
import static dev.steer.apps.pipeline.spec.Registers.BOX_MARKS;
import static dev.steer.apps.pipeline.spec.Registers.DST_SWITCH;
import static dev.steer.apps.pipeline.spec.Registers.ENDING;
import static dev.steer.apps.pipeline.spec.Registers.HOST_KNOWN;
import static dev.steer.apps.pipeline.spec.Registers.INSTANCE_ID;
import static dev.steer.apps.pipeline.spec.Registers.INSTANCE_MARK;
import static dev.steer.apps.pipeline.spec.Registers.MODE;
import static dev.steer.apps.pipeline.spec.Registers.OUT_PORT;
import static dev.steer.apps.pipeline.spec.Registers.SIDE;
import static dev.steer.apps.pipeline.spec.Registers.ZONE;

import dev.steer.apps.fleet.Wiring;
import dev.steer.apps.pipeline.conntrack.ConntrackFlows;
import dev.steer.apps.pipeline.dsl.Condition;
import dev.steer.apps.pipeline.dsl.FlowBuilder;
import dev.steer.apps.pipeline.edge.EdgeTables;
import dev.steer.apps.pipeline.edge.LanFlows;
import dev.steer.apps.pipeline.input.PlacedBox;
import dev.steer.apps.pipeline.input.PolicyProgram;
import dev.steer.apps.pipeline.input.Snapshot;
import dev.steer.apps.pipeline.spec.DropReason;
import dev.steer.apps.pipeline.spec.Registers.CtCaller;
import dev.steer.apps.pipeline.spec.Registers.Ending;
import dev.steer.apps.pipeline.spec.Table;
import dev.steer.core.flow.Action;
import dev.steer.core.flow.Field;
import dev.steer.core.flow.Flow;
import dev.steer.core.network.Endpoint;
import dev.steer.policy.model.Tagging;
import dev.steer.policy.table.Step;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.TreeSet;

/**
 * Boxes as the ends of connections. A routed box resolves addresses and is addressed like a host,
 * and what any box originates or has rewritten is classified from its type.
 */
public final class BoxEndpointFlows {
  private final Snapshot snapshot;
  private final PolicyProgram program;
  private final long dpid;
  private final FlowBuilder out = new FlowBuilder();
  private final Set<Integer> routedPorts = new TreeSet<>();
  private final Set<Long> addressed = new HashSet<>();

  private BoxEndpointFlows(Snapshot snapshot, long dpid) {
    this.snapshot = snapshot;
    this.program = snapshot.program();
    this.dpid = dpid;
  }

  public static List<Flow> flows(Snapshot snapshot, long dpid) {
    BoxEndpointFlows ends = new BoxEndpointFlows(snapshot, dpid);
    snapshot.boxes().stream().filter(PlacedBox::holdsPorts).forEach(ends::write);
    ends.out
        .entry(Table.FLOOD_ROUTED_BOXES, NEIGHBOURLY)
        .then(ends.routedPorts.stream().<Action>map(Action.Output::new).toList());
    return ends.out.flows();
  }

  private void write(PlacedBox box) {
    boolean routed = box.wiring().routed();
    if (!routed && !program.ingressClasses().names(box.pool().type())) {
      return;
    }
    int zone = snapshot.zones().ofEnds(dpid, box.pool());
    Action start = program.ingressClasses().ofType(box.pool().type()).load();
    for (Step.Side side : box.sides()) {
      if (zone != 0 && box.exit(side).dpid() == dpid) {
        originate(box, side, zone, start);
      }
      // Two boxes that claim one MAC cannot both be reached; the first by name is.
      box.mac(side)
          .ifPresent(
              mac -> {
                if (addressed.add(mac)) {
                  deliver(box, side, mac, zone);
                  EdgeTables.classOfMac(out, mac).then(start, load(HOST_KNOWN, true));
                  EdgeTables.onlyOpener(out, mac, opensItself(box));
                }
              });
    }
  }

  /**
   * As on a frame that crossed the box, the side is the one opposite to the port that it left by.
   */
  private void originate(PlacedBox box, Step.Side side, int zone, Action start) {
    Condition target = is(INSTANCE_ID, box.id());
    EdgeTables.classOfBox(out, box.id()).then(start, load(ZONE, zone));
    ConntrackFlows.after(out, zone, CtCaller.INGRESS, target, is(MODE, side))
        .then(
            load(Field.IN_PORT.all(), box.exit(side).port()),
            load(SIDE, side),
            run(Table.LOAD_INSTANCE),
            run(Table.CHECK_PINNED),
            run(Table.SENDER_CLASS),
            run(Table.READ_ENTRY),
            run(Table.FOLLOW_ENTRY));
    if (box.wiring().routed()) {
      routedPorts.add(box.exit(side).port());
    }
    Attachment.of(box).ownTraffic(out, snapshot, box, side);
  }

  /** Given a reply's header turned round, whether no host behind the box can have sent that. */
  private static Condition opensItself(PlacedBox box) {
    return box.pool().terminal()
        ? all()
        : RoutedAttachment.address(box)
            .filter(own -> box.wiring().rewrites().isEmpty())
            .map(own -> within(own, true))
            .orElse(either());
  }

  /** A router is given nothing to forward except by a chain that names it. */
  private void deliver(PlacedBox box, Step.Side side, long mac, int zone) {
    Endpoint at = box.entry(side);
    FlowBuilder.Rows rows = EdgeTables.deliverTo(out, mac);
    if (at.dpid() != dpid) {
      rows.entry()
          .then(load(DST_SWITCH, snapshot.zones().of(at.dpid())), run(Table.ROUTE_TO_SWITCH));
      return;
    }
    Condition meant =
        box.pool().role() == Step.Role.TERMINAL
            ? IP
            : either(
                is(ENDING, Ending.RETURN),
                RoutedAttachment.address(box).map(own -> within(own, false)).orElse(either()));
    rows.ranked(3, NEIGHBOURLY).then(new Action.Output(at.port()));
    rows.entry().stop();
    if (box.pool().terminal()) {
      // The default lets such a request by because it goes only where a broadcast would.
      rows.ranked(3, LanFlows.dhcpRequest()).drop(DropReason.POLICY);
    }
    if (zone == 0) {
      return;
    }
    // A NAT forwards what is sent to its own address, so that must bring no label with it.
    Wiring wiring = box.wiring();
    Condition forged =
        either(
            wiring.trustsHeader() ? UNWRITABLE : either(),
            wiring.carries(Tagging.Field.VLAN) ? TAGGED : either());
    rows.ranked(2, forged).drop(DropReason.LABEL);
    rows.ranked(1, meant)
        .then(
            load(INSTANCE_ID, box.id()),
            load(OUT_PORT, at.port()),
            load(ZONE, zone),
            load(BOX_MARKS, wiring.marks() || wiring.carries(Tagging.Field.DSCP)),
            run(
                wiring.carries(Tagging.Field.FLOW_LABEL)
                    ? Table.CLEAR_ORIGIN_NUMBER
                    : Table.CLEAR_DSCP),
            FORGET_PORT,
            run(Table.NEEDS_RECEIVER_ENTRY));
    ConntrackFlows.after(
            out, zone, CtCaller.EGRESS, is(INSTANCE_ID, box.id()), is(Field.ETH_DST, mac))
        .then(
            load(OUT_PORT, at.port()),
            load(ZONE, zone),
            load(INSTANCE_MARK, box.mark()),
            FORGET_PORT,
            run(Table.LOAD_STEP),
            run(Table.READ_ENTRY),
            run(Table.CHECK_RECEIVER_ENTRY));
  }
}
