package dev.steer.apps.pipeline.middlebox;

import static dev.steer.apps.pipeline.dsl.Actions.load;
import static dev.steer.apps.pipeline.dsl.Actions.run;
import static dev.steer.apps.pipeline.dsl.Condition.all;
import static dev.steer.apps.pipeline.dsl.Condition.is;
import static dev.steer.apps.pipeline.spec.Registers.CONTEXT_KIND;
import static dev.steer.apps.pipeline.spec.Registers.HOME;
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
    choose(out, label.stepId()).then(load(LABEL, id), run(Table.CONTEXT_IN));
    out.entry(
            Table.EXIT_LABEL,
            is(LABEL, id),
            is(HOME, program.numbers().of(hop.pool())),
            BoxExitFlows.entered(hop))
        .then(load(STEP, label.stepId()), run(Table.STEP_INFO), run(Table.EXIT_LABELLED));
  }

  /** Starts the flow that chooses what a frame on a step carries into its box. */
  public static FlowBuilder.Row choose(FlowBuilder out, int step, Condition... conditions) {
    return out.entry(Table.THROUGH, is(STEP, step), all(conditions));
  }

  /** Starts a flow that puts the label into a frame for a box with this context. */
  public static FlowBuilder.Row push(
      FlowBuilder out, BoxType.Context context, Condition... conditions) {
    return out.entry(Table.CONTEXT_IN, is(CONTEXT_KIND, context), all(conditions));
  }

  /** The flows that take the label out of a frame from a box with this context. */
  public static FlowBuilder.Rows pop(FlowBuilder out, BoxType.Context context) {
    return out.rows(Table.CONTEXT_OUT, is(CONTEXT_KIND, context));
  }

  /** A frame that comes out of a box with no step, or an unknown label, is dropped. */
  public static void misses(FlowBuilder out) {
    out.miss(Table.EXIT).drop(DropReason.UNCLAIMED);
    out.miss(Table.CONTEXT_OUT).drop(DropReason.LABEL);
    out.miss(Table.EXIT_LABEL).drop(DropReason.LABEL);
  }
}
