package dev.steer.apps.pipeline.edge;

import static dev.steer.apps.pipeline.dsl.Actions.load;
import static dev.steer.apps.pipeline.dsl.Actions.move;
import static dev.steer.apps.pipeline.dsl.Actions.pop;
import static dev.steer.apps.pipeline.dsl.Actions.push;
import static dev.steer.apps.pipeline.dsl.Actions.run;
import static dev.steer.apps.pipeline.dsl.Condition.CT_INVALID;
import static dev.steer.apps.pipeline.dsl.Condition.CT_RELATED;
import static dev.steer.apps.pipeline.dsl.Condition.IP;
import static dev.steer.apps.pipeline.dsl.Condition.MULTICAST;
import static dev.steer.apps.pipeline.dsl.Condition.SYN;
import static dev.steer.apps.pipeline.dsl.Condition.UDP;
import static dev.steer.apps.pipeline.dsl.Condition.WHOLE;
import static dev.steer.apps.pipeline.dsl.Condition.all;
import static dev.steer.apps.pipeline.dsl.Condition.either;
import static dev.steer.apps.pipeline.dsl.Condition.is;
import static dev.steer.apps.pipeline.dsl.Condition.set;
import static dev.steer.apps.pipeline.dsl.Condition.unset;
import static dev.steer.apps.pipeline.spec.Registers.COMMITTED;
import static dev.steer.apps.pipeline.spec.Registers.COMMIT_PARTS;
import static dev.steer.apps.pipeline.spec.Registers.CT_CALLER;
import static dev.steer.apps.pipeline.spec.Registers.DROP;
import static dev.steer.apps.pipeline.spec.Registers.ENDING;
import static dev.steer.apps.pipeline.spec.Registers.IS_COPY;
import static dev.steer.apps.pipeline.spec.Registers.IS_HOP;
import static dev.steer.apps.pipeline.spec.Registers.MAY_REPLACE;
import static dev.steer.apps.pipeline.spec.Registers.OPENER_POOL;
import static dev.steer.apps.pipeline.spec.Registers.OTHER_WAY;
import static dev.steer.apps.pipeline.spec.Registers.OUT_PORT;
import static dev.steer.apps.pipeline.spec.Registers.PINNED;
import static dev.steer.apps.pipeline.spec.Registers.POLICY_HIDDEN;
import static dev.steer.apps.pipeline.spec.Registers.REPLY_RETIRED;
import static dev.steer.apps.pipeline.spec.Registers.REPLY_STEP;
import static dev.steer.apps.pipeline.spec.Registers.SAME_STEP;
import static dev.steer.apps.pipeline.spec.Registers.SIDE;
import static dev.steer.apps.pipeline.spec.Registers.STEP;
import static dev.steer.apps.pipeline.spec.Registers.THIS_WAY;
import static dev.steer.apps.pipeline.spec.Registers.ZONE;

import dev.steer.apps.deployment.Deployment;
import dev.steer.apps.deployment.Generations;
import dev.steer.apps.pipeline.conntrack.CtLabelLayout;
import dev.steer.apps.pipeline.dsl.Condition;
import dev.steer.apps.pipeline.dsl.FlowBuilder;
import dev.steer.apps.pipeline.dsl.FlowBuilder.Cases;
import dev.steer.apps.pipeline.spec.DropReason;
import dev.steer.apps.pipeline.spec.Registers.Age;
import dev.steer.apps.pipeline.spec.Registers.CtCaller;
import dev.steer.apps.pipeline.spec.Registers.Ending;
import dev.steer.apps.pipeline.spec.Table;
import dev.steer.core.flow.Action;
import dev.steer.policy.table.Step;
import java.util.List;

/** Hands a frame to a host, and commits at that port the step of its replies. */
public final class EgressFlows {
  private static final Action OUTPUT = run(Table.OUTPUT);

  private EgressFlows() {}

  /** The flows of a switch that uses no conntrack entries, where every step is a plain delivery. */
  public static void writeUntracked(FlowBuilder out) {
    output(out);
    out.cases(Table.CHECK_RECEIVER_ENTRY).when(is(ENDING, Ending.DROP)).drop(DropReason.POLICY);
  }

  private static void output(FlowBuilder out) {
    Cases handOver = out.cases(Table.NEEDS_RECEIVER_ENTRY);
    handOver
        .when(is(ENDING, Ending.DELIVER), unset(IS_COPY), IP, UDP)
        .then(run(Table.TRACK_DHCP_REQUEST), OUTPUT);
    handOver.when(is(ENDING, Ending.DELIVER)).then(OUTPUT);
    handOver.when(is(ENDING, Ending.OPEN), MULTICAST).then(OUTPUT);
    // The kernel can put off only nine actions for one frame, too few for a lookup at each port
    // of a flood. With no lookup, the label may be another sender's, so it is left as it is.
    Action flooded =
        new Action.Ct(
            ZONE, Action.Ct.NO_TABLE, true, false, List.of(load(CtLabelLayout.FLOODED, true)));
    handOver
        .when(
            is(ENDING, Ending.OPEN),
            set(IS_COPY),
            IP,
            WHOLE,
            unset(POLICY_HIDDEN),
            unset(OPENER_POOL))
        .then(new Action.Clone(List.of(flooded)), OUTPUT);
    handOver.otherwise(load(CT_CALLER, CtCaller.EGRESS), run(Table.CT_LOOKUP));

    Cases letOut = out.cases(Table.OUTPUT);
    // A reply goes into its box by the port that the connection came out of.
    letOut
        .when(set(IS_HOP), is(ENDING, Ending.RETURN))
        .then(move(OTHER_WAY.side(), SIDE), run(Table.REVERSE_BOX_SIDE));
    letOut.when(set(IS_HOP)).then(run(Table.OUTPUT_TO_BOX));
    letOut.otherwise(new Action.OutputFrom(OUT_PORT));
  }

