package dev.steer.apps.pipeline.middlebox;

import static dev.steer.apps.pipeline.dsl.Actions.sequence;

import dev.steer.apps.pipeline.dsl.FlowBuilder;
import dev.steer.apps.pipeline.input.PlacedBox;
import dev.steer.apps.pipeline.input.Snapshot;
import dev.steer.core.flow.Action;
import dev.steer.policy.table.Step;
import java.util.List;

/** One way to join a box to a switch: how frames are handed to it, and how they come back. */
interface Attachment {
  /** The implementation of each value of a type's {@code attach}. */
  static Attachment of(PlacedBox box) {
    return switch (box.wiring().attach()) {
      case TRANSPARENT -> new TransparentAttachment();
      case ROUTED -> new RoutedAttachment();
      case TAP -> new TapAttachment();
    };
  }

  /**
   * Writes the flows that put a frame into the box by one side. With none, it gets no frames.
   *
   * @param rows the box's part of {@code Table.OUTPUT_TO_BOX}, in which ranks 0 and 1 are free
   * @param prepare comes before any change to the frame
   * @param output counts the frame and sends it out of the port
   */
  default void send(
      FlowBuilder.Rows rows,
      PlacedBox box,
      Step.Side side,
      List<Action> prepare,
      Action... output) {
    rows.entry().then(sequence(prepare, output));
  }

  /**
   * Completes the flow for the frames that come out of the box's port on one side.
   *
   * @param identify loads the registers that say which box and side that is
   * @return false if no frame is to be taken from that port
   */
  boolean receive(FlowBuilder.Row port, PlacedBox box, Step.Side side, List<Action> identify);

  /**
   * Writes the flows that tell the box's own frames from those that crossed it.
   *
   * @param side the one opposite to the port that they come out of
   */
  default void ownTraffic(FlowBuilder out, Snapshot snapshot, PlacedBox box, Step.Side side) {}
}
