package dev.steer.apps.pipeline.edge;

import static dev.steer.apps.pipeline.dsl.Actions.run;
import static dev.steer.apps.pipeline.dsl.Condition.is;
import static dev.steer.apps.pipeline.spec.Registers.INSTANCE_ID;
import static dev.steer.apps.pipeline.spec.Registers.ORIGIN;

import dev.steer.apps.pipeline.dsl.Condition;
import dev.steer.apps.pipeline.dsl.FlowBuilder;
import dev.steer.apps.pipeline.spec.DropReason;
import dev.steer.apps.pipeline.spec.Registers.Origin;
import dev.steer.apps.pipeline.spec.Table;
import dev.steer.core.flow.Field;

/** The places in the edge's tables that links and boxes may fill. */
public final class EdgeTables {
  /** Above the four ranks that a host's port uses. */
  private static final int BOX_RANK = 4;

  private EdgeTables() {}

  /** The flow at which all frames begin. */
  public static void start(FlowBuilder out) {
    out.entry(Table.START).then(run(Table.INPUT_PORT));
  }

  /** Starts the flow that takes the frames of a link's port or a box's. */
  public static FlowBuilder.Row port(FlowBuilder out, Condition... conditions) {
    return out.entry(Table.INPUT_PORT, conditions);
  }

  /** Shuts every port to all but steer's own frames. */
  public static void shutPorts(FlowBuilder out) {
    out.ranked(Table.INPUT_PORT, 2).drop(DropReason.CUT_OFF);
  }

  /** The flows that deliver the frames for a box's MAC. */
  public static FlowBuilder.Rows deliverTo(FlowBuilder out, long mac) {
    return out.rows(Table.LOCATE_RECEIVER, is(Field.ETH_DST, mac));
  }

  /** Starts the flow that loads the ingress class and the zone of what an instance originates. */
  public static FlowBuilder.Row classOfBox(FlowBuilder out, int instance) {
    return out.ranked(Table.SENDER_CLASS, BOX_RANK, is(INSTANCE_ID, instance));
  }

  /** Starts the flow that loads the ingress class of a box that a frame is addressed to. */
  public static FlowBuilder.Row classOfMac(FlowBuilder out, long mac) {
    return out.entry(Table.CLASS_BY_MAC, is(Field.ETH_DST, mac));
  }

  /** Says that no host behind a box's MAC can have opened the connections that fit. */
  public static void onlyOpener(FlowBuilder out, long mac, Condition connections) {
    out.entry(Table.TRY_EACH_OPENER, is(Field.ETH_DST, mac), connections).stop();
  }

  /** Drops the frames of closed ports, and the fragments that the controller could not place. */
  public static void misses(FlowBuilder out) {
    out.miss(Table.INPUT_PORT).drop(DropReason.CLOSED_PORT);
    out.miss(Table.PUNT_FRAGMENT, is(ORIGIN, Origin.RETRY)).drop(DropReason.FRAGMENT);
  }
}
