package dev.steer.apps.pipeline.middlebox;

import static dev.steer.apps.pipeline.dsl.Actions.load;
import static dev.steer.apps.pipeline.dsl.Actions.move;
import static dev.steer.apps.pipeline.dsl.Actions.run;
import static dev.steer.apps.pipeline.dsl.Condition.all;
import static dev.steer.apps.pipeline.dsl.Condition.is;
import static dev.steer.apps.pipeline.dsl.Condition.set;
import static dev.steer.apps.pipeline.spec.Registers.INSTANCE_ID;
import static dev.steer.apps.pipeline.spec.Registers.MODE;
import static dev.steer.apps.pipeline.spec.Registers.NEXT_STEP;
import static dev.steer.apps.pipeline.spec.Registers.POOL;
import static dev.steer.apps.pipeline.spec.Registers.SIDE;
import static dev.steer.apps.pipeline.spec.Registers.STEP;
import static dev.steer.apps.pipeline.spec.Registers.TRACKED;

import dev.steer.apps.deployment.Deployment;
import dev.steer.apps.deployment.Phase;
import dev.steer.apps.fleet.Instance;
import dev.steer.apps.pipeline.dsl.Condition;
import dev.steer.apps.pipeline.dsl.FlowBuilder;
import dev.steer.apps.pipeline.input.PlacedBox;
import dev.steer.apps.pipeline.input.Snapshot;
import dev.steer.apps.pipeline.spec.Registers.Mode;
import dev.steer.apps.pipeline.spec.Table;
import dev.steer.policy.table.Step;
import dev.steer.policy.table.Step.Pool;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.TreeMap;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/** Where one switch sends a frame that its pool's buckets do not settle. */
public final class AffinityLookupFlows {
  private AffinityLookupFlows() {}

  /** Switches are asked in the order of their ids, so those that disagree still make no loop. */
  public static void write(
      FlowBuilder out, Snapshot snapshot, long dpid, Pool pool, Predicate<PlacedBox> reachable) {
    Condition ours = is(POOL, snapshot.program().numbers().of(pool));
    if (BucketFlows.bypassed(snapshot, pool)) {
      out.entry(Table.NO_INSTANCE, ours).then(move(NEXT_STEP, STEP), run(Table.SKIP_HOP));
      return;
    }
    Deployment deployment = snapshot.deployment();
    List<Instance> unannounced =
        deployment.inPhase(Phase.STAGE) ? deployment.arrivals() : List.of();
    for (Step.Side side : Step.Side.values()) {
      NavigableMap<Long, PlacedBox> sites = new TreeMap<>();
      for (PlacedBox box : snapshot.boxes()) {
        if (box.pool().equals(pool)
            && box.open()
            && !box.leaving()
            && reachable.test(box)
            && !unannounced.contains(box.instance())) {
          sites.putIfAbsent(box.entry(side).dpid(), box);
        }
      }
      Condition trying = all(ours, is(SIDE, side), is(MODE, Mode.TRY));
      ask(out.entry(Table.NO_INSTANCE, trying, set(TRACKED)), sites.firstEntry());
      ask(
          out.entry(Table.ASK_OTHER_SWITCHES, ours, is(SIDE, side), is(MODE, Mode.ASK)),
          sites.higherEntry(dpid));
      sites.remove(dpid);
      ask(out.entry(Table.ASK_OTHER_SWITCHES, trying), sites.firstEntry());
    }
  }

  private static void ask(FlowBuilder.Row row, Map.@Nullable Entry<Long, PlacedBox> site) {
    if (site != null) {
      row.then(
          load(INSTANCE_ID, site.getValue().id()),
          load(MODE, Mode.ASK),
          run(Table.LOCATE_INSTANCE));
    }
  }
}
