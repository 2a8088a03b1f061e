package dev.steer.apps.pipeline.middlebox;

import static dev.steer.apps.pipeline.dsl.Actions.load;
import static dev.steer.apps.pipeline.dsl.Actions.move;
import static dev.steer.apps.pipeline.dsl.Actions.run;
import static dev.steer.apps.pipeline.dsl.Condition.CT_RELATED;
import static dev.steer.apps.pipeline.dsl.Condition.ICMP_ERROR;
import static dev.steer.apps.pipeline.dsl.Condition.IP;
import static dev.steer.apps.pipeline.dsl.Condition.SYN;
import static dev.steer.apps.pipeline.dsl.Condition.WHOLE;
import static dev.steer.apps.pipeline.dsl.Condition.all;
import static dev.steer.apps.pipeline.dsl.Condition.either;
import static dev.steer.apps.pipeline.dsl.Condition.is;
import static dev.steer.apps.pipeline.dsl.Condition.set;
import static dev.steer.apps.pipeline.dsl.Condition.unset;
import static dev.steer.apps.pipeline.spec.Registers.AGREED;
import static dev.steer.apps.pipeline.spec.Registers.AMBIGUOUS;
import static dev.steer.apps.pipeline.spec.Registers.BOX_CONTEXT;
import static dev.steer.apps.pipeline.spec.Registers.CARRIES_TRACKED;
import static dev.steer.apps.pipeline.spec.Registers.COMMITTED;
import static dev.steer.apps.pipeline.spec.Registers.COMMIT_PARTS;
import static dev.steer.apps.pipeline.spec.Registers.CT_CALLER;
import static dev.steer.apps.pipeline.spec.Registers.DIRECTION;
import static dev.steer.apps.pipeline.spec.Registers.FAILED;
import static dev.steer.apps.pipeline.spec.Registers.INSTANCE_ID;
import static dev.steer.apps.pipeline.spec.Registers.LABELLED;
import static dev.steer.apps.pipeline.spec.Registers.LIVE_PORT;
import static dev.steer.apps.pipeline.spec.Registers.MAY_REPLACE;
import static dev.steer.apps.pipeline.spec.Registers.MODE;
import static dev.steer.apps.pipeline.spec.Registers.MODE_IS_FINAL;
import static dev.steer.apps.pipeline.spec.Registers.ONE_PORT;
import static dev.steer.apps.pipeline.spec.Registers.OTHER_WAY;
import static dev.steer.apps.pipeline.spec.Registers.PINNED;
import static dev.steer.apps.pipeline.spec.Registers.PORT_DOWN;
import static dev.steer.apps.pipeline.spec.Registers.REPLY_HOP;
import static dev.steer.apps.pipeline.spec.Registers.SAME_STEP;
import static dev.steer.apps.pipeline.spec.Registers.SIDE;
import static dev.steer.apps.pipeline.spec.Registers.STEP;
import static dev.steer.apps.pipeline.spec.Registers.TERMINAL;
import static dev.steer.apps.pipeline.spec.Registers.THIS_WAY;
import static dev.steer.apps.pipeline.spec.Registers.TRACKED;
import static dev.steer.apps.pipeline.spec.Registers.UNDECIDED;
import static dev.steer.apps.pipeline.spec.Registers.ZONE;

import dev.steer.apps.deployment.Generations;
import dev.steer.apps.pipeline.conntrack.CtLabelLayout;
import dev.steer.apps.pipeline.dsl.Condition;
import dev.steer.apps.pipeline.dsl.FlowBuilder;
import dev.steer.apps.pipeline.dsl.FlowBuilder.Cases;
import dev.steer.apps.pipeline.spec.DropReason;
import dev.steer.apps.pipeline.spec.Registers.Age;
import dev.steer.apps.pipeline.spec.Registers.CtCaller;
import dev.steer.apps.pipeline.spec.Registers.Direction;
import dev.steer.apps.pipeline.spec.Registers.Mode;
import dev.steer.apps.pipeline.spec.Table;
import dev.steer.core.flow.Action;
import dev.steer.policy.model.BoxType;
import dev.steer.policy.table.Step;
import java.util.List;

