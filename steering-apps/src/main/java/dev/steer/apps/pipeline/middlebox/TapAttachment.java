package dev.steer.apps.pipeline.middlebox;

import dev.steer.apps.pipeline.dsl.FlowBuilder;
import dev.steer.apps.pipeline.input.PlacedBox;
import dev.steer.core.flow.Action;
import dev.steer.policy.table.Step;
import java.util.List;

/** The box gets a copy of each frame, and nothing that it sends is taken. */
final class TapAttachment implements Attachment {
  @Override
  public boolean receive(
      FlowBuilder.Row port, PlacedBox box, Step.Side side, List<Action> identify) {
    return false;
  }
}
