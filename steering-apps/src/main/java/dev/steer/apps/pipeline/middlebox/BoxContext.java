package dev.steer.apps.pipeline.middlebox;

import dev.steer.apps.pipeline.dsl.FlowBuilder;
import dev.steer.apps.pipeline.input.Snapshot;
import dev.steer.core.network.Switch;

/** One place where a box can carry a frame's label through. {@code BoxContexts} registers each. */
public interface BoxContext {
  /**
   * Writes the flows that put LABEL into a frame and take it out, through {@link BoxLabelFlows}. It
   * is called for each switch that has such a box.
   */
  void write(FlowBuilder out, Snapshot snapshot, Switch owner);
}
