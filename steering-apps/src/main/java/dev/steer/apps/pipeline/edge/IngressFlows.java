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
import static dev.steer.apps.pipeline.spec.Registers.COMMITTED;
import static dev.steer.apps.pipeline.spec.Registers.COMMIT_PARTS;
import static dev.steer.apps.pipeline.spec.Registers.CT_CALLER;
import static dev.steer.apps.pipeline.spec.Registers.DIRECTION;
import static dev.steer.apps.pipeline.spec.Registers.DROP;
import static dev.steer.apps.pipeline.spec.Registers.ENDING;
import static dev.steer.apps.pipeline.spec.Registers.ENTRY_SIDE;
import static dev.steer.apps.pipeline.spec.Registers.ENTRY_VALID;
import static dev.steer.apps.pipeline.spec.Registers.HOST_KNOWN;
import static dev.steer.apps.pipeline.spec.Registers.IS_HOP;
import static dev.steer.apps.pipeline.spec.Registers.ORIGIN;
import static dev.steer.apps.pipeline.spec.Registers.OTHER_WAY;
import static dev.steer.apps.pipeline.spec.Registers.PINNED;
import static dev.steer.apps.pipeline.spec.Registers.REPLY_STEP;
import static dev.steer.apps.pipeline.spec.Registers.STEP;
import static dev.steer.apps.pipeline.spec.Registers.TERMINAL;
import static dev.steer.apps.pipeline.spec.Registers.THIS_WAY;
import static dev.steer.apps.pipeline.spec.Registers.TRACKED;
import static dev.steer.apps.pipeline.spec.Registers.UNDECIDED;

import dev.steer.apps.deployment.DeploymentIds;
import dev.steer.apps.deployment.Generations;
import dev.steer.apps.pipeline.conntrack.CtLabelLayout;
import dev.steer.apps.pipeline.dsl.Condition;
import dev.steer.apps.pipeline.dsl.FlowBuilder;
import dev.steer.apps.pipeline.dsl.FlowBuilder.Cases;
import dev.steer.apps.pipeline.input.PolicyProgram;
import dev.steer.apps.pipeline.spec.DropReason;
import dev.steer.apps.pipeline.spec.Registers.Age;
import dev.steer.apps.pipeline.spec.Registers.CtCaller;
import dev.steer.apps.pipeline.spec.Registers.Direction;
import dev.steer.apps.pipeline.spec.Registers.Ending;
import dev.steer.apps.pipeline.spec.Registers.Origin;
import dev.steer.apps.pipeline.spec.Table;
import dev.steer.core.flow.Action;
import dev.steer.core.flow.Field;
import dev.steer.core.flow.Slice;
import dev.steer.policy.table.Step;
import dev.steer.policy.table.Step.Pool;
import java.util.List;

/** Gives a frame from a host its first step: from its connection's entry, or from the policy. */
public final class IngressFlows {
  private static final Action DISPATCH = run(Table.START_STEP);
  private static final Action COUNT = run(Table.COUNT_POLICY);
  private static final Action COUNT_BY_ENTRY = run(Table.COUNT_BY_ENTRY);
  private static final Action OWN = load(THIS_WAY.expected(), false);

  /** The reply to a flooded frame. Its receiver is all there is to tell who opened. */
  private static final Condition FLOOD_ANSWER =
      all(is(THIS_WAY.age(), Age.EMPTY), CT_REPLY, set(CtLabelLayout.FLOODED));

  private IngressFlows() {}

  public static void write(FlowBuilder out, PolicyProgram program, Generations generations) {
    if (!program.tracksAnything()) {
      out.cases(Table.INGRESS).otherwise(run(Table.SELECT_VERSION), COUNT, run(Table.APPLY_NEW));
      Cases cases = out.cases(Table.APPLY_NEW);
      LanFlows.renewals(cases, program.id(DeploymentIds.PLAIN));
      cases.otherwise(DISPATCH);
      return;
    }
    out.cases(Table.INGRESS).otherwise(load(CT_CALLER, CtCaller.INGRESS), run(Table.CT_LOOKUP));
    followEntry(out);
    reclassify(out);
    openersWithNoMac(out, program, generations);
    admit(out, program);
    commit(out);
  }

  private static void followEntry(FlowBuilder out) {
    Cases cases = out.cases(Table.FOLLOW_ENTRY);
    cases.when(set(COMMITTED)).then(DISPATCH);
    cases
        .when(CT_INVALID, set(THIS_WAY.expected()), set(THIS_WAY.usable()))
        .drop(DropReason.NO_CONNECTION);
    // What the kept version refused has no connection to keep.
    cases
        .when(is(THIS_WAY.age(), Age.LINGERING), is(THIS_WAY.step(), DROP))
        .then(run(Table.CLASSIFY_NEW));
    // Replies must find the instance that the connection comes out of now.
    cases
        .when(
            set(THIS_WAY.usable()),
            set(TERMINAL),
            unset(PINNED),
            is(DIRECTION, Direction.ORIGINAL),
            unset(THIS_WAY.expected()))
        .then(move(THIS_WAY.step(), STEP), COUNT_BY_ENTRY, run(Table.COMMIT_AT_SENDER));
    cases
        .when(set(THIS_WAY.usable()), set(THIS_WAY.expected()))
        .then(move(THIS_WAY.step(), STEP), DISPATCH);
    cases.when(set(THIS_WAY.usable())).then(move(THIS_WAY.step(), STEP), COUNT_BY_ENTRY, DISPATCH);
    cases.when(CT_RELATED, is(THIS_WAY.age(), Age.STALE)).drop(DropReason.NO_CONNECTION);
    cases.when(set(THIS_WAY.expected())).then(run(Table.CLASSIFY_STALE_REPLY));
    cases.when(FLOOD_ANSWER, CT_RELATED).drop(DropReason.NO_CONNECTION);
    cases.when(FLOOD_ANSWER).then(run(Table.CLASSIFY_STALE_REPLY));
    cases.otherwise(run(Table.CLASSIFY_NEW));
  }

