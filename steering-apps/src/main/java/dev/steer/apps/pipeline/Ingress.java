package dev.steer.apps.pipeline;

import static dev.steer.apps.pipeline.Actions.load;
import static dev.steer.apps.pipeline.Actions.move;
import static dev.steer.apps.pipeline.Actions.pop;
import static dev.steer.apps.pipeline.Actions.push;
import static dev.steer.apps.pipeline.Actions.run;
import static dev.steer.apps.pipeline.Actions.sequence;
import static dev.steer.apps.pipeline.Condition.CT_INVALID;
import static dev.steer.apps.pipeline.Condition.CT_RELATED;
import static dev.steer.apps.pipeline.Condition.CT_REPLY;
import static dev.steer.apps.pipeline.Condition.MULTICAST;
import static dev.steer.apps.pipeline.Condition.all;
import static dev.steer.apps.pipeline.Condition.either;
import static dev.steer.apps.pipeline.Condition.is;
import static dev.steer.apps.pipeline.Condition.set;
import static dev.steer.apps.pipeline.Condition.unset;
import static dev.steer.apps.pipeline.Registers.ANSWER;
import static dev.steer.apps.pipeline.Registers.DIRECTION;
import static dev.steer.apps.pipeline.Registers.DROP;
import static dev.steer.apps.pipeline.Registers.ENDING;
import static dev.steer.apps.pipeline.Registers.HELD;
import static dev.steer.apps.pipeline.Registers.HOP;
import static dev.steer.apps.pipeline.Registers.HOST_KNOWN;
import static dev.steer.apps.pipeline.Registers.KNOWN;
import static dev.steer.apps.pipeline.Registers.MODE_SIDE;
import static dev.steer.apps.pipeline.Registers.ORIGIN;
import static dev.steer.apps.pipeline.Registers.PARTS;
import static dev.steer.apps.pipeline.Registers.PEER;
import static dev.steer.apps.pipeline.Registers.STAGE;
import static dev.steer.apps.pipeline.Registers.STEP;
import static dev.steer.apps.pipeline.Registers.STILL_VALID;
import static dev.steer.apps.pipeline.Registers.TERMINAL;
import static dev.steer.apps.pipeline.Registers.TRACKED;
import static dev.steer.apps.pipeline.Registers.UNDECIDED;
import static dev.steer.apps.pipeline.Registers.WRITTEN;

import dev.steer.apps.pipeline.Registers.Age;
import dev.steer.apps.pipeline.Registers.Direction;
import dev.steer.apps.pipeline.Registers.Ending;
import dev.steer.apps.pipeline.Registers.Origin;
import dev.steer.apps.pipeline.Registers.Stage;
import dev.steer.apps.pipeline.Section.Cases;
import dev.steer.apps.rollout.Generations;
import dev.steer.apps.rollout.Numbers;
import dev.steer.core.flow.Action;
import dev.steer.core.flow.Field;
import dev.steer.core.flow.Slice;
import dev.steer.policy.table.Step;
import dev.steer.policy.table.Step.Pool;
import java.util.List;

/** Gives a frame from a host its first step: from its connection's record, or from the policy. */
final class Ingress {
  private static final Action DISPATCH = run(Table.DISPATCH);
  private static final Action COUNT = run(Table.COUNT_POLICY);
  private static final Action COUNT_RECORDED = run(Table.COUNT_RECORDED);
  private static final Action OWN = load(HELD.granted(), false);

  /** The reply to a flooded frame. Its receiver is all there is to tell who opened. */
  private static final Condition FLOOD_ANSWER =
      all(is(HELD.age(), Age.EMPTY), CT_REPLY, set(Slots.FLOODED));

  private Ingress() {}

