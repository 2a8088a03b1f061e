package dev.steer.apps.pipeline.encap;

import static dev.steer.apps.pipeline.dsl.Actions.load;
import static dev.steer.apps.pipeline.dsl.Actions.run;
import static dev.steer.apps.pipeline.dsl.Condition.is;
import static dev.steer.apps.pipeline.spec.Registers.INSTANCE_ID;
import static dev.steer.apps.pipeline.spec.Registers.LABEL;
import static dev.steer.apps.pipeline.spec.Registers.STEP;

import dev.steer.apps.deployment.DeploymentIds;
import dev.steer.apps.pipeline.dsl.FlowBuilder;
import dev.steer.apps.pipeline.input.PolicyProgram;
import dev.steer.apps.pipeline.spec.DropReason;
import dev.steer.apps.pipeline.spec.Table;

/** Turns a step and an instance into the label that crosses a link, and back. */
public final class LinkLabelFlows {
  private LinkLabelFlows() {}

  public static void write(FlowBuilder out, PolicyProgram program, DeploymentIds.Label label) {
    int id = program.numbers().of(label);
    out.entry(Table.STEP_TO_LINK_LABEL, is(STEP, label.stepId()), is(INSTANCE_ID, label.instance()))
        .then(load(LABEL, id));
    out.entry(Table.LINK_LABEL_TO_STEP, is(LABEL, id))
        .then(
            load(STEP, label.stepId()),
            load(INSTANCE_ID, label.instance()),
            run(Table.LOAD_STEP),
            run(Table.LOCATE_INSTANCE));
  }

  /** A frame with no label, or an unknown one, is dropped by the switch that receives it. */
  public static void misses(FlowBuilder out) {
    out.defaults(Table.STEP_TO_LINK_LABEL).otherwise(load(LABEL, 0));
    out.miss(Table.DECAPSULATE).drop(DropReason.LABEL);
    out.miss(Table.LINK_LABEL_TO_STEP).drop(DropReason.LABEL);
  }
}