/**
 * Takes a frame from its step to a box. An instance's own switch remembers which connections it
 * serves. A frame goes where the hash points; if it is not known there it visits the pool's other
 * switches before it counts as new. So no change of buckets or of chain moves a connection.
 */
public final class BoxEntryFlows {
  private BoxEntryFlows() {}

  public static void write(FlowBuilder out, Generations generations) {

    arrive(out);
    check(out);
    commit(out, generations.box().current());
  }

  private static void arrive(FlowBuilder out) {
    List<Action> lookUp =
        List.of(load(CT_CALLER, CtCaller.ENTER), load(COMMITTED, false), run(Table.CT_LOOKUP));
    Condition shared = all(set(CARRIES_TRACKED), unset(LABELLED));
    List<Action> screen = List.of(run(Table.RECLASSIFY), run(Table.CHECK_UNAMBIGUOUS));
    Action check = run(Table.CHECK_INSTANCE_OPEN);

    Cases arrive = out.cases(Table.BOX_ENTRY);
    arrive.when(either(set(TRACKED), all(shared, ICMP_ERROR))).then(lookUp);
    arrive.when(shared).then(screen);
    arrive.otherwise(check);

    Cases arrived = out.cases(Table.BOX_ENTRY_AFTER_CT);
    // On its way out, an error about a tracked connection would follow that connection.
    arrived
        .when(unset(TRACKED), CT_RELATED, either(set(THIS_WAY.usable()), set(OTHER_WAY.usable())))
        .drop(DropReason.AMBIGUOUS);
    arrived.when(unset(TRACKED)).then(screen);
    arrived.when(set(COMMITTED), set(TERMINAL)).then(run(Table.CHECK_RECEIVER_ENTRY));
    arrived.when(set(COMMITTED)).then(run(Table.NEEDS_BOX_LABEL));
    arrived.when(is(MODE, Mode.RESCUE)).then(check);
    arrived.otherwise(
        run(Table.PINNED_INSTANCE), run(Table.LOAD_INSTANCE), run(Table.ASK_OTHER_SWITCHES));

    Cases screened = out.cases(Table.CHECK_UNAMBIGUOUS);
    screened.when(either(is(AGREED, AMBIGUOUS), is(AGREED, UNDECIDED))).drop(DropReason.AMBIGUOUS);
    screened.otherwise(check);

    out.cases(Table.ASK_OTHER_SWITCHES)
        .when(either(set(PINNED), set(MODE_IS_FINAL), all(SYN, is(MODE, Mode.TRY))))
        .then(check);
    Cases last = out.defaults(Table.ASK_OTHER_SWITCHES);
    last.when(is(MODE, Mode.ASK)).then(load(MODE, Mode.TAKE), run(Table.FIND_INSTANCE));
    last.otherwise(check);
  }

  private static void check(FlowBuilder out) {
    out.defaults(Table.CHECK_INSTANCE_OPEN).otherwise(run(Table.FAIL_OVER));
    out.cases(Table.CHECK_PORT_DOWN)
        .when(is(LIVE_PORT, Action.FirstLive.NONE))
        .then(load(PORT_DOWN, true));
    Cases ports = out.cases(Table.CHECK_INSTANCE_PORTS);
    ports.when(set(PORT_DOWN)).then(run(Table.UNPIN_INSTANCE), run(Table.FAIL_OVER));
    ports.when(unset(TRACKED)).then(run(Table.NEEDS_BOX_LABEL));
    ports.when(set(TERMINAL)).then(run(Table.TERMINAL_BOX));
    ports.when(set(LABELLED)).then(run(Table.READ_DSCP), run(Table.NEEDS_BOX_COMMIT));
    ports.otherwise(
        run(Table.READ_DSCP),
        run(Table.COMPARE_STEPS),
        run(Table.MAY_REPLACE_STEP),
        run(Table.NEEDS_BOX_COMMIT));

    // Even with no controller, an instance whose port comes back must not reclaim the connection.
    Action forget = load(CtLabelLayout.INSTANCE, 0);
    out.cases(Table.UNPIN_INSTANCE)
        .when(set(PINNED), IP, WHOLE)
        .then(
            new Action.Clone(
                List.of(new Action.Ct(ZONE, Action.Ct.NO_TABLE, true, false, List.of(forget)))));

    Cases failOver = out.cases(Table.FAIL_OVER);
    failOver.when(is(MODE, Mode.RESCUE)).drop(DropReason.NO_INSTANCE);
    failOver.otherwise(
        load(MODE, Mode.RESCUE),
        load(PORT_DOWN, false),
        move(INSTANCE_ID, FAILED),
        run(Table.CHOOSE_INSTANCE),
        run(Table.USE_BACKUP_INSTANCE),
        run(Table.CHECK_INSTANCE_FOUND));
  }

