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
import static dev.steer.apps.pipeline.spec.Registers.AMBIGUOUS;
import static dev.steer.apps.pipeline.spec.Registers.AS_REPLY;
import static dev.steer.apps.pipeline.spec.Registers.BOX_CONTEXT;
import static dev.steer.apps.pipeline.spec.Registers.BOX_POOL;
import static dev.steer.apps.pipeline.spec.Registers.CARRIES_TRACKED;
import static dev.steer.apps.pipeline.spec.Registers.CARRIES_UNTRACKED;
import static dev.steer.apps.pipeline.spec.Registers.COMMITTED;
import static dev.steer.apps.pipeline.spec.Registers.COMMIT_PARTS;
import static dev.steer.apps.pipeline.spec.Registers.CT_CALLER;
import static dev.steer.apps.pipeline.spec.Registers.ENTERED_IN;
import static dev.steer.apps.pipeline.spec.Registers.ENTERED_OUT;
import static dev.steer.apps.pipeline.spec.Registers.EXIT_NEEDS_CT;
import static dev.steer.apps.pipeline.spec.Registers.HOST_KNOWN;
import static dev.steer.apps.pipeline.spec.Registers.LABELLED;
import static dev.steer.apps.pipeline.spec.Registers.NEW_CLASS_IS_BOX;
import static dev.steer.apps.pipeline.spec.Registers.NEXT_STEP;
import static dev.steer.apps.pipeline.spec.Registers.NO_STEP;
import static dev.steer.apps.pipeline.spec.Registers.ONE_PORT;
import static dev.steer.apps.pipeline.spec.Registers.ORIGIN;
import static dev.steer.apps.pipeline.spec.Registers.ORIGINATES;
import static dev.steer.apps.pipeline.spec.Registers.PINNED;
import static dev.steer.apps.pipeline.spec.Registers.SAME_STEP;
import static dev.steer.apps.pipeline.spec.Registers.SIDE;
import static dev.steer.apps.pipeline.spec.Registers.STEP;
import static dev.steer.apps.pipeline.spec.Registers.TERMINAL;
import static dev.steer.apps.pipeline.spec.Registers.THIS_WAY;
import static dev.steer.apps.pipeline.spec.Registers.TRACKED;
import static dev.steer.apps.pipeline.spec.Registers.UNDECIDED;

import dev.steer.apps.deployment.Deployment;
import dev.steer.apps.pipeline.conntrack.CtLabelLayout;
import dev.steer.apps.pipeline.dsl.Condition;
import dev.steer.apps.pipeline.dsl.FlowBuilder;
import dev.steer.apps.pipeline.dsl.FlowBuilder.Cases;
import dev.steer.apps.pipeline.input.Encapsulation;
import dev.steer.apps.pipeline.spec.DropReason;
import dev.steer.apps.pipeline.spec.Registers.Age;
import dev.steer.apps.pipeline.spec.Registers.CtCaller;
import dev.steer.apps.pipeline.spec.Registers.Origin;
import dev.steer.apps.pipeline.spec.Table;
import dev.steer.core.flow.Action;
import dev.steer.policy.model.BoxType;
import dev.steer.policy.table.Step;
import java.util.List;

/**
 * Recovers the step of a frame that comes out of a box: from its label, from the entry made as it
 * went in, or by reclassification.
 */
public final class BoxExitFlows {
  private static final Action ONWARD = run(Table.ADVANCE_STEP);
  private static final List<Action> AS_AGREED = List.of(move(AGREED, NEXT_STEP), ONWARD);
  static final List<Action> BY_ENTRY =
      List.of(move(THIS_WAY.step(), STEP), run(Table.LOAD_STEP), ONWARD);
  static final List<Action> LOOK_UP = List.of(load(CT_CALLER, CtCaller.EXIT), run(Table.CT_LOOKUP));

  /** The frame's direction has an entry, made as it went in by the other side. */
  static final Condition HAS_ENTRY =
      all(
          set(THIS_WAY.usable()),
          either(
              all(set(ENTERED_IN), is(THIS_WAY.side(), Step.Side.IN)),
              all(set(ENTERED_OUT), is(THIS_WAY.side(), Step.Side.OUT))));

  private BoxExitFlows() {}

