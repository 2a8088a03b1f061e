package dev.steer.core.reconcile;

import com.google.common.collect.Iterables;
import dev.steer.core.flow.Flow;
import dev.steer.core.flow.FlowTable;
import dev.steer.core.flow.Match;
import dev.steer.core.time.Clocks;
import dev.steer.core.wire.FlowCodec;
import dev.steer.core.wire.FlowDump;
import java.time.Instant;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * How the flows that were read from a switch differ from those that it had committed.
 *
 * @param held how many flows it reported
 * @param changed as they should be
 */
public record Discrepancy(
    Instant time, int held, List<Flow> missing, List<Flow> changed, List<Foreign> foreign) {

  /** A flow that steer did not install. Its match is null if it uses fields that steer does not. */
  public record Foreign(int table, int priority, @Nullable Match match) {}

  static Discrepancy between(@Nullable FlowTable committed, FlowDump dump) {
    Map<Flow.Key, Flow> unseen = new LinkedHashMap<>();
    if (committed != null) {
      // Shards are most of a large table, and need no index to tell their flows apart.
      Iterables.concat(
              committed.withoutShards().flows(), Iterables.concat(committed.shards().values()))
          .forEach(flow -> unseen.put(flow.key(), flow));
    }
    List<Flow> changed = new ArrayList<>();
    List<Foreign> foreign = new ArrayList<>();
    for (Flow flow : dump.flows()) {
      Flow wanted = unseen.remove(flow.key());
      if (wanted == null) {
        foreign.add(new Foreign(flow.table(), flow.priority(), flow.match()));
      } else if (!wanted.equals(flow)) {
        changed.add(wanted);
      }
    }
    for (FlowDump.Stray stray : dump.strays()) {
      Match match = FlowCodec.readMatch(stray);
      Flow wanted =
          match == null
              ? null
              : unseen.remove(new Flow.Key(stray.table(), stray.priority(), match));
      if (wanted == null) {
        foreign.add(new Foreign(stray.table(), stray.priority(), match));
      } else {
        changed.add(wanted);
      }
    }
    int held = dump.flows().size() + dump.strays().size();
    return new Discrepancy(
        Clocks.monotonic(), held, List.copyOf(unseen.values()), changed, foreign);
  }

  public boolean any() {
    return !missing.isEmpty() || !changed.isEmpty() || !foreign.isEmpty();
  }
}