  /** The opener is taken from the entry, so the replier cannot choose its policy. */
  private static void reclassify(FlowBuilder out) {
    Slice receiver = Field.ETH_DST.all();
    Action opener = run(Table.CLASS_BY_MAC);
    Action[] reversed = {
      run(Table.SWAP_ADDRESSES),
      run(Table.SELECT_VERSION),
      run(Table.SWAP_ADDRESSES),
      run(Table.LOAD_STEP),
      run(Table.APPLY_STALE_REPLY)
    };
    Cases reclassify = out.cases(Table.CLASSIFY_STALE_REPLY);
    reclassify.when(FLOOD_ANSWER, MULTICAST).drop(DropReason.NO_CONNECTION);
    reclassify.when(FLOOD_ANSWER).then(sequence(List.of(opener), reversed));
    reclassify
        .when()
        .then(
            sequence(
                List.of(
                    push(receiver), move(CtLabelLayout.OPENER, receiver), opener, pop(receiver)),
                reversed));

    Cases cases = out.cases(Table.APPLY_STALE_REPLY);
    cases.when(set(ENTRY_VALID)).then(move(THIS_WAY.step(), STEP), DISPATCH);
    cases.when(unset(HOST_KNOWN)).drop(DropReason.NO_CONNECTION);
    cases.when(is(STEP, UNDECIDED)).then(run(Table.PUNT_FRAGMENT));
    cases.when(is(ENDING, Ending.DROP)).drop(DropReason.POLICY);
    // Recording a flood's answer would let its sender choose one receiver's chain for another.
    cases
        .when(is(ENDING, Ending.OPEN), either(CT_INVALID, FLOOD_ANSWER))
        .then(move(REPLY_STEP, STEP), DISPATCH);
    cases
        .when(is(ENDING, Ending.OPEN))
        .then(move(REPLY_STEP, STEP), load(THIS_WAY.expected(), true), run(Table.COMMIT_AT_SENDER));
    cases.otherwise(run(Table.SENDER_CLASS), run(Table.CLASSIFY_NEW));
  }

  private static void admit(FlowBuilder out, PolicyProgram program) {
    out.cases(Table.CLASSIFY_NEW)
        .otherwise(run(Table.SELECT_VERSION), COUNT, run(Table.LOAD_STEP), run(Table.APPLY_NEW));
    Cases cases = out.cases(Table.APPLY_NEW);
    cases.when(is(STEP, UNDECIDED)).then(run(Table.PUNT_FRAGMENT));
    cases.when(CT_RELATED).then(DISPATCH);
    LanFlows.renewals(cases, program.id(DeploymentIds.PLAIN));
    if (program.repliesCrossBoxes()) {
      UntrackedReplyFlows.write(out, cases, program);
    }
    cases.otherwise(run(Table.NEEDS_SENDER_ENTRY));
  }

  private static void commit(FlowBuilder out) {
    Cases cases = out.cases(Table.NEEDS_SENDER_ENTRY);
    cases.when(CT_INVALID, is(THIS_WAY.age(), Age.EMPTY)).then(DISPATCH);
    cases
        .when(
            either(
                set(TRACKED),
                all(is(STEP, DROP), is(THIS_WAY.age(), Age.STALE)),
                all(is(ORIGIN, Origin.STAND_IN), unset(IS_HOP), is(ENDING, Ending.DELIVER))))
        .then(OWN, run(Table.COMMIT_AT_SENDER));
    cases.otherwise(DISPATCH);
    Cases remember = out.cases(Table.COMMIT_AT_SENDER);
    remember
        .when(unset(THIS_WAY.expected()), unset(OTHER_WAY.expected()))
        .then(write(CtLabelLayout.Parts.ADMITTED));
    remember.when().then(write(CtLabelLayout.Parts.SENDER));
  }

  private static List<Action> write(CtLabelLayout.Parts parts) {
    return List.of(
        move(STEP, THIS_WAY.step()),
        move(ENTRY_SIDE, THIS_WAY.side()),
        load(COMMIT_PARTS, parts),
        run(Table.CT_COMMIT));
  }

  /** What an opener that is not a MAC means. */
  private static void openersWithNoMac(
      FlowBuilder out, PolicyProgram program, Generations generations) {
    Cases cases = out.cases(Table.CLASS_BY_MAC);
    for (int stamp : generations.opaque().honoured()) {
      cases.when(is(Field.ETH_DST, CtLabelLayout.UNKNOWABLE | stamp)).then(load(ENTRY_VALID, true));
    }
    for (Pool pool : program.pools()) {
      if (pool.role() == Step.Role.TERMINAL) {
        out.entry(
                Table.CLASS_BY_MAC,
                is(Field.ETH_DST, CtLabelLayout.FROM_BOX | program.numbers().of(pool)))
            .then(program.ingressClasses().ofType(pool.type()).load(), load(HOST_KNOWN, true));
      }
    }
  }
}
