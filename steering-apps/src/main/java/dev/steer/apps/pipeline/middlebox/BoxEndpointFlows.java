package dev.steer.apps.pipeline.middlebox;

import static dev.steer.apps.pipeline.dsl.Actions.FORGET_PORT;
import static dev.steer.apps.pipeline.dsl.Actions.load;
import static dev.steer.apps.pipeline.dsl.Actions.run;
import static dev.steer.apps.pipeline.dsl.Condition.IP;
import static dev.steer.apps.pipeline.dsl.Condition.NEIGHBOURLY;
import static dev.steer.apps.pipeline.dsl.Condition.TAGGED;
import static dev.steer.apps.pipeline.dsl.Condition.UNTAGGED;
import static dev.steer.apps.pipeline.dsl.Condition.UNWRITABLE;
import static dev.steer.apps.pipeline.dsl.Condition.all;
import static dev.steer.apps.pipeline.dsl.Condition.either;
import static dev.steer.apps.pipeline.dsl.Condition.is;
import static dev.steer.apps.pipeline.dsl.Condition.within;
import static dev.steer.apps.pipeline.spec.Registers.DESTINATION;
import static dev.steer.apps.pipeline.spec.Registers.ENDING;
import static dev.steer.apps.pipeline.spec.Registers.HOST_KNOWN;
import static dev.steer.apps.pipeline.spec.Registers.MARK;
import static dev.steer.apps.pipeline.spec.Registers.MARKING;
import static dev.steer.apps.pipeline.spec.Registers.MODE;
import static dev.steer.apps.pipeline.spec.Registers.OUT;
import static dev.steer.apps.pipeline.spec.Registers.SIDE;
import static dev.steer.apps.pipeline.spec.Registers.STAGE;
import static dev.steer.apps.pipeline.spec.Registers.STEP;
import static dev.steer.apps.pipeline.spec.Registers.TARGET;
import static dev.steer.apps.pipeline.spec.Registers.ZONE;

import dev.steer.apps.deployment.DeploymentIds;
import dev.steer.apps.fleet.Wiring;
import dev.steer.apps.pipeline.classifier.PolicyFlows;
import dev.steer.apps.pipeline.dsl.Condition;
import dev.steer.apps.pipeline.dsl.FlowBuilder;
import dev.steer.apps.pipeline.edge.LanFlows;
import dev.steer.apps.pipeline.input.PlacedBox;
import dev.steer.apps.pipeline.input.Snapshot;
import dev.steer.apps.pipeline.spec.DropReason;
import dev.steer.apps.pipeline.spec.Registers.Ending;
import dev.steer.apps.pipeline.spec.Registers.Stage;
import dev.steer.apps.pipeline.spec.Table;
import dev.steer.core.flow.Action;
import dev.steer.core.flow.Field;
import dev.steer.core.flow.Flow;
import dev.steer.core.network.Endpoint;
import dev.steer.policy.model.BoxType;
import dev.steer.policy.model.Prefix;
import dev.steer.policy.model.Tagging;
import dev.steer.policy.table.Step;
import java.util.HashSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.TreeSet;

/**
 * Boxes as the ends of connections. A routed box resolves addresses and is addressed like a host,
 * and what any box originates or has rewritten is classified from its type.
 */
