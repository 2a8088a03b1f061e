package dev.steer.apps.pipeline.middlebox;

import static dev.steer.apps.pipeline.dsl.Actions.run;
import static dev.steer.apps.pipeline.dsl.Actions.sequence;

import dev.steer.apps.pipeline.dsl.FlowBuilder;
import dev.steer.apps.pipeline.input.PlacedBox;
import dev.steer.apps.pipeline.spec.Table;
import dev.steer.core.flow.Action;
import dev.steer.policy.table.Step;
import java.util.List;

/** A bump in the wire: frames go in and come out with their addresses unchanged. */
final class TransparentAttachment implements Attachment {
  @Override
  public boolean receive(
      FlowBuilder.Row port, PlacedBox box, Step.Side side, List<Action> identify) {
    port.then(sequence(identify, run(Table.FROM_BOX)));
    return true;
  }
}
