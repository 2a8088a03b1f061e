package dev.steer.apps.pipeline.middlebox;

import static dev.steer.apps.pipeline.dsl.Actions.load;
import static dev.steer.apps.pipeline.dsl.Actions.run;
import static dev.steer.apps.pipeline.dsl.Condition.all;
import static dev.steer.apps.pipeline.dsl.Condition.is;
import static dev.steer.apps.pipeline.spec.Registers.BOX_CONTEXT;
import static dev.steer.apps.pipeline.spec.Registers.BOX_POOL;
import static dev.steer.apps.pipeline.spec.Registers.LABEL;
import static dev.steer.apps.pipeline.spec.Registers.STEP;

import dev.steer.apps.deployment.DeploymentIds;
import dev.steer.apps.pipeline.dsl.Condition;
import dev.steer.apps.pipeline.dsl.FlowBuilder;
import dev.steer.apps.pipeline.input.PolicyProgram;
import dev.steer.apps.pipeline.spec.DropReason;
import dev.steer.apps.pipeline.spec.Table;
import dev.steer.policy.model.BoxType;
import dev.steer.policy.table.Step;

/**
 * Turns a step into the label that a box carries, and back. Each kind of context adds the flows
 * that put the label into the frame and take it out.
 */
public final class BoxLabelFlows {
  private BoxLabelFlows() {}

  public static void write(
      FlowBuilder out, PolicyProgram program, DeploymentIds.Label label, Step.Hop hop) {
    int id = program.numbers().of(label);
    choose(out, label.stepId()).then(load(LABEL, id), run(Table.PUSH_BOX_LABEL));
    out.entry(
            Table.BOX_LABEL_TO_STEP,
            is(LABEL, id),
            is(BOX_POOL, program.numbers().of(hop.pool())),
            BoxExitFlows.entered(hop))
        .then(load(STEP, label.stepId()), run(Table.LOAD_STEP), run(Table.EXIT_BY_LABEL));
  }

  /** Starts the flow that chooses what a frame on a step carries into its box. */
  public static FlowBuilder.Row choose(FlowBuilder out, int step, Condition... conditions) {
    return out.entry(Table.STEP_TO_BOX_LABEL, is(STEP, step), all(conditions));
  }

  /** Starts a flow that puts the label into a frame for a box with this context. */
  public static FlowBuilder.Row push(
      FlowBuilder out, BoxType.Context context, Condition... conditions) {
    return out.entry(Table.PUSH_BOX_LABEL, is(BOX_CONTEXT, context), all(conditions));
  }

  /** The flows that take the label out of a frame from a box with this context. */
  public static FlowBuilder.Rows pop(FlowBuilder out, BoxType.Context context) {
    return out.rows(Table.POP_BOX_LABEL, is(BOX_CONTEXT, context));
  }

  /** A frame that comes out of a box with no step, or an unknown label, is dropped. */
  public static void misses(FlowBuilder out) {
    out.miss(Table.BOX_EXIT).drop(DropReason.UNCLAIMED);
    out.miss(Table.POP_BOX_LABEL).drop(DropReason.LABEL);
    out.miss(Table.BOX_LABEL_TO_STEP).drop(DropReason.LABEL);
  }
}
