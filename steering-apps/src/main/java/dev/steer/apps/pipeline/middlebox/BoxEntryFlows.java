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
import static dev.steer.apps.pipeline.spec.Registers.BACK;
import static dev.steer.apps.pipeline.spec.Registers.CARRIES_TRACKED;
import static dev.steer.apps.pipeline.spec.Registers.CONTESTED;
import static dev.steer.apps.pipeline.spec.Registers.CONTEXT_KIND;
import static dev.steer.apps.pipeline.spec.Registers.DIRECTION;
import static dev.steer.apps.pipeline.spec.Registers.DOWN;
import static dev.steer.apps.pipeline.spec.Registers.FAILED;
import static dev.steer.apps.pipeline.spec.Registers.HELD;
import static dev.steer.apps.pipeline.spec.Registers.KNOWN;
import static dev.steer.apps.pipeline.spec.Registers.LABELLED;
import static dev.steer.apps.pipeline.spec.Registers.LIVE;
import static dev.steer.apps.pipeline.spec.Registers.MODE;
import static dev.steer.apps.pipeline.spec.Registers.ONE_PORT;
import static dev.steer.apps.pipeline.spec.Registers.PARTS;
import static dev.steer.apps.pipeline.spec.Registers.PEER;
import static dev.steer.apps.pipeline.spec.Registers.SAME;
import static dev.steer.apps.pipeline.spec.Registers.SETTLED;
import static dev.steer.apps.pipeline.spec.Registers.SIDE;
import static dev.steer.apps.pipeline.spec.Registers.STAGE;
import static dev.steer.apps.pipeline.spec.Registers.STEP;
import static dev.steer.apps.pipeline.spec.Registers.TARGET;
import static dev.steer.apps.pipeline.spec.Registers.TERMINAL;
import static dev.steer.apps.pipeline.spec.Registers.TRACKED;
import static dev.steer.apps.pipeline.spec.Registers.UNDECIDED;
import static dev.steer.apps.pipeline.spec.Registers.WRITTEN;
import static dev.steer.apps.pipeline.spec.Registers.YIELDS;
import static dev.steer.apps.pipeline.spec.Registers.ZONE;

import dev.steer.apps.deployment.Generations;
import dev.steer.apps.pipeline.conntrack.CtLabelLayout;
import dev.steer.apps.pipeline.dsl.Condition;
import dev.steer.apps.pipeline.dsl.FlowBuilder;
import dev.steer.apps.pipeline.dsl.FlowBuilder.Cases;
import dev.steer.apps.pipeline.spec.DropReason;
import dev.steer.apps.pipeline.spec.Registers.Age;
import dev.steer.apps.pipeline.spec.Registers.Direction;
import dev.steer.apps.pipeline.spec.Registers.Mode;
import dev.steer.apps.pipeline.spec.Registers.Stage;
import dev.steer.apps.pipeline.spec.Table;
import dev.steer.core.flow.Action;
import dev.steer.policy.model.BoxType;
import dev.steer.policy.table.Step;
import java.util.List;

/**
 * Takes a frame from its step to a box. An instance's own switch remembers which connections it
 * serves. A frame goes where the hash points; if it is not known there it tours the pool's other
 * switches before it counts as new. So no change of buckets or of chain moves a connection.
 */
public final class BoxEntryFlows {
  private BoxEntryFlows() {}

  public static void write(FlowBuilder out, Generations generations) {

    arrive(out);
    gate(out);
    record(out, generations.box().current());
  }

  private static void arrive(FlowBuilder out) {
    List<Action> lookUp =
        List.of(load(STAGE, Stage.ENTER), load(WRITTEN, false), run(Table.LOOKUP));
    Condition shared = all(set(CARRIES_TRACKED), unset(LABELLED));
    List<Action> screen = List.of(run(Table.VOICES), run(Table.SCREEN));
    Action gate = run(Table.GATE);

    Cases arrive = out.cases(Table.ARRIVE);
    arrive.when(either(set(TRACKED), all(shared, ICMP_ERROR))).then(lookUp);
    arrive.when(shared).then(screen);
    arrive.otherwise(gate);

    Cases arrived = out.cases(Table.ARRIVED);
    // On its way out, an error about a recorded connection would follow that connection.
    arrived
        .when(unset(TRACKED), CT_RELATED, either(set(HELD.usable()), set(PEER.usable())))
        .drop(DropReason.AMBIGUOUS);
    arrived.when(unset(TRACKED)).then(screen);
    arrived.when(set(WRITTEN), set(TERMINAL)).then(run(Table.GRANT));
    arrived.when(set(WRITTEN)).then(run(Table.ENTER));
    arrived.when(is(MODE, Mode.RESCUE)).then(gate);
    arrived.otherwise(run(Table.AFFINITY), run(Table.BOX_INFO), run(Table.TOUR));

    Cases screened = out.cases(Table.SCREEN);
    screened.when(either(is(AGREED, CONTESTED), is(AGREED, UNDECIDED))).drop(DropReason.AMBIGUOUS);
    screened.otherwise(gate);

    out.cases(Table.TOUR)
        .when(either(set(KNOWN), set(SETTLED), all(SYN, is(MODE, Mode.TRY))))
        .then(gate);
    Cases last = out.defaults(Table.TOUR);
    last.when(is(MODE, Mode.ASK)).then(load(MODE, Mode.TAKE), run(Table.SEEK));
    last.otherwise(gate);
  }

