package dev.steer.apps.pipeline.middlebox;

import static dev.steer.apps.pipeline.dsl.Actions.load;
import static dev.steer.apps.pipeline.dsl.Actions.move;
import static dev.steer.apps.pipeline.dsl.Actions.run;
import static dev.steer.apps.pipeline.dsl.Condition.is;
import static dev.steer.apps.pipeline.dsl.Condition.set;
import static dev.steer.apps.pipeline.dsl.Condition.unset;
import static dev.steer.apps.pipeline.spec.Registers.BACKUP;
import static dev.steer.apps.pipeline.spec.Registers.CONTESTED;
import static dev.steer.apps.pipeline.spec.Registers.CONTEXT;
import static dev.steer.apps.pipeline.spec.Registers.COPY;
import static dev.steer.apps.pipeline.spec.Registers.ENDING;
import static dev.steer.apps.pipeline.spec.Registers.HOP;
import static dev.steer.apps.pipeline.spec.Registers.NEXT;
import static dev.steer.apps.pipeline.spec.Registers.NO_STEP;
import static dev.steer.apps.pipeline.spec.Registers.ON_PATH;
import static dev.steer.apps.pipeline.spec.Registers.ORIGIN;
import static dev.steer.apps.pipeline.spec.Registers.PATH_NEXT;
import static dev.steer.apps.pipeline.spec.Registers.PAUSED;
import static dev.steer.apps.pipeline.spec.Registers.STEP;
import static dev.steer.apps.pipeline.spec.Registers.TAP;
import static dev.steer.apps.pipeline.spec.Registers.TARGET;
import static dev.steer.apps.pipeline.spec.Registers.UNDECIDED;

import dev.steer.apps.pipeline.dsl.FlowBuilder;
import dev.steer.apps.pipeline.dsl.FlowBuilder.Cases;
import dev.steer.apps.pipeline.spec.DropReason;
import dev.steer.apps.pipeline.spec.Registers.Ending;
import dev.steer.apps.pipeline.spec.Registers.Origin;
import dev.steer.apps.pipeline.spec.Table;
import dev.steer.apps.pipeline.transit.HashFlows;
import dev.steer.core.flow.Action;
import java.util.List;

/** Starts a frame's step: chooses an instance for a hop, or else delivers or drops the frame. */
public final class DispatchFlows {
  private DispatchFlows() {}

  public static void write(FlowBuilder out) {
    HashFlows.write(out);
    Cases dispatch = out.cases(Table.DISPATCH);
    dispatch.when(is(ORIGIN, Origin.PRIMER)).stop();
    dispatch.when(is(STEP, PATH_NEXT)).then(run(Table.PATH_NEXT));
    out.defaults(Table.BYPASS).otherwise(run(Table.DISPATCH));
    out.defaults(Table.DISPATCH)
        .otherwise(
            load(CONTEXT.field().slice(STEP.bits(), CONTEXT.bits() - STEP.bits()), 0),
            run(Table.STEP_INFO),
            run(Table.AIM));
    Cases aim = out.cases(Table.AIM);
    aim.when(set(HOP), set(TAP))
        .then(
            new Action.Clone(List.of(load(COPY, true), run(Table.SEEK))),
            move(NEXT, STEP),
            run(Table.DISPATCH));
    aim.when(set(HOP)).then(run(Table.PATH_START));
    aim.when(is(ENDING, Ending.DROP)).then(run(Table.DISCARD));
    aim.otherwise(run(Table.LOCATE));
    out.defaults(Table.PATH_START).otherwise(run(Table.SEEK));
    out.cases(Table.SEEK).otherwise(run(Table.CHOOSE), run(Table.CHOSEN));
    out.defaults(Table.BLANK).otherwise(run(Table.HASH));
    out.defaults(Table.CHOOSE).otherwise(load(TARGET, 0), load(BACKUP, 0));
    Cases chosen = out.cases(Table.CHOSEN);
    chosen.when(unset(TARGET)).then(run(Table.VACANT));
    chosen.otherwise(run(Table.LOCATE));
  }

  /** A frame whose MACs already hold a path does not begin another. */
  public static void keepPath(FlowBuilder out) {
    out.cases(Table.PATH_START).when(is(STEP, ON_PATH)).then(run(Table.SEEK));
  }

  /** Drops the frames whose step leads nowhere, each under its reason. */
  public static void misses(FlowBuilder out) {
    Cases discard = out.cases(Table.DISCARD);
    discard.when(is(STEP, NO_STEP)).drop(DropReason.UNCLAIMED);
    discard.when(is(STEP, UNDECIDED)).drop(DropReason.FRAGMENT);
    discard.when(is(STEP, PAUSED)).drop(DropReason.FENCE);
    discard.when(is(STEP, CONTESTED)).drop(DropReason.AMBIGUOUS);
    discard.when().drop(DropReason.POLICY);
    out.miss(Table.VACANT, unset(TAP)).drop(DropReason.NO_INSTANCE);
  }
}
