package dev.steer.core.reconcile;

import com.google.common.collect.Iterables;
import com.google.common.collect.Sets;
import dev.steer.core.flow.Action;
import dev.steer.core.flow.Flow;
import dev.steer.core.flow.FlowIndex;
import dev.steer.core.flow.FlowPartition;
import dev.steer.core.flow.FlowTable;
import dev.steer.core.flow.Meter;
import dev.steer.core.wire.FlowDump;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeSet;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * What one switch holds, and how that differs from what it should. It is used by one worker task at
 * a time, so that the cost of large tables stays off the state thread.
 */
final class InstalledFlows {
  /** How a switch's contents differed from what they were believed to be. */
  record Drift(int unexpected, int missing, boolean meters) {
    boolean any() {
      return unexpected > 0 || missing > 0 || meters;
    }
  }

  /**
   * The changes that turn what is installed into what is desired, in the order to make them.
   *
   * @param shardAdds further flows to add, which lie in the {@code shards}
   */
  record Plan(
      List<Meter> setMeters,
      Set<Integer> clearTables,
      List<FlowDump.Stray> strays,
      List<Flow.Key> deletes,
      List<Flow> adds,
      List<Flow> shardAdds,
      List<Integer> deleteMeters,
      Map<String, FlowPartition> shards) {
    int flowMods() {
      return clearTables.size() + strays.size() + deletes.size() + adds.size() + shardAdds.size();
    }

    /** Whether it changes any flow that a frame can reach. None reaches the last table. */
    boolean altersForwarding() {
      return Stream.of(
              clearTables.stream(),
              strays.stream().map(FlowDump.Stray::table),
              deletes.stream().map(Flow.Key::table),
              adds.stream().map(Flow::table),
              shardAdds.stream().map(Flow::table))
          .anyMatch(tables -> tables.anyMatch(table -> table != Flow.LAST_TABLE));
    }
  }

  private final FlowIndex desired = new FlowIndex();
  private Map<Flow.Key, Flow> installed = new HashMap<>();
  private Map<Integer, Optional<Meter>> meters = new HashMap<>();
  private List<FlowDump.Stray> strays = List.of();

  /** The shards that the switch holds exactly. Their flows are not among the installed. */
  private Map<String, FlowPartition> held = Map.of();

  /** Whether the shards' flows are listed among the installed instead, since they are in doubt. */
  private boolean unfolded;

  /** The keys at which the installed flow may not be the desired one. */
  private Set<Flow.Key> unsettled = new LinkedHashSet<>();

  /** The flows that use a meter that was added after them, and so is not yet bound to them. */
  private final Set<Flow.Key> unmetered = new HashSet<>();

  /**
   * A switch reports some matches inexactly, so deleting by the reported match can miss. What the
   * commit after a dump deleted is therefore looked for again, and its table rewritten if it
   * stayed.
   */
  private final Set<Object> swept = new HashSet<>();

  private final Set<Integer> stubbornTables = new TreeSet<>();
  private boolean justDumped;

  /** Replaces belief by what the switch reported; without a dump, only the meters. */
  Drift adopt(@Nullable FlowDump dump, Map<Integer, Optional<Meter>> reportedMeters) {
    boolean metersDiffer = !meters.equals(reportedMeters);
    meters = new HashMap<>(reportedMeters);
    if (dump == null) {
      return new Drift(0, 0, metersDiffer);
    }
    unfold();
    Map<Flow.Key, Flow> found = new HashMap<>();
    int asBelieved = 0;
    for (Flow flow : dump.flows()) {
      Flow.Key key = flow.key();
      Flow believed = installed.get(key);
      if (found.containsKey(key) || believed == null && swept.contains(key)) {
        stubbornTables.add(flow.table());
      }
      if (flow.equals(believed)) {
        asBelieved += found.put(key, believed) == null ? 1 : 0;
      } else {
        found.put(key, flow);
        unsettled.add(key);
      }
    }
    installed.keySet().stream().filter(key -> !found.containsKey(key)).forEach(unsettled::add);
    dump.strays().stream()
        .filter(swept::contains)
        .forEach(stray -> stubbornTables.add(stray.table()));
    Drift drift =
        new Drift(
            dump.flows().size() - asBelieved + dump.strays().size(),
            installed.size() - asBelieved,
            metersDiffer);
    installed = found;
    strays = dump.strays();
    swept.clear();
    justDumped = true;
    return drift;
  }

