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
import static dev.steer.apps.pipeline.spec.Registers.ANSWER;
import static dev.steer.apps.pipeline.spec.Registers.CARRIES_TRACKED;
import static dev.steer.apps.pipeline.spec.Registers.CONTEXT_KIND;
import static dev.steer.apps.pipeline.spec.Registers.ENDING;
import static dev.steer.apps.pipeline.spec.Registers.HELD;
import static dev.steer.apps.pipeline.spec.Registers.LABELLED;
import static dev.steer.apps.pipeline.spec.Registers.NEXT;
import static dev.steer.apps.pipeline.spec.Registers.NO_STEP;
import static dev.steer.apps.pipeline.spec.Registers.ONE_WAY;
import static dev.steer.apps.pipeline.spec.Registers.PEER;
import static dev.steer.apps.pipeline.spec.Registers.STEP;
import static dev.steer.apps.pipeline.spec.Registers.TERMINAL;
import static dev.steer.apps.pipeline.spec.Registers.WRITTEN;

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
  static final Condition UNLABELLED = all(ICMP_ERROR, unset(STEP), unset(WRITTEN));

  private BoxIcmpErrorFlows() {}

  static void write(FlowBuilder out) {
    for (Table table : List.of(Table.CONTEXT_OUT, Table.EXIT_LABEL)) {
      out.defaults(table).when(ICMP_ERROR, set(CARRIES_TRACKED)).then(BoxExitFlows.LOOK_UP);
    }
    Cases cases = out.cases(Table.BOX_ERROR);
    cases.when(CT_RELATED, BoxExitFlows.RECORDED).then(BoxExitFlows.AS_RECORDED);
    cases
        .when(CT_RELATED, is(HELD.age(), Age.EMPTY), set(PEER.usable()))
        .then(move(PEER.step(), STEP), run(Table.STEP_INFO), run(Table.ONE_WAY_ERROR));
    cases.otherwise(run(Table.STRAY_ERROR));

    Cases oneWay = out.cases(Table.ONE_WAY_ERROR);
    oneWay.when(set(ONE_WAY), is(ENDING, Ending.OPEN)).then(move(ANSWER, NEXT), run(Table.ONWARD));
    oneWay.otherwise(load(STEP, NO_STEP), run(Table.STEP_INFO), run(Table.STRAY_ERROR));

    Cases stray = out.defaults(Table.STRAY_ERROR);
    stray.when(set(LABELLED)).drop(DropReason.LABEL);
    BoxExitFlows.bySelector(stray);
  }

  /**
   * Has an error from a routed box's own address looked up first. One that is about no connection
   * is the box's own traffic, as is all else that fits {@code own}.
   */
  static void fromAddress(FlowBuilder out, Condition own, Prefix.Family family) {
    Condition error = all(own, family == Prefix.Family.IPV4 ? ICMPV4_ERROR : ICMPV6_ERROR);
    out.exception(Table.BOX_OWN, error, set(CARRIES_TRACKED), unset(TERMINAL))
        .then(BoxExitFlows.LOOK_UP);
    out.entry(Table.STRAY_ERROR, error).then(run(Table.ORIGINATE));
  }

  /** A box that keeps labels needs the steps on record for its errors alone. */
  static void record(Cases cases) {
    Condition labelled =
        all(
            set(LABELLED),
            either(
                is(CONTEXT_KIND, BoxType.Context.VLAN),
                is(CONTEXT_KIND, BoxType.Context.DSCP),
                is(CONTEXT_KIND, BoxType.Context.FLOWTAGS)));
    cases
        .when(labelled, CT_UNRELATED, either(unset(HELD.usable()), is(HELD.age(), Age.LINGERING)))
        .then(run(Table.RECORD_STEP));
  }
}
