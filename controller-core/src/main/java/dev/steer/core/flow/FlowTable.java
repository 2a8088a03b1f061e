package dev.steer.core.flow;

import com.google.common.collect.Maps;
import java.util.Collections;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;

/**
 * Everything that one switch should hold. A section whose list is the same object as in the table
 * before is not looked at again, so a list must never be changed once it is in a table.
 */
public record FlowTable(Map<String, List<Flow>> sections, List<Meter> meters) {
  /** The section with the flows at which frames begin, while the first register is still zero. */
  public static final String ENTRY = "entry";

  public static final FlowTable EMPTY = new FlowTable(Map.of(), List.of());

  public FlowTable {
    sections = Collections.unmodifiableMap(new LinkedHashMap<>(sections));
    meters = meters.stream().distinct().sorted(Comparator.comparingInt(Meter::id)).toList();
    if (meters.stream().map(Meter::id).distinct().count() != meters.size()) {
      throw new IllegalArgumentException("two meters share an id: " + meters);
    }
  }

  /** The sections that are shards. */
  public Map<String, FlowPartition> shards() {
    Map<String, FlowPartition> shards = new LinkedHashMap<>();
    sections.forEach(
        (name, flows) -> {
          if (flows instanceof FlowPartition shard) {
            shards.put(name, shard);
          }
        });
    return shards;
  }

  public FlowTable withoutShards() {
    return new FlowTable(
        Maps.filterValues(sections, flows -> !(flows instanceof FlowPartition)), meters);
  }

  /** Whether both have the same meters and sections. Shared lists cost nothing to compare. */
  public boolean sameAs(FlowTable other) {
    return meters.equals(other.meters)
        && sections.size() == other.sections.size()
        && sections.entrySet().stream()
            .allMatch(e -> Objects.equals(e.getValue(), other.sections.get(e.getKey())));
  }

  /**
   * The flows of all sections, each once.
   *
   * @throws IllegalArgumentException if two with the same key have different actions
   */
  public List<Flow> flows() {
    FlowIndex index = new FlowIndex();
    return index.moveTo(this).stream().map(key -> Objects.requireNonNull(index.get(key))).toList();
  }
}