  public static void write(FlowBuilder out, Deployment deployment, Encapsulation encap) {
    out.defaults(Table.FROM_BOX).otherwise(run(Table.BOX_EXIT));
    out.entry(Table.BOX_AS_SENDER, IP)
        .then(load(COMMITTED, false), run(Table.SENDER_CLASS), run(Table.INGRESS));
    Cases exit = out.cases(Table.BOX_EXIT);
    exit.when(unset(BOX_POOL)).drop(DropReason.DEAD_BOX);
    exit.when(set(TERMINAL)).then(run(Table.BOX_AS_SENDER));
    exit.when(set(ORIGINATES), unset(CARRIES_TRACKED), unset(CARRIES_UNTRACKED))
        .then(run(Table.BOX_AS_SENDER));
    exit.when(set(LABELLED)).then(run(Table.POP_BOX_LABEL));
    if (!encap.carriesHostTags()) {
      exit.when(TAGGED).drop(DropReason.UNCLAIMED);
    }
    exit.when(set(CARRIES_TRACKED), either(ICMP_ERROR, all(IP, unset(CARRIES_UNTRACKED))))
        .then(LOOK_UP);
    exit.when(IP).then(run(Table.RECLASSIFY), run(Table.EXIT_UNTRACKED));

    Cases labelled = out.cases(Table.EXIT_BY_LABEL);
    labelled.when(set(EXIT_NEEDS_CT), set(TRACKED)).then(LOOK_UP);
    labelled.otherwise(ONWARD);

    Cases early = out.cases(Table.EXIT_UNTRACKED);
    early
        .when(
            set(CARRIES_TRACKED),
            either(set(AGREED_TRACKED), is(AGREED, NO_STEP), is(AGREED, UNDECIDED)))
        .then(LOOK_UP);
    early.when().then(AS_AGREED);

    followEntry(out, deployment.oldTable() != null);
    far(out);
    BoxIcmpErrorFlows.write(out);
    Cases onward = out.cases(Table.ADVANCE_STEP);
    // No chain claims the frame, so the box made it.
    onward
        .when(is(NEXT_STEP, NO_STEP), set(ORIGINATES), unset(LABELLED))
        .then(run(Table.BOX_AS_SENDER));
    onward.otherwise(FORGET_PORT, move(NEXT_STEP, STEP), run(Table.START_STEP));
  }

  private static void followEntry(FlowBuilder out, boolean changing) {
    // In the kernel, a reset that answers a SYN has deleted its entry on the way in.
    Condition refusal = all(RESET, CT_INVALID, is(THIS_WAY.age(), Age.EMPTY));
    Cases cases = out.cases(Table.EXIT_BY_ENTRY);
    cases.when(BoxIcmpErrorFlows.UNLABELLED).then(run(Table.EXIT_ICMP_ERROR));
    cases
        .when(is(BOX_CONTEXT, BoxType.Context.DSCP), either(set(PINNED), CT_RELATED, refusal))
        .then(run(Table.LOAD_STEP), run(Table.RESTORE_DSCP), ONWARD);
    cases.when(is(BOX_CONTEXT, BoxType.Context.DSCP)).drop(DropReason.NO_CONNECTION);
    cases
        .when(either(set(COMMITTED), all(set(LABELLED), either(set(PINNED), CT_RELATED))))
        .then(run(Table.LOAD_STEP), ONWARD);
    cases
        .when(set(LABELLED))
        .then(load(COMMIT_PARTS, CtLabelLayout.Parts.INSTANCE), run(Table.CT_COMMIT));
    cases.when(HAS_ENTRY, either(unset(EXIT_NEEDS_CT), CT_RELATED)).then(BY_ENTRY);
    // Here the entry comes from earlier frames, not from this one's way in. During a change only
    // the stand-in that was just sent ahead of a fragment can be trusted.
    cases
        .when(
            HAS_ENTRY,
            FRAGMENT,
            is(THIS_WAY.age(), Age.CURRENT),
            changing ? is(ORIGIN, Origin.RETRY) : all())
        .then(BY_ENTRY);
    cases
        .when(refusal, is(SIDE, Step.Side.OUT), unset(ONE_PORT), unset(EXIT_NEEDS_CT))
        .then(run(Table.RECLASSIFY), run(Table.CLASS_BY_MAC), run(Table.EXIT_TCP_RESET));
    byReclassification(cases);

    Cases reset = out.cases(Table.EXIT_TCP_RESET);
    reset
        .when(is(AGREED, AMBIGUOUS), set(HOST_KNOWN), unset(NEW_CLASS_IS_BOX))
        .then(
            load(AGREED.field().all(), 0),
            run(Table.SWAP_ADDRESSES),
            load(AS_REPLY, true),
            run(Table.RECLASSIFY_ONE_CLASS),
            load(AS_REPLY, false),
            run(Table.SWAP_ADDRESSES),
            move(AGREED, STEP),
            FORGET_PORT,
            run(Table.START_STEP));
    reset.when().then(AS_AGREED);
  }

  /** Adds the cases of a frame that has no entry. */
  static void byReclassification(Cases cases) {
    cases.when(set(EXIT_NEEDS_CT)).then(run(Table.RECLASSIFY), run(Table.EXIT_OTHER_SWITCH));
    cases.otherwise(run(Table.RECLASSIFY), move(AGREED, NEXT_STEP), ONWARD);
  }

  private static void far(FlowBuilder out) {
    Cases far = out.cases(Table.EXIT_OTHER_SWITCH);
    far.when(is(AGREED, UNDECIDED)).then(run(Table.PUNT_FRAGMENT));
    far.when(either(is(AGREED, AMBIGUOUS), unset(AGREED_TRACKED), CT_RELATED)).then(AS_AGREED);
    far.otherwise(
        move(AGREED_HOP, STEP),
        run(Table.LOAD_STEP),
        run(Table.COMPARE_STEPS),
        run(Table.COMMIT_AT_EXIT));
    Cases commit = out.cases(Table.COMMIT_AT_EXIT);
    commit
        .when(
            set(SAME_STEP),
            set(PINNED),
            is(THIS_WAY.age(), Age.CURRENT),
            unset(THIS_WAY.expected()))
        .then(ONWARD);
    commit.otherwise(run(Table.PREPARE_BOX_COMMIT));
  }

  /** The frame can have gone into its box by this hop's side. */
  public static Condition entered(Step.Hop hop) {
    return set(hop.side() == Step.Side.IN ? ENTERED_IN : ENTERED_OUT);
  }
}
