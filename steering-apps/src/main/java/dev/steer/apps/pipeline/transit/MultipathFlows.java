package dev.steer.apps.pipeline.transit;

import static dev.steer.apps.pipeline.dsl.Actions.FORGET_PORT;
import static dev.steer.apps.pipeline.dsl.Actions.load;
import static dev.steer.apps.pipeline.dsl.Actions.run;
import static dev.steer.apps.pipeline.dsl.Condition.is;
import static dev.steer.apps.pipeline.dsl.Condition.unset;
import static dev.steer.apps.pipeline.spec.Registers.BUCKET;
import static dev.steer.apps.pipeline.spec.Registers.DETOURED;
import static dev.steer.apps.pipeline.spec.Registers.DST_SWITCH;
import static dev.steer.apps.pipeline.spec.Registers.LIVE_PORT;

import dev.steer.apps.pipeline.dsl.Condition;
import dev.steer.apps.pipeline.dsl.FlowBuilder;
import dev.steer.apps.pipeline.dsl.FlowBuilder.Cases;
import dev.steer.apps.pipeline.input.Snapshot;
import dev.steer.apps.pipeline.spec.Table;
import dev.steer.core.flow.Action;
import dev.steer.core.flow.Flow;
import dev.steer.core.flow.Slice;
import dev.steer.core.network.Routes.Hop;
import dev.steer.policy.balance.Balance;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import java.util.TreeMap;

/**
 * One switch's part of the trees of a {@link Balance}. A frame follows its lane's tree until a hop
 * fails it. That is its one detour: from there on it keeps to shortest paths.
 */
public final class MultipathFlows {
  private static final Slice LANE =
      BUCKET.field().slice(BUCKET.offset(), Integer.numberOfTrailingZeros(Balance.LANES));
  private static final List<Action> LEAVE =
      List.of(load(DETOURED, true), FORGET_PORT, run(Table.ROUTE_TO_SWITCH));

  private final Snapshot snapshot;
  private final long dpid;
  private final LinkFlows transit;
  private final FlowBuilder out = new FlowBuilder();

  private MultipathFlows(Snapshot snapshot, long dpid) {
    this.snapshot = snapshot;
    this.dpid = dpid;
    this.transit = new LinkFlows(snapshot, dpid);
  }

  public static List<Flow> flows(Snapshot snapshot, long dpid) {
    MultipathFlows lanes = new MultipathFlows(snapshot, dpid);
    new TreeMap<>(snapshot.balance().trees())
        .forEach((there, tree) -> lanes.toward(there, tree.getOrDefault(dpid, List.of())));
    if (!lanes.out.flows().isEmpty()) {
      HashFlows.write(lanes.out);
      Cases leaving = lanes.out.cases(Table.MULTIPATH_CHECK_PORT);
      leaving.when(is(LIVE_PORT, Action.FirstLive.NONE)).then(LEAVE);
      leaving.otherwise(run(Table.ENCAPSULATE));
    }
    return lanes.out.flows();
  }

  /** Only a switch where the lanes part has to hash. */
  private void toward(long there, List<Balance.Turn> turns) {
    Optional<Hop> shortest = snapshot.routes().next(dpid, there);
    if (shortest.isEmpty()) {
      return;
    }
    List<Action> plain = transit.shortest(there);
    List<List<Action>> lanes = new ArrayList<>(Collections.nCopies(Balance.LANES, LEAVE));
    for (Balance.Turn turn : turns) {
      List<Action> actions = fits(turn, shortest.get()) ? plain : aside(turn);
      for (int lane = 0; lane < Balance.LANES; lane++) {
        if ((turn.lanes() >>> lane & 1) != 0) {
          lanes.set(lane, actions);
        }
      }
    }
    List<Action> usual =
        Collections.max(lanes, Comparator.comparingInt(it -> Collections.frequency(lanes, it)));
    Condition bound = is(DST_SWITCH, snapshot.zones().of(there));
    FlowBuilder.Row route = out.exception(Table.ROUTE_TO_SWITCH, bound, unset(DETOURED));
    if (Collections.frequency(lanes, usual) < Balance.LANES) {
      route.then(transit.counted(List.of(run(Table.HASH), run(Table.MULTIPATH_NEXT_HOP))));
      out.entry(Table.MULTIPATH_NEXT_HOP, bound).then(usual);
      for (int lane = 0; lane < Balance.LANES; lane++) {
        if (!lanes.get(lane).equals(usual)) {
          out.exception(Table.MULTIPATH_NEXT_HOP, bound, is(LANE, lane)).then(lanes.get(lane));
        }
      }
    } else if (!usual.equals(plain)) {
      route.then(transit.counted(usual));
    }
  }

  private List<Action> aside(Balance.Turn turn) {
    return snapshot.routes().wide(dpid).stream()
        .filter(hop -> fits(turn, hop))
        .findFirst()
        .map(
            hop ->
                transit.toward(
                    hop,
                    new Action.FirstLive(List.of(hop.port()), LIVE_PORT),
                    run(Table.MULTIPATH_CHECK_PORT)))
        .orElse(LEAVE);
  }

  private static boolean fits(Balance.Turn turn, Hop hop) {
    return hop.port() == turn.port() && hop.peer().dpid() == turn.peer();
  }
}
