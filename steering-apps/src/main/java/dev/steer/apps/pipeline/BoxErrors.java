package dev.steer.apps.pipeline;

import static dev.steer.apps.pipeline.Actions.load;
import static dev.steer.apps.pipeline.Actions.move;
import static dev.steer.apps.pipeline.Actions.run;
import static dev.steer.apps.pipeline.Condition.CT_RELATED;
import static dev.steer.apps.pipeline.Condition.CT_UNRELATED;
import static dev.steer.apps.pipeline.Condition.ICMPV4_ERROR;
import static dev.steer.apps.pipeline.Condition.ICMPV6_ERROR;
import static dev.steer.apps.pipeline.Condition.ICMP_ERROR;
import static dev.steer.apps.pipeline.Condition.all;
import static dev.steer.apps.pipeline.Condition.either;
import static dev.steer.apps.pipeline.Condition.is;
import static dev.steer.apps.pipeline.Condition.set;
import static dev.steer.apps.pipeline.Condition.unset;
import static dev.steer.apps.pipeline.Registers.ANSWER;
import static dev.steer.apps.pipeline.Registers.CARRIES_TRACKED;
import static dev.steer.apps.pipeline.Registers.CONTEXT_KIND;
import static dev.steer.apps.pipeline.Registers.ENDING;
import static dev.steer.apps.pipeline.Registers.HELD;
import static dev.steer.apps.pipeline.Registers.LABELLED;
import static dev.steer.apps.pipeline.Registers.NEXT;
import static dev.steer.apps.pipeline.Registers.NO_STEP;
import static dev.steer.apps.pipeline.Registers.ONE_WAY;
import static dev.steer.apps.pipeline.Registers.PEER;
import static dev.steer.apps.pipeline.Registers.STEP;
import static dev.steer.apps.pipeline.Registers.TERMINAL;
import static dev.steer.apps.pipeline.Registers.WRITTEN;

import dev.steer.apps.pipeline.Registers.Age;
import dev.steer.apps.pipeline.Registers.Ending;
import dev.steer.apps.pipeline.Section.Cases;
import dev.steer.policy.model.BoxType;
import dev.steer.policy.model.Prefix;
import java.util.List;

/**
 * Steers the ICMP errors that a box makes itself, such as a router's "fragmentation needed". They
 * carry no label and fit no selector, but conntrack relates them to a connection that entered the
 * box, and they go the way that its frames in their direction do.
 */
final class BoxErrors {
  /** After conntrack, an error that came out with no label. */
  static final Condition UNLABELLED = all(ICMP_ERROR, unset(STEP), unset(WRITTEN));

  private BoxErrors() {}

  static void write(Section out) {
    for (Table table : List.of(Table.CONTEXT_OUT, Table.EXIT_LABEL)) {
      out.defaults(table).when(ICMP_ERROR, set(CARRIES_TRACKED)).then(BoxExit.LOOK_UP);
    }
    Cases cases = out.cases(Table.BOX_ERROR);
    cases.when(CT_RELATED, BoxExit.RECORDED).then(BoxExit.AS_RECORDED);
    cases
        .when(CT_RELATED, is(HELD.age(), Age.EMPTY), set(PEER.usable()))
        .then(move(PEER.step(), STEP), run(Table.STEP_INFO), run(Table.ONE_WAY_ERROR));
    cases.otherwise(run(Table.STRAY_ERROR));

    Cases oneWay = out.cases(Table.ONE_WAY_ERROR);
    oneWay.when(set(ONE_WAY), is(ENDING, Ending.OPEN)).then(move(ANSWER, NEXT), run(Table.ONWARD));
    oneWay.otherwise(load(STEP, NO_STEP), run(Table.STEP_INFO), run(Table.STRAY_ERROR));

    Cases stray = out.defaults(Table.STRAY_ERROR);
    stray.when(set(LABELLED)).drop(Drop.LABEL);
    BoxExit.bySelector(stray);
  }

  /**
   * Has an error from a routed box's own address looked up first. One that is about no connection
   * is the box's own traffic, as is all else that fits {@code own}.
   */
  static void fromAddress(Section out, Condition own, Prefix.Family family) {
    Condition error = all(own, family == Prefix.Family.IPV4 ? ICMPV4_ERROR : ICMPV6_ERROR);
    out.exception(Table.BOX_OWN, error, set(CARRIES_TRACKED), unset(TERMINAL))
        .then(BoxExit.LOOK_UP);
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
