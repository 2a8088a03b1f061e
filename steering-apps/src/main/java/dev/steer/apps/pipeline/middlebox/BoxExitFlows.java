package dev.steer.apps.pipeline.middlebox;

import static dev.steer.apps.pipeline.dsl.Actions.FORGET_PORT;
import static dev.steer.apps.pipeline.dsl.Actions.load;
import static dev.steer.apps.pipeline.dsl.Actions.move;
import static dev.steer.apps.pipeline.dsl.Actions.run;
import static dev.steer.apps.pipeline.dsl.Condition.CT_INVALID;
import static dev.steer.apps.pipeline.dsl.Condition.CT_RELATED;
import static dev.steer.apps.pipeline.dsl.Condition.FRAGMENT;
import static dev.steer.apps.pipeline.dsl.Condition.ICMP_ERROR;
import static dev.steer.apps.pipeline.dsl.Condition.IP;
import static dev.steer.apps.pipeline.dsl.Condition.RESET;
import static dev.steer.apps.pipeline.dsl.Condition.TAGGED;
import static dev.steer.apps.pipeline.dsl.Condition.all;
import static dev.steer.apps.pipeline.dsl.Condition.either;
import static dev.steer.apps.pipeline.dsl.Condition.is;
import static dev.steer.apps.pipeline.dsl.Condition.set;
import static dev.steer.apps.pipeline.dsl.Condition.unset;
import static dev.steer.apps.pipeline.spec.Registers.AGREED;
import static dev.steer.apps.pipeline.spec.Registers.AGREED_HOP;
import static dev.steer.apps.pipeline.spec.Registers.AGREED_TRACKED;
import static dev.steer.apps.pipeline.spec.Registers.AS_REPLY;
import static dev.steer.apps.pipeline.spec.Registers.CARRIES_TRACKED;
import static dev.steer.apps.pipeline.spec.Registers.CARRIES_UNTRACKED;
import static dev.steer.apps.pipeline.spec.Registers.CONTESTED;
import static dev.steer.apps.pipeline.spec.Registers.CONTEXT_KIND;
import static dev.steer.apps.pipeline.spec.Registers.ENTERED_IN;
import static dev.steer.apps.pipeline.spec.Registers.ENTERED_OUT;
import static dev.steer.apps.pipeline.spec.Registers.HELD;
import static dev.steer.apps.pipeline.spec.Registers.HOME;
import static dev.steer.apps.pipeline.spec.Registers.HOST_KNOWN;
import static dev.steer.apps.pipeline.spec.Registers.KNOWN;
import static dev.steer.apps.pipeline.spec.Registers.LABELLED;
import static dev.steer.apps.pipeline.spec.Registers.NEXT;
import static dev.steer.apps.pipeline.spec.Registers.NO_STEP;
import static dev.steer.apps.pipeline.spec.Registers.ONE_PORT;
import static dev.steer.apps.pipeline.spec.Registers.ORIGIN;
import static dev.steer.apps.pipeline.spec.Registers.ORIGINATES;
import static dev.steer.apps.pipeline.spec.Registers.PARTS;
import static dev.steer.apps.pipeline.spec.Registers.SAME;
import static dev.steer.apps.pipeline.spec.Registers.SIDE;
import static dev.steer.apps.pipeline.spec.Registers.SPANS;
import static dev.steer.apps.pipeline.spec.Registers.STAGE;
import static dev.steer.apps.pipeline.spec.Registers.START_NEW_IS_BOX;
import static dev.steer.apps.pipeline.spec.Registers.STEP;
import static dev.steer.apps.pipeline.spec.Registers.TERMINAL;
import static dev.steer.apps.pipeline.spec.Registers.TRACKED;
import static dev.steer.apps.pipeline.spec.Registers.UNDECIDED;
import static dev.steer.apps.pipeline.spec.Registers.WRITTEN;

import dev.steer.apps.deployment.Deployment;
import dev.steer.apps.pipeline.conntrack.CtLabelLayout;
import dev.steer.apps.pipeline.dsl.Condition;
import dev.steer.apps.pipeline.dsl.FlowBuilder;
import dev.steer.apps.pipeline.dsl.FlowBuilder.Cases;
import dev.steer.apps.pipeline.input.Encapsulation;
import dev.steer.apps.pipeline.spec.DropReason;
import dev.steer.apps.pipeline.spec.Registers.Age;
import dev.steer.apps.pipeline.spec.Registers.Origin;
import dev.steer.apps.pipeline.spec.Registers.Stage;
import dev.steer.apps.pipeline.spec.Table;
import dev.steer.core.flow.Action;
import dev.steer.policy.model.BoxType;
import dev.steer.policy.table.Step;
import java.util.List;

/**
 * Recovers the step of a frame that comes out of a box: from its label, from the record made as it
 * went in, or from the selectors.
 */
public final class BoxExitFlows {
  private static final Action ONWARD = run(Table.ONWARD);
  private static final List<Action> AS_AGREED = List.of(move(AGREED, NEXT), ONWARD);
  static final List<Action> AS_RECORDED =
      List.of(move(HELD.step(), STEP), run(Table.STEP_INFO), ONWARD);
  static final List<Action> LOOK_UP = List.of(load(STAGE, Stage.EXIT), run(Table.LOOKUP));

  /** The frame's direction has a record, made as it went in by the other side. */
  static final Condition RECORDED =
      all(
          set(HELD.usable()),
          either(
              all(set(ENTERED_IN), is(HELD.side(), Step.Side.IN)),
              all(set(ENTERED_OUT), is(HELD.side(), Step.Side.OUT))));

  private BoxExitFlows() {}

