package dev.steer.apps.pipeline.input;

import dev.steer.apps.pipeline.dsl.FlowBuilder;
import dev.steer.core.network.Framing;
import dev.steer.core.network.Switch;

/**
 * One way to carry a frame's step across a link. Inside a switch a frame is always as its sender
 * made it. Each implementation is registered in {@code Encap}.
 */
public interface Encapsulation {
  /**
   * Fills two tables. {@code Table.ENCAPSULATE} wraps the frame with its STEP, INSTANCE_ID, MODE
   * and DETOURED, and sends it out of OUT_PORT. {@code Table.DECAPSULATE} restores the frame and
   * those registers, and goes on to {@code Table.LOCATE_INSTANCE}. Whatever it does not match is
   * dropped.
   */
  void write(FlowBuilder out, Snapshot snapshot, Switch owner);

  /** What its frames ask of a link. */
  Framing framing();

  /** Whether frames that their hosts have tagged can cross the network. */
  boolean carriesHostTags();

  /** Ends "the link between A and B ...", for a link that loses its frames whatever their size. */
  String linkFault();

  /** Whether a MAC must have a number before frames from it can cross a link. */
  default boolean numbersMacs() {
    return false;
  }

  /** Whether a switch that only passes a frame on must look its label up to find where it goes. */
  default boolean needsLabelsInTransit() {
    return true;
  }

  /** The name that {@code --encap} takes. */
  @Override
  String toString();
}
