package dev.steer.apps.pipeline.middlebox;

import static dev.steer.apps.pipeline.dsl.Actions.load;
import static dev.steer.apps.pipeline.dsl.Actions.move;
import static dev.steer.apps.pipeline.dsl.Actions.run;
import static dev.steer.apps.pipeline.dsl.Condition.CT_RELATED;
import static dev.steer.apps.pipeline.dsl.Condition.CT_UNRELATED;
import static dev.steer.apps.pipeline.dsl.Condition.ICMPV4_ERROR;
import static dev.steer.apps.pipeline.dsl.Condition.ICMPV6_ERROR;
import static dev.steer.apps.pipeline.dsl.Condition.ICMP_ERROR;
import static dev.steer.apps.pipeline.dsl.Condition.all;
import static dev.steer.apps.pipeline.dsl.Condition.either;
import static dev.steer.apps.pipeline.dsl.Condition.is;
import static dev.steer.apps.pipeline.dsl.Condition.set;
import static dev.steer.apps.pipeline.dsl.Condition.unset;
import static dev.steer.apps.pipeline.spec.Registers.BOX_CONTEXT;
import static dev.steer.apps.pipeline.spec.Registers.CARRIES_TRACKED;
import static dev.steer.apps.pipeline.spec.Registers.COMMITTED;
import static dev.steer.apps.pipeline.spec.Registers.ENDING;
import static dev.steer.apps.pipeline.spec.Registers.LABELLED;
import static dev.steer.apps.pipeline.spec.Registers.NEXT_STEP;
import static dev.steer.apps.pipeline.spec.Registers.NO_STEP;
import static dev.steer.apps.pipeline.spec.Registers.ONE_WAY;
import static dev.steer.apps.pipeline.spec.Registers.OTHER_WAY;
import static dev.steer.apps.pipeline.spec.Registers.REPLY_STEP;
import static dev.steer.apps.pipeline.spec.Registers.STEP;
import static dev.steer.apps.pipeline.spec.Registers.TERMINAL;
import static dev.steer.apps.pipeline.spec.Registers.THIS_WAY;

import dev.steer.apps.pipeline.dsl.Condition;
import dev.steer.apps.pipeline.dsl.FlowBuilder;
import dev.steer.apps.pipeline.dsl.FlowBuilder.Cases;
import dev.steer.apps.pipeline.spec.DropReason;
import dev.steer.apps.pipeline.spec.Registers.Age;
import dev.steer.apps.pipeline.spec.Registers.Ending;
import dev.steer.apps.pipeline.spec.Table;
import dev.steer.policy.model.BoxType;
import dev.steer.policy.model.Prefix;
import java.util.List;

/**
 * Steers the ICMP errors that a box makes itself, such as a router's "fragmentation needed". They
 * carry no label and fit no selector, but conntrack relates them to a connection that entered the
 * box, and they go the way that its frames in their direction do.
 */
final class BoxIcmpErrorFlows {
  /** After conntrack, an error that came out with no label. */
  static final Condition UNLABELLED = all(ICMP_ERROR, unset(STEP), unset(COMMITTED));

  private BoxIcmpErrorFlows() {}

  static void write(FlowBuilder out) {
    for (Table table : List.of(Table.POP_BOX_LABEL, Table.BOX_LABEL_TO_STEP)) {
      out.defaults(table).when(ICMP_ERROR, set(CARRIES_TRACKED)).then(BoxExitFlows.LOOK_UP);
    }
    Cases cases = out.cases(Table.EXIT_ICMP_ERROR);
    cases.when(CT_RELATED, BoxExitFlows.HAS_ENTRY).then(BoxExitFlows.BY_ENTRY);
    cases
        .when(CT_RELATED, is(THIS_WAY.age(), Age.EMPTY), set(OTHER_WAY.usable()))
        .then(move(OTHER_WAY.step(), STEP), run(Table.LOAD_STEP), run(Table.EXIT_ONE_WAY_ERROR));
    cases.otherwise(run(Table.EXIT_UNRELATED_ERROR));

    Cases oneWay = out.cases(Table.EXIT_ONE_WAY_ERROR);
    oneWay
        .when(set(ONE_WAY), is(ENDING, Ending.OPEN))
        .then(move(REPLY_STEP, NEXT_STEP), run(Table.ADVANCE_STEP));
    oneWay.otherwise(load(STEP, NO_STEP), run(Table.LOAD_STEP), run(Table.EXIT_UNRELATED_ERROR));

    Cases stray = out.defaults(Table.EXIT_UNRELATED_ERROR);
    stray.when(set(LABELLED)).drop(DropReason.LABEL);
    BoxExitFlows.byReclassification(stray);
  }

  /**
   * Has an error from a routed box's own address looked up first. One that is about no connection
   * is the box's own traffic, as is all else that fits {@code own}.
   */
  static void fromAddress(FlowBuilder out, Condition own, Prefix.Family family) {
    Condition error = all(own, family == Prefix.Family.IPV4 ? ICMPV4_ERROR : ICMPV6_ERROR);
    out.exception(Table.FROM_BOX, error, set(CARRIES_TRACKED), unset(TERMINAL))
        .then(BoxExitFlows.LOOK_UP);
    out.entry(Table.EXIT_UNRELATED_ERROR, error).then(run(Table.BOX_AS_SENDER));
  }

  /** A box that keeps labels needs the steps in its entry for its errors alone. */
  static void commit(Cases cases) {
    Condition labelled =
        all(
            set(LABELLED),
            either(
                is(BOX_CONTEXT, BoxType.Context.VLAN),
                is(BOX_CONTEXT, BoxType.Context.DSCP),
                is(BOX_CONTEXT, BoxType.Context.FLOWTAGS)));
    cases
        .when(
            labelled,
            CT_UNRELATED,
            either(unset(THIS_WAY.usable()), is(THIS_WAY.age(), Age.LINGERING)))
        .then(run(Table.PREPARE_BOX_COMMIT));
  }
}
