package dev.steer.apps.pipeline.edge;

import static dev.steer.apps.pipeline.dsl.Actions.load;
import static dev.steer.apps.pipeline.dsl.Actions.move;
import static dev.steer.apps.pipeline.dsl.Actions.pop;
import static dev.steer.apps.pipeline.dsl.Actions.push;
import static dev.steer.apps.pipeline.dsl.Actions.run;
import static dev.steer.apps.pipeline.dsl.Actions.sequence;
import static dev.steer.apps.pipeline.dsl.Condition.CT_INVALID;
import static dev.steer.apps.pipeline.dsl.Condition.CT_RELATED;
import static dev.steer.apps.pipeline.dsl.Condition.CT_REPLY;
import static dev.steer.apps.pipeline.dsl.Condition.MULTICAST;
import static dev.steer.apps.pipeline.dsl.Condition.all;
import static dev.steer.apps.pipeline.dsl.Condition.either;
import static dev.steer.apps.pipeline.dsl.Condition.is;
import static dev.steer.apps.pipeline.dsl.Condition.set;
import static dev.steer.apps.pipeline.dsl.Condition.unset;
import static dev.steer.apps.pipeline.spec.Registers.ANSWER;
import static dev.steer.apps.pipeline.spec.Registers.DIRECTION;
import static dev.steer.apps.pipeline.spec.Registers.DROP;
import static dev.steer.apps.pipeline.spec.Registers.ENDING;
import static dev.steer.apps.pipeline.spec.Registers.HELD;
import static dev.steer.apps.pipeline.spec.Registers.HOP;
import static dev.steer.apps.pipeline.spec.Registers.HOST_KNOWN;
import static dev.steer.apps.pipeline.spec.Registers.KNOWN;
import static dev.steer.apps.pipeline.spec.Registers.MODE_SIDE;
import static dev.steer.apps.pipeline.spec.Registers.ORIGIN;
import static dev.steer.apps.pipeline.spec.Registers.PARTS;
import static dev.steer.apps.pipeline.spec.Registers.PEER;
import static dev.steer.apps.pipeline.spec.Registers.STAGE;
import static dev.steer.apps.pipeline.spec.Registers.STEP;
import static dev.steer.apps.pipeline.spec.Registers.STILL_VALID;
import static dev.steer.apps.pipeline.spec.Registers.TERMINAL;
import static dev.steer.apps.pipeline.spec.Registers.TRACKED;
import static dev.steer.apps.pipeline.spec.Registers.UNDECIDED;
import static dev.steer.apps.pipeline.spec.Registers.WRITTEN;

import dev.steer.apps.deployment.DeploymentIds;
import dev.steer.apps.deployment.Generations;
import dev.steer.apps.pipeline.conntrack.CtLabelLayout;
import dev.steer.apps.pipeline.dsl.Condition;
import dev.steer.apps.pipeline.dsl.FlowBuilder;
import dev.steer.apps.pipeline.dsl.FlowBuilder.Cases;
import dev.steer.apps.pipeline.input.PolicyProgram;
import dev.steer.apps.pipeline.spec.DropReason;
import dev.steer.apps.pipeline.spec.Registers.Age;
import dev.steer.apps.pipeline.spec.Registers.Direction;
import dev.steer.apps.pipeline.spec.Registers.Ending;
import dev.steer.apps.pipeline.spec.Registers.Origin;
import dev.steer.apps.pipeline.spec.Registers.Stage;
import dev.steer.apps.pipeline.spec.Table;
import dev.steer.core.flow.Action;
import dev.steer.core.flow.Field;
import dev.steer.core.flow.Slice;
import dev.steer.policy.table.Step;
import dev.steer.policy.table.Step.Pool;
import java.util.List;

/** Gives a frame from a host its first step: from its connection's record, or from the policy. */
public final class IngressFlows {
  private static final Action DISPATCH = run(Table.DISPATCH);
  private static final Action COUNT = run(Table.COUNT_POLICY);
  private static final Action COUNT_RECORDED = run(Table.COUNT_RECORDED);
  private static final Action OWN = load(HELD.granted(), false);

  /** The reply to a flooded frame. Its receiver is all there is to tell who opened. */
  private static final Condition FLOOD_ANSWER =
      all(is(HELD.age(), Age.EMPTY), CT_REPLY, set(CtLabelLayout.FLOODED));

  private IngressFlows() {}

  public static void write(FlowBuilder out, PolicyProgram program, Generations generations) {
    if (!program.tracksAnything()) {
      out.cases(Table.INGRESS).otherwise(run(Table.DECIDE), COUNT, run(Table.ADMITTED));
      Cases cases = out.cases(Table.ADMITTED);
      LanFlows.renewals(cases, program.id(DeploymentIds.PLAIN));
      cases.otherwise(DISPATCH);
      return;
    }
    out.cases(Table.INGRESS).otherwise(load(STAGE, Stage.INGRESS), run(Table.LOOKUP));
    recall(out);
    reclassify(out);
    standIns(out, program, generations);
    admit(out, program);
    note(out);
  }

