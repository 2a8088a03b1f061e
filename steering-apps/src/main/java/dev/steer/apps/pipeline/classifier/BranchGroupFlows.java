package dev.steer.apps.pipeline.classifier;

import static dev.steer.apps.pipeline.dsl.Actions.load;
import static dev.steer.apps.pipeline.dsl.Actions.move;
import static dev.steer.apps.pipeline.dsl.Actions.pop;
import static dev.steer.apps.pipeline.dsl.Actions.push;
import static dev.steer.apps.pipeline.dsl.Actions.run;
import static dev.steer.apps.pipeline.dsl.Condition.is;
import static dev.steer.apps.pipeline.dsl.Condition.unset;
import static dev.steer.apps.pipeline.spec.Registers.MAY_REPLACE;
import static dev.steer.apps.pipeline.spec.Registers.SAME_STEP;
import static dev.steer.apps.pipeline.spec.Registers.STEP;
import static dev.steer.apps.pipeline.spec.Registers.THIS_WAY;

import dev.steer.apps.pipeline.dsl.FlowBuilder;
import dev.steer.apps.pipeline.input.PolicyProgram;
import dev.steer.apps.pipeline.spec.Table;
import java.util.HashMap;
import java.util.Map;

/**
 * Lets a connection change branch. An entry normally yields to no other step, but it does to one of
 * the same branching chain, since either is a way that its policy allows.
 */
public final class BranchGroupFlows {
  private BranchGroupFlows() {}

  public static void write(FlowBuilder out, PolicyProgram program) {
    Map<String, Integer> first = new HashMap<>();
    program
        .steps()
        .forEach(
            (step, id) -> {
              if (!step.family().isEmpty()) {
                out.entry(Table.STEP_TO_BRANCH_GROUP, is(STEP, id))
                    .then(load(STEP, first.computeIfAbsent(step.family(), key -> id)));
              }
            });
    if (first.isEmpty()) {
      return;
    }
    out.defaults(Table.MAY_REPLACE_STEP).otherwise(run(Table.CHECK_SAME_BRANCH_GROUP));
    out.entry(Table.CHECK_SAME_BRANCH_GROUP, unset(SAME_STEP))
        .then(
            push(STEP),
            push(THIS_WAY.step()),
            run(Table.STEP_TO_BRANCH_GROUP),
            push(STEP),
            move(THIS_WAY.step(), STEP),
            run(Table.STEP_TO_BRANCH_GROUP),
            pop(THIS_WAY.step()),
            run(Table.COMPARE_STEPS),
            move(SAME_STEP, MAY_REPLACE),
            load(SAME_STEP, false),
            pop(THIS_WAY.step()),
            pop(STEP));
  }
}