  /** The flows of any other switch; {@code deliver} is the step of a plain delivery. */
  public static void write(FlowBuilder out, Deployment deployment, int deliver) {
    output(out);
    Cases side = out.cases(Table.REVERSE_BOX_SIDE);
    side.when(is(SIDE, Step.Side.IN)).then(load(SIDE, Step.Side.OUT), run(Table.OUTPUT_TO_BOX));
    side.otherwise(load(SIDE, Step.Side.IN), run(Table.OUTPUT_TO_BOX));

    Cases terminate = out.cases(Table.TERMINAL_BOX);
    terminate.when(is(ENDING, Ending.RETURN), unset(PINNED)).drop(DropReason.NO_CONNECTION);
    terminate.when(is(ENDING, Ending.DELIVER), either(set(PINNED), CT_RELATED)).then(OUTPUT);
    terminate
        .when(is(ENDING, Ending.DELIVER))
        .then(load(COMMIT_PARTS, CtLabelLayout.Parts.INSTANCE), run(Table.CT_COMMIT));
    terminate
        .when(unset(PINNED), set(OTHER_WAY.usable()))
        .then(load(OTHER_WAY.age(), Age.STALE), run(Table.CHECK_RECEIVER_ENTRY));
    terminate.otherwise(run(Table.CHECK_RECEIVER_ENTRY));

    Cases atReceiver = out.cases(Table.CHECK_RECEIVER_ENTRY);
    Condition empty = is(OTHER_WAY.age(), Age.EMPTY);
    Condition refused = is(OTHER_WAY.step(), DROP);
    UntrackedReplyFlows.deliver(out, atReceiver);
    atReceiver
        .when(is(ENDING, Ending.RETURN), either(CT_INVALID, set(OTHER_WAY.expected()), refused))
        .drop(DropReason.NO_CONNECTION);
    atReceiver.when(is(ENDING, Ending.RETURN)).then(run(Table.COUNT_BY_ENTRY), OUTPUT);
    atReceiver.when(is(ENDING, Ending.DROP)).drop(DropReason.POLICY);
    atReceiver.when(is(ENDING, Ending.DELIVER)).then(OUTPUT);
    atReceiver.when(either(CT_RELATED, all(CT_INVALID, empty))).then(OUTPUT);
    // The table is full. Delivering would let the replies pass as traffic of their own.
    atReceiver.when(set(COMMITTED), empty).drop(DropReason.TABLE_FULL);
    atReceiver.when(set(COMMITTED)).then(OUTPUT);
    atReceiver
        .when(either(empty, refused))
        .then(run(Table.CHECK_REPLY_RETIRED), run(Table.PREPARE_REPLY_STEP));
    // Or a server could take its replies off their chain, by sending a SYN of its own first.
    atReceiver
        .when(SYN, unset(OTHER_WAY.expected()), is(OTHER_WAY.step(), deliver))
        .then(run(Table.CHECK_REPLY_RETIRED), run(Table.PREPARE_REPLY_STEP));
    // Both ends opened the connection at once, and each goes on under its own policy.
    atReceiver.when(unset(OTHER_WAY.expected())).then(OUTPUT);
    atReceiver
        .when(set(OTHER_WAY.usable()))
        .then(
            move(OTHER_WAY.step(), THIS_WAY.step()),
            push(STEP),
            push(STEP),
            move(REPLY_STEP, STEP),
            run(Table.COMPARE_STEPS),
            run(Table.CHECK_SAME_BRANCH_GROUP),
            pop(STEP),
            pop(STEP),
            run(Table.CHECK_REPLY_STEP));
    atReceiver.otherwise(run(Table.CHECK_REPLY_RETIRED), run(Table.PREPARE_REPLY_STEP));

    // Outside a change, another way back means a second sender with the same addresses and ports.
    Cases replyStep = out.cases(Table.CHECK_REPLY_STEP);
    replyStep.when(set(SAME_STEP)).then(OUTPUT);
    replyStep
        .when(set(MAY_REPLACE))
        .then(run(Table.CHECK_REPLY_RETIRED), run(Table.PREPARE_REPLY_STEP));
    if (deployment.oldTable() != null) {
      replyStep.otherwise(OUTPUT);
    }

    // A way back that the change may be replacing is written as stale, so the reply is classified.
    Generations generations = deployment.generations();
    Cases open = out.cases(Table.PREPARE_REPLY_STEP);
    open.when(set(REPLY_RETIRED), set(OTHER_WAY.expected())).then(OUTPUT);
    open.when(set(REPLY_RETIRED))
        .then(expectReplies(Generations.NEVER, generations.opaque().lingering()));
    open.when().then(expectReplies(generations.edge().current(), generations.opaque().current()));

    Action write = run(Table.CT_COMMIT);
    Cases opener = out.cases(Table.COMMIT_AT_RECEIVER);
    opener
        .when(set(POLICY_HIDDEN))
        .then(load(COMMIT_PARTS, CtLabelLayout.Parts.RECEIVER_OPAQUE), write);
    opener.when(unset(OPENER_POOL)).then(load(COMMIT_PARTS, CtLabelLayout.Parts.RECEIVER), write);
    opener.otherwise(load(COMMIT_PARTS, CtLabelLayout.Parts.RECEIVER_FROM_BOX), write);
  }

  private static List<Action> expectReplies(int generation, int opaque) {
    return List.of(
        move(REPLY_STEP, OTHER_WAY.step()),
        load(OTHER_WAY.expected(), true),
        load(OTHER_WAY.generation(), generation),
        load(THIS_WAY.generation(), opaque),
        run(Table.COMMIT_AT_RECEIVER));
  }
}