  static void write(Section out, Program program, Generations generations) {
    if (!program.tracksAnything()) {
      out.cases(Table.INGRESS).otherwise(run(Table.DECIDE), COUNT, run(Table.ADMITTED));
      Cases cases = out.cases(Table.ADMITTED);
      Lan.renewals(cases, program.id(Numbers.PLAIN));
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

  private static void recall(Section out) {
    Cases cases = out.cases(Table.RECALL);
    cases.when(set(WRITTEN)).then(DISPATCH);
    cases.when(CT_INVALID, set(HELD.granted()), set(HELD.usable())).drop(Drop.NO_CONNECTION);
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
    cases.when(CT_RELATED, is(HELD.age(), Age.STALE)).drop(Drop.NO_CONNECTION);
    cases.when(set(HELD.granted())).then(run(Table.RECLASSIFY));
    cases.when(FLOOD_ANSWER, CT_RELATED).drop(Drop.NO_CONNECTION);
    cases.when(FLOOD_ANSWER).then(run(Table.RECLASSIFY));
    cases.otherwise(run(Table.ADMIT));
  }

  /** The opener is taken from the record, so the replier cannot choose its policy. */
  private static void reclassify(Section out) {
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
    reclassify.when(FLOOD_ANSWER, MULTICAST).drop(Drop.NO_CONNECTION);
    reclassify.when(FLOOD_ANSWER).then(sequence(List.of(opener), reversed));
    reclassify
        .when()
        .then(
            sequence(
                List.of(push(receiver), move(Slots.OPENER, receiver), opener, pop(receiver)),
                reversed));

    Cases cases = out.cases(Table.RECLASSIFIED);
    cases.when(set(STILL_VALID)).then(move(HELD.step(), STEP), DISPATCH);
    cases.when(unset(HOST_KNOWN)).drop(Drop.NO_CONNECTION);
    cases.when(is(STEP, UNDECIDED)).then(run(Table.PUNT));
    cases.when(is(ENDING, Ending.DROP)).drop(Drop.POLICY);
    // Recording a flood's answer would let its sender choose one receiver's chain for another.
    cases
        .when(is(ENDING, Ending.OPEN), either(CT_INVALID, FLOOD_ANSWER))
        .then(move(ANSWER, STEP), DISPATCH);
    cases
        .when(is(ENDING, Ending.OPEN))
        .then(move(ANSWER, STEP), load(HELD.granted(), true), run(Table.REMEMBER));
    cases.otherwise(run(Table.EDGE_INFO), run(Table.ADMIT));
  }

  private static void admit(Section out, Program program) {
    out.cases(Table.ADMIT)
        .otherwise(run(Table.DECIDE), COUNT, run(Table.STEP_INFO), run(Table.ADMITTED));
    Cases cases = out.cases(Table.ADMITTED);
    cases.when(is(STEP, UNDECIDED)).then(run(Table.PUNT));
    cases.when(CT_RELATED).then(DISPATCH);
    Lan.renewals(cases, program.id(Numbers.PLAIN));
    if (program.repliesCrossBoxes()) {
      LostReplies.write(out, cases, program);
    }
    cases.otherwise(run(Table.NOTE));
  }

  private static void note(Section out) {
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
    remember.when(unset(HELD.granted()), unset(PEER.granted())).then(write(Slots.Parts.ADMITTED));
    remember.when().then(write(Slots.Parts.SENDER));
  }

  private static List<Action> write(Slots.Parts parts) {
    return List.of(
        move(STEP, HELD.step()),
        move(MODE_SIDE, HELD.side()),
        load(PARTS, parts),
        run(Table.WRITE));
  }

  /** What an opener that is not a MAC means. */
  private static void standIns(Section out, Program program, Generations generations) {
    Cases cases = out.cases(Table.HOST_INFO);
    for (int stamp : generations.opaque().honoured()) {
      cases.when(is(Field.ETH_DST, Slots.UNKNOWABLE | stamp)).then(load(STILL_VALID, true));
    }
    for (Pool pool : program.pools()) {
      if (pool.role() == Step.Role.TERMINAL) {
        out.entry(Table.HOST_INFO, is(Field.ETH_DST, Slots.FROM_BOX | program.numbers().of(pool)))
            .then(program.starts().ofType(pool.type()).load(), load(HOST_KNOWN, true));
      }
    }
  }
}