  private static void gate(FlowBuilder out) {
    out.defaults(Table.GATE).otherwise(run(Table.RESCUE));
    out.cases(Table.PORT_DOWN).when(is(LIVE, Action.FirstLive.NONE)).then(load(DOWN, true));
    Cases ports = out.cases(Table.GATE_PORTS);
    ports.when(set(DOWN)).then(run(Table.DISOWN), run(Table.RESCUE));
    ports.when(unset(TRACKED)).then(run(Table.ENTER));
    ports.when(set(TERMINAL)).then(run(Table.TERMINATE));
    ports.when(set(LABELLED)).then(run(Table.READ_DSCP), run(Table.RECORD));
    ports.otherwise(
        run(Table.READ_DSCP), run(Table.COMPARE), run(Table.HANDOVER), run(Table.RECORD));

    // Even with no controller, an instance whose port comes back must not reclaim the connection.
    Action forget = load(CtLabelLayout.INSTANCE, 0);
    out.cases(Table.DISOWN)
        .when(set(KNOWN), IP, WHOLE)
        .then(
            new Action.Clone(
                List.of(new Action.Ct(ZONE, Action.Ct.NO_TABLE, true, false, List.of(forget)))));

    Cases rescue = out.cases(Table.RESCUE);
    rescue.when(is(MODE, Mode.RESCUE)).drop(DropReason.NO_INSTANCE);
    rescue.otherwise(
        load(MODE, Mode.RESCUE),
        load(DOWN, false),
        move(TARGET, FAILED),
        run(Table.CHOOSE),
        run(Table.AVOID),
        run(Table.CHOSEN));
  }

  /**
   * The first step recorded for a direction stands, unless a change hands it over: otherwise a
   * second sender with the same addresses and ports could redirect frames that are in the box.
   */
  private static void record(FlowBuilder out, int generation) {
    Action enter = run(Table.ENTER);
    Condition current = is(HELD.age(), Age.CURRENT);
    Condition seen = all(current, unset(HELD.granted()));
    Cases cases = out.cases(Table.RECORD);
    BoxIcmpErrorFlows.record(cases);
    DscpContext.record(cases);
    cases.when(set(LABELLED), either(set(KNOWN), CT_RELATED)).then(enter);
    cases.when(set(LABELLED)).then(load(PARTS, CtLabelLayout.Parts.INSTANCE), run(Table.WRITE));
    cases.when(CT_RELATED, set(SAME), set(HELD.usable())).then(enter);
    cases.when(either(CT_RELATED, ICMP_ERROR)).drop(DropReason.NO_CONNECTION);
    DscpContext.recordChange(cases, all(seen, set(SAME), set(KNOWN)));
    cases.when(seen, set(SAME), set(KNOWN)).then(enter);
    cases
        .when(
            seen,
            unset(SAME),
            unset(YIELDS),
            either(
                set(ONE_PORT),
                all(unset(SIDE), unset(HELD.side())),
                all(set(SIDE), set(HELD.side()))))
        .drop(DropReason.AMBIGUOUS);
    cases.otherwise(run(Table.RECORD_STEP));

    out.cases(Table.RECORD_STEP)
        .otherwise(
            move(STEP, HELD.step()),
            move(SIDE, HELD.side()),
            load(HELD.granted(), false),
            load(HELD.generation(), generation),
            run(Table.RECORD_BOTH));

    // The way back serves resets and errors from the box itself before any reply has come.
    List<Action> both =
        List.of(
            move(BACK, PEER.step()),
            load(PEER.side(), Step.Side.OUT),
            load(PEER.granted(), true),
            load(PEER.generation(), generation),
            load(PARTS, CtLabelLayout.Parts.BOTH_STEPS),
            run(Table.WRITE));
    List<Action> one = List.of(load(PARTS, CtLabelLayout.Parts.FORWARD_STEP), run(Table.WRITE));
    Cases write = out.cases(Table.RECORD_BOTH);
    write
        .when(is(SIDE, Step.Side.OUT))
        .then(load(PARTS, CtLabelLayout.Parts.REPLY_STEP), run(Table.WRITE));
    write.when(unset(BACK)).then(one);
    write.when(is(DIRECTION, Direction.UNKNOWN)).then(both);
    write.when(is(PEER.age(), Age.CURRENT), unset(PEER.granted())).then(one);
    write.when().then(both);

    Cases in = out.cases(Table.ENTER);
    in.when(is(CONTEXT_KIND, BoxType.Context.NONE)).then(run(Table.BOX_PORT));
    in.otherwise(run(Table.UNMARK), run(Table.THROUGH));
  }
}