  private static void recall(FlowBuilder out) {
    Cases cases = out.cases(Table.RECALL);
    cases.when(set(WRITTEN)).then(DISPATCH);
    cases.when(CT_INVALID, set(HELD.granted()), set(HELD.usable())).drop(DropReason.NO_CONNECTION);
    // What the kept version refused has no connection to keep.
    cases.when(is(HELD.age(), Age.LINGERING), is(HELD.step(), DROP)).then(run(Table.ADMIT));
    // Replies must find the instance that the connection comes out of now.
    cases
        .when(
            set(HELD.usable()),
            set(TERMINAL),
            unset(KNOWN),
            is(DIRECTION, Direction.ORIGINAL),
            unset(HELD.granted()))
        .then(move(HELD.step(), STEP), COUNT_RECORDED, run(Table.REMEMBER));
    cases.when(set(HELD.usable()), set(HELD.granted())).then(move(HELD.step(), STEP), DISPATCH);
    cases.when(set(HELD.usable())).then(move(HELD.step(), STEP), COUNT_RECORDED, DISPATCH);
    cases.when(CT_RELATED, is(HELD.age(), Age.STALE)).drop(DropReason.NO_CONNECTION);
    cases.when(set(HELD.granted())).then(run(Table.RECLASSIFY));
    cases.when(FLOOD_ANSWER, CT_RELATED).drop(DropReason.NO_CONNECTION);
    cases.when(FLOOD_ANSWER).then(run(Table.RECLASSIFY));
    cases.otherwise(run(Table.ADMIT));
  }

  /** The opener is taken from the record, so the replier cannot choose its policy. */
  private static void reclassify(FlowBuilder out) {
    Slice receiver = Field.ETH_DST.all();
    Action opener = run(Table.HOST_INFO);
    Action[] reversed = {
      run(Table.SWAP),
      run(Table.DECIDE),
      run(Table.SWAP),
      run(Table.STEP_INFO),
      run(Table.RECLASSIFIED)
    };
    Cases reclassify = out.cases(Table.RECLASSIFY);
    reclassify.when(FLOOD_ANSWER, MULTICAST).drop(DropReason.NO_CONNECTION);
    reclassify.when(FLOOD_ANSWER).then(sequence(List.of(opener), reversed));
    reclassify
        .when()
        .then(
            sequence(
                List.of(
                    push(receiver), move(CtLabelLayout.OPENER, receiver), opener, pop(receiver)),
                reversed));

    Cases cases = out.cases(Table.RECLASSIFIED);
    cases.when(set(STILL_VALID)).then(move(HELD.step(), STEP), DISPATCH);
    cases.when(unset(HOST_KNOWN)).drop(DropReason.NO_CONNECTION);
    cases.when(is(STEP, UNDECIDED)).then(run(Table.PUNT));
    cases.when(is(ENDING, Ending.DROP)).drop(DropReason.POLICY);
    // Recording a flood's answer would let its sender choose one receiver's chain for another.
    cases
        .when(is(ENDING, Ending.OPEN), either(CT_INVALID, FLOOD_ANSWER))
        .then(move(ANSWER, STEP), DISPATCH);
    cases
        .when(is(ENDING, Ending.OPEN))
        .then(move(ANSWER, STEP), load(HELD.granted(), true), run(Table.REMEMBER));
    cases.otherwise(run(Table.EDGE_INFO), run(Table.ADMIT));
  }

  private static void admit(FlowBuilder out, PolicyProgram program) {
    out.cases(Table.ADMIT)
        .otherwise(run(Table.DECIDE), COUNT, run(Table.STEP_INFO), run(Table.ADMITTED));
    Cases cases = out.cases(Table.ADMITTED);
    cases.when(is(STEP, UNDECIDED)).then(run(Table.PUNT));
    cases.when(CT_RELATED).then(DISPATCH);
    LanFlows.renewals(cases, program.id(DeploymentIds.PLAIN));
    if (program.repliesCrossBoxes()) {
      UntrackedReplyFlows.write(out, cases, program);
    }
    cases.otherwise(run(Table.NOTE));
  }

  private static void note(FlowBuilder out) {
    Cases cases = out.cases(Table.NOTE);
    cases.when(CT_INVALID, is(HELD.age(), Age.EMPTY)).then(DISPATCH);
    cases
        .when(
            either(
                set(TRACKED),
                all(is(STEP, DROP), is(HELD.age(), Age.STALE)),
                all(is(ORIGIN, Origin.PRIMER), unset(HOP), is(ENDING, Ending.DELIVER))))
        .then(OWN, run(Table.REMEMBER));
    cases.otherwise(DISPATCH);
    Cases remember = out.cases(Table.REMEMBER);
    remember
        .when(unset(HELD.granted()), unset(PEER.granted()))
        .then(write(CtLabelLayout.Parts.ADMITTED));
    remember.when().then(write(CtLabelLayout.Parts.SENDER));
  }

  private static List<Action> write(CtLabelLayout.Parts parts) {
    return List.of(
        move(STEP, HELD.step()),
        move(MODE_SIDE, HELD.side()),
        load(PARTS, parts),
        run(Table.WRITE));
  }

  /** What an opener that is not a MAC means. */
  private static void standIns(FlowBuilder out, PolicyProgram program, Generations generations) {
    Cases cases = out.cases(Table.HOST_INFO);
    for (int stamp : generations.opaque().honoured()) {
      cases.when(is(Field.ETH_DST, CtLabelLayout.UNKNOWABLE | stamp)).then(load(STILL_VALID, true));
    }
    for (Pool pool : program.pools()) {
      if (pool.role() == Step.Role.TERMINAL) {
        out.entry(
                Table.HOST_INFO,
                is(Field.ETH_DST, CtLabelLayout.FROM_BOX | program.numbers().of(pool)))
            .then(program.starts().ofType(pool.type()).load(), load(HOST_KNOWN, true));
      }
    }
  }
}
