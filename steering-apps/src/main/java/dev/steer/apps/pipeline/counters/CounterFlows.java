package dev.steer.apps.pipeline.counters;

import static dev.steer.apps.pipeline.dsl.Actions.move;
import static dev.steer.apps.pipeline.dsl.Actions.run;
import static dev.steer.apps.pipeline.dsl.Condition.either;
import static dev.steer.apps.pipeline.dsl.Condition.is;
import static dev.steer.apps.pipeline.dsl.Condition.unset;
import static dev.steer.apps.pipeline.spec.Registers.INSTANCE_ID;
import static dev.steer.apps.pipeline.spec.Registers.ON_PATH;
import static dev.steer.apps.pipeline.spec.Registers.ORIGIN;
import static dev.steer.apps.pipeline.spec.Registers.OTHER_WAY;
import static dev.steer.apps.pipeline.spec.Registers.POLICY;
import static dev.steer.apps.pipeline.spec.Registers.POOL;
import static dev.steer.apps.pipeline.spec.Registers.SIDE;
import static dev.steer.apps.pipeline.spec.Registers.STEP;
import static dev.steer.apps.pipeline.spec.Registers.THIS_WAY;
import static dev.steer.apps.pipeline.spec.Registers.UNDECIDED;

import dev.steer.apps.pipeline.conntrack.CtLabelLayout;
import dev.steer.apps.pipeline.dsl.FlowBuilder;
import dev.steer.apps.pipeline.dsl.FlowBuilder.Cases;
import dev.steer.apps.pipeline.input.PlacedBox;
import dev.steer.apps.pipeline.input.PolicyProgram;
import dev.steer.apps.pipeline.input.Snapshot;
import dev.steer.apps.pipeline.spec.Cookies;
import dev.steer.apps.pipeline.spec.Registers.Origin;
import dev.steer.apps.pipeline.spec.Table;
import dev.steer.core.flow.Flow;
import dev.steer.policy.table.Step;
import java.util.HashSet;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;

/**
 * The flows that only count. A frame meets each at most once a visit, however often it is
 * classified, and none is ever rewritten, so its counter lasts as long as what it counts.
 *
 * <p>Labels are shared among policies, so only the port where a connection began knows its policy.
 * That port's entry keeps it, and counts the later frames as they enter and the replies as they
 * leave.
 */
public final class CounterFlows {

  /** What counting by policy needs beside each policy's own flow. */
  public static final List<Flow> POLICIES = policies();

  private CounterFlows() {}

  /** Every hop that may be counted. */
  public static Set<Cookies.Hop> hops(Snapshot snapshot) {
    Set<Cookies.Hop> hops = new LinkedHashSet<>();
    for (Step step : snapshot.program().steps().keySet()) {
      if (step instanceof Step.Hop hop) {
        hops.add(Cookies.Hop.of(hop));
        hops.add(new Cookies.Hop(hop.pool().type(), hop.side(), null));
      }
    }
    return hops;
  }

  public static Flow policy(long tag) {
    FlowBuilder out = new FlowBuilder();
    out.entry(Table.COUNT_POLICY, is(POLICY, tag)).cookie(Cookies.policy(tag)).stop();
    return out.flows().get(0);
  }

  private static List<Flow> policies() {
    FlowBuilder out = new FlowBuilder();
    Cases recorded = out.cases(Table.COUNT_BY_ENTRY);
    // An entry that expects replies holds its opener where another holds its policy.
    recorded
        .when(unset(THIS_WAY.expected()), unset(OTHER_WAY.expected()))
        .then(move(CtLabelLayout.OPENER, POLICY), run(Table.COUNT_POLICY));
    recorded.otherwise(run(Table.COUNT_UNATTRIBUTED));
    out.cases(Table.COUNT_POLICY)
        .when(either(is(ORIGIN, Origin.STAND_IN), is(STEP, UNDECIDED)))
        .stop();
    out.miss(Table.COUNT_POLICY).then(run(Table.COUNT_UNATTRIBUTED));
    out.entry(Table.COUNT_UNATTRIBUTED).cookie(Cookies.UNATTRIBUTED).stop();
    return out.flows();
  }

  public static List<Flow> boxes(Snapshot snapshot, long dpid) {
    PolicyProgram program = snapshot.program();
    FlowBuilder out = new FlowBuilder();
    Set<Step.Pool> labelled = new HashSet<>();
    for (PlacedBox box : snapshot.boxes()) {
      if (!box.isOn(dpid)) {
        continue;
      }
      out.entry(Table.COUNT_BOX, is(INSTANCE_ID, box.id()))
          .cookie(Cookies.middlebox(box.instance().name()))
          .then(run(Table.COUNT_HOP));
      if (!box.wiring().carriesPath()) {
        labelled.add(box.pool());
        continue;
      }
      for (Step.Side side : Step.Side.values()) {
        int pool = program.numbers().of(box.pool());
        out.entry(Table.COUNT_HOP, is(STEP, ON_PATH), is(POOL, pool), is(SIDE, side))
            .cookie(new Cookies.Hop(box.pool().type(), side, null).cookie())
            .stop();
      }
    }
    if (!labelled.isEmpty()) {
      program
          .steps()
          .forEach(
              (step, id) -> {
                if (step instanceof Step.Hop hop && labelled.contains(hop.pool())) {
                  out.entry(Table.COUNT_HOP, is(STEP, id))
                      .cookie(Cookies.Hop.of(hop).cookie())
                      .stop();
                }
              });
    }
    return out.flows();
  }
}