  /**
   * The first step committed for a direction stands, unless a change hands it over: otherwise a
   * second sender with the same addresses and ports could redirect frames that are in the box.
   */
  private static void commit(FlowBuilder out, int generation) {
    Action enter = run(Table.NEEDS_BOX_LABEL);
    Condition current = is(THIS_WAY.age(), Age.CURRENT);
    Condition seen = all(current, unset(THIS_WAY.expected()));
    Cases cases = out.cases(Table.NEEDS_BOX_COMMIT);
    BoxIcmpErrorFlows.commit(cases);
    DscpContext.commit(cases);
    cases.when(set(LABELLED), either(set(PINNED), CT_RELATED)).then(enter);
    cases
        .when(set(LABELLED))
        .then(load(COMMIT_PARTS, CtLabelLayout.Parts.INSTANCE), run(Table.CT_COMMIT));
    cases.when(CT_RELATED, set(SAME_STEP), set(THIS_WAY.usable())).then(enter);
    cases.when(either(CT_RELATED, ICMP_ERROR)).drop(DropReason.NO_CONNECTION);
    DscpContext.commitChange(cases, all(seen, set(SAME_STEP), set(PINNED)));
    cases.when(seen, set(SAME_STEP), set(PINNED)).then(enter);
    cases
        .when(
            seen,
            unset(SAME_STEP),
            unset(MAY_REPLACE),
            either(
                set(ONE_PORT),
                all(unset(SIDE), unset(THIS_WAY.side())),
                all(set(SIDE), set(THIS_WAY.side()))))
        .drop(DropReason.AMBIGUOUS);
    cases.otherwise(run(Table.PREPARE_BOX_COMMIT));

    out.cases(Table.PREPARE_BOX_COMMIT)
        .otherwise(
            move(STEP, THIS_WAY.step()),
            move(SIDE, THIS_WAY.side()),
            load(THIS_WAY.expected(), false),
            load(THIS_WAY.generation(), generation),
            run(Table.COMMIT_AT_BOX));

    // The way back serves resets and errors from the box itself before any reply has come.
    List<Action> both =
        List.of(
            move(REPLY_HOP, OTHER_WAY.step()),
            load(OTHER_WAY.side(), Step.Side.OUT),
            load(OTHER_WAY.expected(), true),
            load(OTHER_WAY.generation(), generation),
            load(COMMIT_PARTS, CtLabelLayout.Parts.BOTH_STEPS),
            run(Table.CT_COMMIT));
    List<Action> one =
        List.of(load(COMMIT_PARTS, CtLabelLayout.Parts.FORWARD_STEP), run(Table.CT_COMMIT));
    Cases write = out.cases(Table.COMMIT_AT_BOX);
    write
        .when(is(SIDE, Step.Side.OUT))
        .then(load(COMMIT_PARTS, CtLabelLayout.Parts.REPLY_STEP), run(Table.CT_COMMIT));
    write.when(unset(REPLY_HOP)).then(one);
    write.when(is(DIRECTION, Direction.UNKNOWN)).then(both);
    write.when(is(OTHER_WAY.age(), Age.CURRENT), unset(OTHER_WAY.expected())).then(one);
    write.when().then(both);

    Cases in = out.cases(Table.NEEDS_BOX_LABEL);
    in.when(is(BOX_CONTEXT, BoxType.Context.NONE)).then(run(Table.OUTPUT_TO_BOX));
    in.otherwise(run(Table.CLEAR_DSCP), run(Table.STEP_TO_BOX_LABEL));
  }
}
