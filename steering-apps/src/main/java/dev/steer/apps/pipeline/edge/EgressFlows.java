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
import static dev.steer.apps.pipeline.spec.Registers.ANSWER;
import static dev.steer.apps.pipeline.spec.Registers.COPY;
import static dev.steer.apps.pipeline.spec.Registers.DROP;
import static dev.steer.apps.pipeline.spec.Registers.ENDING;
import static dev.steer.apps.pipeline.spec.Registers.HELD;
import static dev.steer.apps.pipeline.spec.Registers.HOP;
import static dev.steer.apps.pipeline.spec.Registers.KNOWN;
import static dev.steer.apps.pipeline.spec.Registers.OPAQUE;
import static dev.steer.apps.pipeline.spec.Registers.OPENER_POOL;
import static dev.steer.apps.pipeline.spec.Registers.OUT;
import static dev.steer.apps.pipeline.spec.Registers.PARTS;
import static dev.steer.apps.pipeline.spec.Registers.PEER;
import static dev.steer.apps.pipeline.spec.Registers.RETIRED;
import static dev.steer.apps.pipeline.spec.Registers.SAME;
import static dev.steer.apps.pipeline.spec.Registers.SIDE;
import static dev.steer.apps.pipeline.spec.Registers.STAGE;
import static dev.steer.apps.pipeline.spec.Registers.STEP;
import static dev.steer.apps.pipeline.spec.Registers.WRITTEN;
import static dev.steer.apps.pipeline.spec.Registers.YIELDS;
import static dev.steer.apps.pipeline.spec.Registers.ZONE;

import dev.steer.apps.deployment.Deployment;
import dev.steer.apps.deployment.Generations;
import dev.steer.apps.pipeline.conntrack.CtLabelLayout;
import dev.steer.apps.pipeline.dsl.Condition;
import dev.steer.apps.pipeline.dsl.FlowBuilder;
import dev.steer.apps.pipeline.dsl.FlowBuilder.Cases;
import dev.steer.apps.pipeline.spec.DropReason;
import dev.steer.apps.pipeline.spec.Registers.Age;
import dev.steer.apps.pipeline.spec.Registers.Ending;
import dev.steer.apps.pipeline.spec.Registers.Stage;
import dev.steer.apps.pipeline.spec.Table;
import dev.steer.core.flow.Action;
import dev.steer.policy.table.Step;
import java.util.List;

/** Hands a frame to a host, and records at that port the way back for its replies. */
public final class EgressFlows {
  private static final Action OUTPUT = run(Table.LET_OUT);

  private EgressFlows() {}

