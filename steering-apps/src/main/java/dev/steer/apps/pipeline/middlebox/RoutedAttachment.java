package dev.steer.apps.pipeline.middlebox;

import static dev.steer.apps.pipeline.dsl.Actions.load;
import static dev.steer.apps.pipeline.dsl.Actions.run;
import static dev.steer.apps.pipeline.dsl.Actions.sequence;
import static dev.steer.apps.pipeline.dsl.Condition.NEIGHBOURLY;
import static dev.steer.apps.pipeline.dsl.Condition.UNTAGGED;
import static dev.steer.apps.pipeline.dsl.Condition.all;
import static dev.steer.apps.pipeline.dsl.Condition.is;
import static dev.steer.apps.pipeline.dsl.Condition.within;
import static dev.steer.apps.pipeline.spec.Registers.INSTANCE_ID;
import static dev.steer.apps.pipeline.spec.Registers.MODE;
import static dev.steer.apps.pipeline.spec.Registers.STEP;

import dev.steer.apps.deployment.DeploymentIds;
import dev.steer.apps.fleet.Wiring;
import dev.steer.apps.pipeline.dsl.Condition;
import dev.steer.apps.pipeline.dsl.FlowBuilder;
import dev.steer.apps.pipeline.edge.ControllerFlows;
import dev.steer.apps.pipeline.input.PlacedBox;
import dev.steer.apps.pipeline.input.Snapshot;
import dev.steer.apps.pipeline.spec.DropReason;
import dev.steer.apps.pipeline.spec.Table;
import dev.steer.core.flow.Action;
import dev.steer.core.flow.Field;
import dev.steer.policy.model.BoxType;
import dev.steer.policy.model.Prefix;
import dev.steer.policy.model.Tagging;
import dev.steer.policy.table.Step;
import java.util.List;
import java.util.Optional;

/**
 * The box has MACs of its own. Frames are addressed to it, and it resolves addresses as a host
 * does.
 */
final class RoutedAttachment implements Attachment {
  static Optional<Prefix> address(PlacedBox box) {
    return Optional.ofNullable(box.wiring().ip()).map(Prefix::parseAddress);
  }

  @Override
  public void send(
      FlowBuilder.Rows rows,
      PlacedBox box,
      Step.Side side,
      List<Action> prepare,
      Action... output) {
    box.mac(side)
        .ifPresent(
            mac ->
                rows.entry()
                    .then(sequence(sequence(prepare, load(Field.ETH_DST.all(), mac)), output)));
    // Such a frame would come out as the box's own, and leave its chain.
    address(box).ifPresent(own -> rows.ranked(1, within(own, true)).drop(DropReason.SENDER));
  }

  /** Until the port's MAC is known, the controller gets a copy of each frame to learn it from. */
  @Override
  public boolean receive(
      FlowBuilder.Row port, PlacedBox box, Step.Side side, List<Action> identify) {
    if (box.mac(side).isPresent()) {
      port.then(sequence(identify, run(Table.FROM_BOX)));
    } else if (box.sharesPort()) {
      return false;
    } else {
      port.cookie(ControllerFlows.BOX_MAC_COOKIE)
          .then(sequence(identify, ControllerFlows.REPORT_HOST, run(Table.FROM_BOX)));
    }
    return true;
  }

  @Override
  public void ownTraffic(FlowBuilder out, Snapshot snapshot, PlacedBox box, Step.Side side) {
    Condition target = is(INSTANCE_ID, box.id());
    out.exception(Table.FROM_BOX, target, NEIGHBOURLY)
        .then(load(STEP, snapshot.program().id(DeploymentIds.PLAIN)), run(Table.START_STEP));
    // Even a dead box may send its own frames, or no check could find it alive again.
    address(box)
        .ifPresent(
            own -> {
              Condition itself = all(target, within(own, true), unlabelled(box, side, own));
              out.entry(Table.FROM_BOX, itself).then(run(Table.BOX_AS_SENDER));
              if (box.alive() && snapshot.zones().of(box.exit(side).dpid(), box.pool()) != 0) {
                BoxIcmpErrorFlows.fromAddress(out, all(itself, is(MODE, side)), own.family());
              }
            });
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
}
