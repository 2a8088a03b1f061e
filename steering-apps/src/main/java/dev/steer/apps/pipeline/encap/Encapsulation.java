package dev.steer.apps.pipeline.encap;

import dev.steer.apps.pipeline.dsl.FlowBuilder;
import dev.steer.apps.pipeline.input.Snapshot;
import dev.steer.core.network.Switch;

/**
 * One way to carry a step across a link. Inside a switch a frame is always as its sender made it.
 *
 * <p>A carrier fills two tables. {@code Table#LINK_OUT} wraps the frame with its STEP, TARGET, MODE
 * and DETOURED, and sends it out of port OUT. {@code Table#LINK_IN} drops whatever is not so
 * wrapped, restores the frame and those registers, and goes on to {@code Table#LOCATE}.
 */
public interface Encapsulation {
  void write(FlowBuilder out, Snapshot snapshot, Switch owner);
}