  Plan plan(FlowTable table) {
    unsettled.addAll(desired.moveTo(table.withoutShards()));
    Set<Integer> unwanted = new TreeSet<>(meters.keySet());
    List<Meter> setMeters = new ArrayList<>();
    for (Meter meter : table.meters()) {
      if (!unwanted.remove(meter.id())) {
        unfold();
        installed.values().stream()
            .filter(flow -> uses(flow.actions(), meter.id()))
            .forEach(flow -> unmetered.add(flow.key()));
      }
      if (!Optional.of(meter).equals(meters.get(meter.id()))) {
        setMeters.add(meter);
      }
    }
    unsettled.addAll(unmetered);
    if (!stubbornTables.isEmpty()) {
      desired.keys().stream()
          .filter(key -> stubbornTables.contains(key.table()))
          .forEach(unsettled::add);
    }
    List<Flow.Key> deletes = new ArrayList<>();
    List<Flow> adds = new ArrayList<>();
    List<Flow> shardAdds = new ArrayList<>();
    Map<String, FlowPartition> shards = table.shards();
    Set<Flow.Key> sharded = new HashSet<>();
    if (unfolded) {
      for (Flow flow : Iterables.concat(shards.values())) {
        sharded.add(flow.key());
        if (lacks(flow)) {
          shardAdds.add(flow);
        }
      }
    } else {
      for (String name : Sets.union(held.keySet(), shards.keySet())) {
        held.getOrDefault(name, FlowPartition.EMPTY)
            .differ(shards.getOrDefault(name, FlowPartition.EMPTY), deletes, shardAdds);
      }
    }
    for (Flow.Key key : unsettled) {
      Flow wanted = desired.get(key);
      if (wanted == null) {
        if (installed.containsKey(key) && !sharded.contains(key)) {
          deletes.add(key);
        }
      } else if (lacks(wanted)) {
        adds.add(wanted);
      } else {
        // Keep one copy of the flow, not the decoded one as well.
        installed.put(key, wanted);
      }
    }
    return new Plan(
        setMeters,
        Set.copyOf(stubbornTables),
        strays,
        deletes,
        adds,
        shardAdds,
        List.copyOf(unwanted),
        shards);
  }

  private boolean lacks(Flow flow) {
    Flow.Key key = flow.key();
    return !flow.equals(installed.get(key))
        || unmetered.contains(key)
        || stubbornTables.contains(key.table());
  }

  private void unfold() {
    for (Flow flow : Iterables.concat(held.values())) {
      installed.put(flow.key(), flow);
      unsettled.add(flow.key());
    }
    held = Map.of();
    unfolded = true;
  }

  boolean hasMeter(int id) {
    return meters.containsKey(id);
  }

  /** Records that a plan was carried out, and says whether a dump should check its deletions. */
  boolean committed(Plan plan) {
    plan.deletes().forEach(installed::remove);
    plan.adds().forEach(flow -> installed.put(flow.key(), flow));
    held = plan.shards();
    if (unfolded) {
      Iterables.concat(held.values()).forEach(flow -> installed.remove(flow.key()));
      installed = new HashMap<>(installed);
      unfolded = false;
    }
    plan.setMeters().forEach(meter -> meters.put(meter.id(), Optional.of(meter)));
    plan.deleteMeters().forEach(meters::remove);
    boolean check = justDumped && !(plan.deletes().isEmpty() && plan.strays().isEmpty());
    if (check) {
      swept.addAll(plan.deletes());
      swept.addAll(plan.strays());
    }
    justDumped = false;
    strays = List.of();
    unsettled = new LinkedHashSet<>();
    unmetered.clear();
    stubbornTables.clear();
    return check;
  }

  private static boolean uses(List<Action> actions, int meter) {
    return actions.stream()
        .anyMatch(
            action ->
                action instanceof Action.Controller controller && controller.meterId() == meter
                    || action instanceof Action.Clone clone && uses(clone.actions(), meter));
  }
}