  public static void write(FlowBuilder out, Deployment deployment, Encapsulation encap) {
    out.defaults(Table.BOX_OWN).otherwise(run(Table.EXIT));
    out.entry(Table.ORIGINATE, IP)
        .then(load(WRITTEN, false), run(Table.EDGE_INFO), run(Table.INGRESS));
    Cases exit = out.cases(Table.EXIT);
    exit.when(unset(HOME)).drop(DropReason.DEAD_BOX);
    exit.when(set(TERMINAL)).then(run(Table.ORIGINATE));
    exit.when(set(ORIGINATES), unset(CARRIES_TRACKED), unset(CARRIES_UNTRACKED))
        .then(run(Table.ORIGINATE));
    exit.when(set(LABELLED)).then(run(Table.CONTEXT_OUT));
    if (!encap.carriesHostTags()) {
      exit.when(TAGGED).drop(DropReason.UNCLAIMED);
    }
    exit.when(set(CARRIES_TRACKED), either(ICMP_ERROR, all(IP, unset(CARRIES_UNTRACKED))))
        .then(LOOK_UP);
    exit.when(IP).then(run(Table.VOICES), run(Table.EXIT_EARLY));

    Cases labelled = out.cases(Table.EXIT_LABELLED);
    labelled.when(set(SPANS), set(TRACKED)).then(LOOK_UP);
    labelled.otherwise(ONWARD);

    Cases early = out.cases(Table.EXIT_EARLY);
    early
        .when(
            set(CARRIES_TRACKED),
            either(set(AGREED_TRACKED), is(AGREED, NO_STEP), is(AGREED, UNDECIDED)))
        .then(LOOK_UP);
    early.when().then(AS_AGREED);

    recall(out, deployment.oldTable() != null);
    far(out);
    BoxIcmpErrorFlows.write(out);
    Cases onward = out.cases(Table.ONWARD);
    // No chain claims the frame, so the box made it.
    onward.when(is(NEXT, NO_STEP), set(ORIGINATES), unset(LABELLED)).then(run(Table.ORIGINATE));
    onward.otherwise(FORGET_PORT, move(NEXT, STEP), run(Table.DISPATCH));
  }

  private static void recall(FlowBuilder out, boolean changing) {
    // In the kernel, a reset that answers a SYN has deleted its entry on the way in.
    Condition refusal = all(RESET, CT_INVALID, is(HELD.age(), Age.EMPTY));
    Cases cases = out.cases(Table.EXIT_RECALL);
    cases.when(BoxIcmpErrorFlows.UNLABELLED).then(run(Table.BOX_ERROR));
    cases
        .when(is(CONTEXT_KIND, BoxType.Context.DSCP), either(set(KNOWN), CT_RELATED, refusal))
        .then(run(Table.STEP_INFO), run(Table.RESTORE_DSCP), ONWARD);
    cases.when(is(CONTEXT_KIND, BoxType.Context.DSCP)).drop(DropReason.NO_CONNECTION);
    cases
        .when(either(set(WRITTEN), all(set(LABELLED), either(set(KNOWN), CT_RELATED))))
        .then(run(Table.STEP_INFO), ONWARD);
    cases.when(set(LABELLED)).then(load(PARTS, CtLabelLayout.Parts.INSTANCE), run(Table.WRITE));
    cases.when(RECORDED, either(unset(SPANS), CT_RELATED)).then(AS_RECORDED);
    // Here the record comes from earlier frames, not from this one's entry. During a change only
    // the primer that was just sent ahead of a fragment speaks for it.
    cases
        .when(
            RECORDED,
            FRAGMENT,
            is(HELD.age(), Age.CURRENT),
            changing ? is(ORIGIN, Origin.RETRY) : all())
        .then(AS_RECORDED);
    cases
        .when(refusal, is(SIDE, Step.Side.OUT), unset(ONE_PORT), unset(SPANS))
        .then(run(Table.VOICES), run(Table.HOST_INFO), run(Table.EXIT_RESET));
    bySelector(cases);

    Cases reset = out.cases(Table.EXIT_RESET);
    reset
        .when(is(AGREED, CONTESTED), set(HOST_KNOWN), unset(START_NEW_IS_BOX))
        .then(
            load(AGREED.field().all(), 0),
            run(Table.SWAP),
            load(AS_REPLY, true),
            run(Table.VOICE),
            load(AS_REPLY, false),
            run(Table.SWAP),
            move(AGREED, STEP),
            FORGET_PORT,
            run(Table.DISPATCH));
    reset.when().then(AS_AGREED);
  }

  /** Adds the cases of a frame that has no record. */
  static void bySelector(Cases cases) {
    cases.when(set(SPANS)).then(run(Table.VOICES), run(Table.EXIT_FAR));
    cases.otherwise(run(Table.VOICES), move(AGREED, NEXT), ONWARD);
  }

  private static void far(FlowBuilder out) {
    Cases far = out.cases(Table.EXIT_FAR);
    far.when(is(AGREED, UNDECIDED)).then(run(Table.PUNT));
    far.when(either(is(AGREED, CONTESTED), unset(AGREED_TRACKED), CT_RELATED)).then(AS_AGREED);
    far.otherwise(
        move(AGREED_HOP, STEP), run(Table.STEP_INFO), run(Table.COMPARE), run(Table.EXIT_NOTE));
    Cases note = out.cases(Table.EXIT_NOTE);
    note.when(set(SAME), set(KNOWN), is(HELD.age(), Age.CURRENT), unset(HELD.granted()))
        .then(ONWARD);
    note.otherwise(run(Table.RECORD_STEP));
  }

  /** The frame can have gone into its box by this hop's side. */
  public static Condition entered(Step.Hop hop) {
    return set(hop.side() == Step.Side.IN ? ENTERED_IN : ENTERED_OUT);
  }
}
