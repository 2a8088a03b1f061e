package dev.steer.apps.pipeline.encap;

import static dev.steer.apps.pipeline.dsl.Actions.load;
import static dev.steer.apps.pipeline.dsl.Actions.run;
import static dev.steer.apps.pipeline.dsl.Condition.is;
import static dev.steer.apps.pipeline.spec.Registers.LABEL;
import static dev.steer.apps.pipeline.spec.Registers.STEP;
import static dev.steer.apps.pipeline.spec.Registers.TARGET;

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
    out.entry(Table.TO_LABEL, is(STEP, label.stepId()), is(TARGET, label.instance()))
        .then(load(LABEL, id));
    out.entry(Table.FROM_LABEL, is(LABEL, id))
        .then(
            load(STEP, label.stepId()),
            load(TARGET, label.instance()),
            run(Table.STEP_INFO),
            run(Table.LOCATE));
  }

  /** A frame with no label, or an unknown one, is dropped by the switch that receives it. */
  public static void misses(FlowBuilder out) {
    out.defaults(Table.TO_LABEL).otherwise(load(LABEL, 0));
    out.miss(Table.LINK_IN).drop(DropReason.LABEL);
    out.miss(Table.FROM_LABEL).drop(DropReason.LABEL);
  }
}
