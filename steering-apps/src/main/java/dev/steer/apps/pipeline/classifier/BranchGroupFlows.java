package dev.steer.apps.pipeline.classifier;

import static dev.steer.apps.pipeline.dsl.Actions.load;
import static dev.steer.apps.pipeline.dsl.Actions.move;
import static dev.steer.apps.pipeline.dsl.Actions.pop;
import static dev.steer.apps.pipeline.dsl.Actions.push;
import static dev.steer.apps.pipeline.dsl.Actions.run;
import static dev.steer.apps.pipeline.dsl.Condition.is;
import static dev.steer.apps.pipeline.dsl.Condition.unset;
import static dev.steer.apps.pipeline.spec.Registers.HELD;
import static dev.steer.apps.pipeline.spec.Registers.SAME;
import static dev.steer.apps.pipeline.spec.Registers.STEP;
import static dev.steer.apps.pipeline.spec.Registers.YIELDS;

import dev.steer.apps.pipeline.dsl.FlowBuilder;
import dev.steer.apps.pipeline.input.PolicyProgram;
import dev.steer.apps.pipeline.spec.Table;
import java.util.HashMap;
import java.util.Map;

/**
 * Lets a connection change branch. A record normally yields to no other step, but it does to one of
 * the same branching chain, since either is a way that its policy allows.
 */
public final class BranchGroupFlows {
  private BranchGroupFlows() {}

  public static void write(FlowBuilder out, PolicyProgram program) {
    Map<String, Integer> eldest = new HashMap<>();
    program
        .steps()
        .forEach(
            (step, id) -> {
              if (!step.family().isEmpty()) {
                out.entry(Table.FAMILY, is(STEP, id))
                    .then(load(STEP, eldest.computeIfAbsent(step.family(), key -> id)));
              }
            });
    if (eldest.isEmpty()) {
      return;
    }
    out.defaults(Table.HANDOVER).otherwise(run(Table.KINDRED));
    out.entry(Table.KINDRED, unset(SAME))
        .then(
            push(STEP),
            push(HELD.step()),
            run(Table.FAMILY),
            push(STEP),
            move(HELD.step(), STEP),
            run(Table.FAMILY),
            pop(HELD.step()),
            run(Table.COMPARE),
            move(SAME, YIELDS),
            load(SAME, false),
            pop(HELD.step()),
            pop(STEP));
  }
}