public final class BoxEndpointFlows {
  private final Snapshot snapshot;
  private final PolicyFlows program;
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
        .entry(Table.FLOOD_BOXES, NEIGHBOURLY)
        .then(ends.routedPorts.stream().<Action>map(Action.Output::new).toList());
    return ends.out.flows();
  }

  static Optional<Prefix> address(PlacedBox box) {
    return Optional.ofNullable(box.wiring().ip()).map(Prefix::parseAddress);
  }

  private void write(PlacedBox box) {
    boolean routed = box.wiring().routed();
    if (!routed && !program.starts().names(box.pool().type())) {
      return;
    }
    int zone = snapshot.zones().ofEnds(dpid, box.pool());
    Action start = program.starts().ofType(box.pool().type()).load();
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
                  out.entry(Table.HOST_INFO, is(Field.ETH_DST, mac))
                      .then(start, load(HOST_KNOWN, true));
                  out.entry(Table.OTHER_OPENERS, is(Field.ETH_DST, mac), opensItself(box)).stop();
                }
              });
    }
  }

  /**
   * As on a frame that crossed the box, the side is the one opposite to the port that it left by.
   */
  private void originate(PlacedBox box, Step.Side side, int zone, Action start) {
    Condition target = is(TARGET, box.id());
    out.ranked(Table.EDGE_INFO, 4, target).then(start, load(ZONE, zone));
    out.entry(
            Table.PLACE, is(Field.CT_ZONE, zone), is(STAGE, Stage.INGRESS), target, is(MODE, side))
        .then(
            load(Field.IN_PORT.all(), box.exit(side).port()),
            load(SIDE, side),
            run(Table.BOX_INFO),
            run(Table.BOX_MARKED),
            run(Table.EDGE_INFO),
            run(Table.READ),
            run(Table.RECALL));
    if (box.wiring().routed()) {
      routedPorts.add(box.exit(side).port());
      out.exception(Table.BOX_OWN, target, NEIGHBOURLY)
          .then(load(STEP, program.id(DeploymentIds.PLAIN)), run(Table.DISPATCH));
      // Even a dead box speaks for itself, or no check could find it alive again.
      address(box)
          .ifPresent(
              own -> {
                Condition itself = all(target, within(own, true), unlabelled(box, side, own));
                out.entry(Table.BOX_OWN, itself).then(run(Table.ORIGINATE));
                if (box.alive() && snapshot.zones().of(dpid, box.pool()) != 0) {
                  BoxIcmpErrorFlows.fromAddress(out, all(itself, is(MODE, side)), own.family());
                }
              });
    }
  }

  /** Given a reply's header turned round, whether no host behind the box can have sent that. */
  private static Condition opensItself(PlacedBox box) {
    return box.pool().terminal()
        ? all()
        : address(box)
            .filter(own -> box.wiring().rewrites().isEmpty())
            .map(own -> within(own, true))
            .orElse(either());
  }

  /** A NAT may give requests its own address, and only their label tells them from its own. */
  private static Condition unlabelled(PlacedBox box, Step.Side side, Prefix own) {
    Wiring wiring = box.wiring();
    if (side != Step.Side.IN || !wiring.rewrites().contains(BoxType.Rewrite.SRC)) {
      return all();
    }
    if (wiring.carries(Tagging.Field.FLOW_LABEL) && own.family() == Prefix.Family.IPV6) {
      return is(Field.IPV6_LABEL, 0);
    }
    if (wiring.carries(Tagging.Field.DSCP)) {
      return is(Field.IP_DSCP, 0);
    }
    return wiring.carries(Tagging.Field.VLAN) ? UNTAGGED : all();
  }

  /** A router is given nothing to forward except by a chain that names it. */
  private void deliver(PlacedBox box, Step.Side side, long mac, int zone) {
    Endpoint at = box.entry(side);
    Condition to = is(Field.ETH_DST, mac);
    if (at.dpid() != dpid) {
      out.entry(Table.DELIVER, to)
          .then(load(DESTINATION, snapshot.zones().of(at.dpid())), run(Table.ROUTE));
      return;
    }
    Condition meant =
        box.pool().role() == Step.Role.TERMINAL
            ? IP
            : either(
                is(ENDING, Ending.RETURN),
                address(box).map(own -> within(own, false)).orElse(either()));
    out.ranked(Table.DELIVER, 3, to, NEIGHBOURLY).then(new Action.Output(at.port()));
    out.entry(Table.DELIVER, to).stop();
    if (box.pool().terminal()) {
      // The default lets such a request by because it goes only where a broadcast would.
      out.ranked(Table.DELIVER, 3, to, LanFlows.dhcpRequest()).drop(DropReason.POLICY);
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
    out.ranked(Table.DELIVER, 2, to, forged).drop(DropReason.LABEL);
    out.exception(Table.DELIVER, to, meant)
        .then(
            load(TARGET, box.id()),
            load(OUT, at.port()),
            load(ZONE, zone),
            load(MARKING, wiring.marks() || wiring.carries(Tagging.Field.DSCP)),
            run(wiring.carries(Tagging.Field.FLOW_LABEL) ? Table.FORGET_SENDER : Table.UNMARK),
            FORGET_PORT,
            run(Table.HAND_OVER));
    out.entry(
            Table.PLACE, is(Field.CT_ZONE, zone), is(STAGE, Stage.EGRESS), is(TARGET, box.id()), to)
        .then(
            load(OUT, at.port()),
            load(ZONE, zone),
            load(MARK, box.mark()),
            FORGET_PORT,
            run(Table.STEP_INFO),
            run(Table.READ),
            run(Table.GRANT));
  }
}
