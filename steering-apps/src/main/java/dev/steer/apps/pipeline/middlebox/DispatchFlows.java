package dev.steer.apps.pipeline.middlebox;

import static dev.steer.apps.pipeline.dsl.Actions.load;
import static dev.steer.apps.pipeline.dsl.Actions.move;
import static dev.steer.apps.pipeline.dsl.Actions.run;
import static dev.steer.apps.pipeline.dsl.Condition.is;
import static dev.steer.apps.pipeline.dsl.Condition.set;
import static dev.steer.apps.pipeline.dsl.Condition.unset;
import static dev.steer.apps.pipeline.spec.Registers.AMBIGUOUS;
import static dev.steer.apps.pipeline.spec.Registers.BACKUP;
import static dev.steer.apps.pipeline.spec.Registers.ENDING;
import static dev.steer.apps.pipeline.spec.Registers.INSTANCE_ID;
import static dev.steer.apps.pipeline.spec.Registers.IS_COPY;
import static dev.steer.apps.pipeline.spec.Registers.IS_HOP;
import static dev.steer.apps.pipeline.spec.Registers.IS_TAP;
import static dev.steer.apps.pipeline.spec.Registers.NEXT_STEP;
import static dev.steer.apps.pipeline.spec.Registers.NO_STEP;
import static dev.steer.apps.pipeline.spec.Registers.ON_PATH;
import static dev.steer.apps.pipeline.spec.Registers.ORIGIN;
import static dev.steer.apps.pipeline.spec.Registers.PATH_NEXT;
import static dev.steer.apps.pipeline.spec.Registers.PAUSED;
import static dev.steer.apps.pipeline.spec.Registers.PRESERVED;
import static dev.steer.apps.pipeline.spec.Registers.STEP;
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
    Cases dispatch = out.cases(Table.START_STEP);
    dispatch.when(is(ORIGIN, Origin.STAND_IN)).stop();
    dispatch.when(is(STEP, PATH_NEXT)).then(run(Table.MAC_PATH_NEXT));
    out.defaults(Table.SKIP_HOP).otherwise(run(Table.START_STEP));
    out.defaults(Table.START_STEP)
        .otherwise(
            load(PRESERVED.field().slice(STEP.bits(), PRESERVED.bits() - STEP.bits()), 0),
            run(Table.LOAD_STEP),
            run(Table.STEP_KIND));
    Cases kind = out.cases(Table.STEP_KIND);
    kind.when(set(IS_HOP), set(IS_TAP))
        .then(
            new Action.Clone(List.of(load(IS_COPY, true), run(Table.FIND_INSTANCE))),
            move(NEXT_STEP, STEP),
            run(Table.START_STEP));
    kind.when(set(IS_HOP)).then(run(Table.MAC_PATH_START));
    kind.when(is(ENDING, Ending.DROP)).then(run(Table.DROP_STEP));
    kind.otherwise(run(Table.LOCATE_INSTANCE));
    out.defaults(Table.MAC_PATH_START).otherwise(run(Table.FIND_INSTANCE));
    out.cases(Table.FIND_INSTANCE)
        .otherwise(run(Table.CHOOSE_INSTANCE), run(Table.CHECK_INSTANCE_FOUND));
    out.defaults(Table.HASH_STABLE_FIELDS).otherwise(run(Table.HASH));
    out.defaults(Table.CHOOSE_INSTANCE).otherwise(load(INSTANCE_ID, 0), load(BACKUP, 0));
    Cases chosen = out.cases(Table.CHECK_INSTANCE_FOUND);
    chosen.when(unset(INSTANCE_ID)).then(run(Table.NO_INSTANCE));
    chosen.otherwise(run(Table.LOCATE_INSTANCE));
  }

  /** A frame whose MACs already hold a path does not begin another. */
  public static void keepPath(FlowBuilder out) {
    out.cases(Table.MAC_PATH_START).when(is(STEP, ON_PATH)).then(run(Table.FIND_INSTANCE));
  }

  /** Drops the frames whose step leads nowhere, each under its reason. */
  public static void misses(FlowBuilder out) {
    Cases discard = out.cases(Table.DROP_STEP);
    discard.when(is(STEP, NO_STEP)).drop(DropReason.UNCLAIMED);
    discard.when(is(STEP, UNDECIDED)).drop(DropReason.FRAGMENT);
    discard.when(is(STEP, PAUSED)).drop(DropReason.FENCE);
    discard.when(is(STEP, AMBIGUOUS)).drop(DropReason.AMBIGUOUS);
    discard.when().drop(DropReason.POLICY);
    out.miss(Table.NO_INSTANCE, unset(IS_TAP)).drop(DropReason.NO_INSTANCE);
  }
}