  public static void write(FlowBuilder out, Deployment deployment, int deliver) {
    Cases handOver = out.cases(Table.HAND_OVER);
    handOver
        .when(is(ENDING, Ending.DELIVER), unset(COPY), IP, UDP)
        .then(run(Table.DHCP_REQUEST), OUTPUT);
    handOver.when(is(ENDING, Ending.DELIVER)).then(OUTPUT);
    handOver.when(is(ENDING, Ending.OPEN), MULTICAST).then(OUTPUT);
    // The kernel can put off only nine actions for one frame, too few for a lookup at each port
    // of a flood. With no lookup, the label may be another sender's, so it is left as it is.
    Action flooded =
        new Action.Ct(
            ZONE, Action.Ct.NO_TABLE, true, false, List.of(load(CtLabelLayout.FLOODED, true)));
    handOver
        .when(is(ENDING, Ending.OPEN), set(COPY), IP, WHOLE, unset(OPAQUE), unset(OPENER_POOL))
        .then(new Action.Clone(List.of(flooded)), OUTPUT);
    handOver.otherwise(load(STAGE, Stage.EGRESS), run(Table.LOOKUP));

    Cases letOut = out.cases(Table.LET_OUT);
    // A reply goes into its box by the port that the connection came out of.
    letOut
        .when(set(HOP), is(ENDING, Ending.RETURN))
        .then(move(PEER.side(), SIDE), run(Table.RETURN_SIDE));
    letOut.when(set(HOP)).then(run(Table.BOX_PORT));
    letOut.otherwise(new Action.OutputFrom(OUT));
    Cases side = out.cases(Table.RETURN_SIDE);
    side.when(is(SIDE, Step.Side.IN)).then(load(SIDE, Step.Side.OUT), run(Table.BOX_PORT));
    side.otherwise(load(SIDE, Step.Side.IN), run(Table.BOX_PORT));

    Cases terminate = out.cases(Table.TERMINATE);
    terminate.when(is(ENDING, Ending.RETURN), unset(KNOWN)).drop(DropReason.NO_CONNECTION);
    terminate.when(is(ENDING, Ending.DELIVER), either(set(KNOWN), CT_RELATED)).then(OUTPUT);
    terminate
        .when(is(ENDING, Ending.DELIVER))
        .then(load(PARTS, CtLabelLayout.Parts.INSTANCE), run(Table.WRITE));
    terminate
        .when(unset(KNOWN), set(PEER.usable()))
        .then(load(PEER.age(), Age.STALE), run(Table.GRANT));
    terminate.otherwise(run(Table.GRANT));

    Cases grant = out.cases(Table.GRANT);
    Condition empty = is(PEER.age(), Age.EMPTY);
    Condition refused = is(PEER.step(), DROP);
    UntrackedReplyFlows.deliver(out, grant);
    grant
        .when(is(ENDING, Ending.RETURN), either(CT_INVALID, set(PEER.granted()), refused))
        .drop(DropReason.NO_CONNECTION);
    grant.when(is(ENDING, Ending.RETURN)).then(run(Table.COUNT_RECORDED), OUTPUT);
    grant.when(is(ENDING, Ending.DROP)).drop(DropReason.POLICY);
    grant.when(is(ENDING, Ending.DELIVER)).then(OUTPUT);
    grant.when(either(CT_RELATED, all(CT_INVALID, empty))).then(OUTPUT);
    // The table is full. Delivering would let the replies pass as traffic of their own.
    grant.when(set(WRITTEN), empty).drop(DropReason.TABLE_FULL);
    grant.when(set(WRITTEN)).then(OUTPUT);
    grant.when(either(empty, refused)).then(run(Table.RETIRING), run(Table.OPEN));
    // Or a server could take its replies off their chain, by sending a SYN of its own first.
    grant
        .when(SYN, unset(PEER.granted()), is(PEER.step(), deliver))
        .then(run(Table.RETIRING), run(Table.OPEN));
    // Both ends opened the connection at once, and each goes on under its own policy.
    grant.when(unset(PEER.granted())).then(OUTPUT);
    grant
        .when(set(PEER.usable()))
        .then(
            move(PEER.step(), HELD.step()),
            push(STEP),
            push(STEP),
            move(ANSWER, STEP),
            run(Table.COMPARE),
            run(Table.KINDRED),
            pop(STEP),
            pop(STEP),
            run(Table.GRANTED));
    grant.otherwise(run(Table.RETIRING), run(Table.OPEN));

    // Outside a change, another way back means a second sender with the same addresses and ports.
    Cases granted = out.cases(Table.GRANTED);
    granted.when(set(SAME)).then(OUTPUT);
    granted.when(set(YIELDS)).then(run(Table.RETIRING), run(Table.OPEN));
    if (deployment.oldTable() != null) {
      granted.otherwise(OUTPUT);
    }

    // A way back that the change may be replacing is written as stale, so the reply is classified.
    Generations generations = deployment.generations();
    Cases open = out.cases(Table.OPEN);
    open.when(set(RETIRED), set(PEER.granted())).then(OUTPUT);
    open.when(set(RETIRED)).then(grant(Generations.NEVER, generations.opaque().lingering()));
    open.when().then(grant(generations.edge().current(), generations.opaque().current()));

    Action write = run(Table.WRITE);
    Cases opener = out.cases(Table.OPENER);
    opener.when(set(OPAQUE)).then(load(PARTS, CtLabelLayout.Parts.RECEIVER_OPAQUE), write);
    opener.when(unset(OPENER_POOL)).then(load(PARTS, CtLabelLayout.Parts.RECEIVER), write);
    opener.otherwise(load(PARTS, CtLabelLayout.Parts.RECEIVER_FROM_BOX), write);
  }

  private static List<Action> grant(int generation, int opaque) {
    return List.of(
        move(ANSWER, PEER.step()),
        load(PEER.granted(), true),
        load(PEER.generation(), generation),
        load(HELD.generation(), opaque),
        run(Table.OPENER));
  }
}
