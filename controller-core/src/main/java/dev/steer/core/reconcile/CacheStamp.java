package dev.steer.core.reconcile;

import com.google.common.collect.MapMaker;
import dev.steer.core.flow.Action;
import dev.steer.core.flow.Field;
import dev.steer.core.flow.Flow;
import dev.steer.core.flow.FlowPartition;
import dev.steer.core.flow.FlowTable;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * Has a switch discard its datapath cache whenever its flows change. Left alone, Open vSwitch edits
 * cached flows in place. Where two overlap, some releases' userspace datapath can edit the wrong
 * one, and the other keeps its old decision for as long as it has traffic.
 *
 * <p>So on those, every frame starts at a flow that depends on a hash of all the others. It reads
 * eight bits, chosen by the hash, of a field that is still zero, and a cached flow that did not
 * test those is too wide to be kept. It also leaves the hash on the stack, so that each
 * recirculation gets a new id.
 */
final class CacheStamp {
  private static final Pattern RELEASE = Pattern.compile("(\\d{1,4})\\.(\\d{1,4})\\.(\\d{1,4}).*");

  /** The first release without the fault, in each series that was mended after it came out. */
  private static final Map<String, Integer> MENDED = Map.of("2.17", 8, "3.0", 5, "3.1", 3);

  /** The kernel's meters have one band, and the userspace datapath's have eight. */
  private static final int KERNEL_METER_BANDS = 1;

  /** By identity, since sections are shared between switches and never change. */
  private static final Map<List<Flow>, Integer> DIGESTS = new MapMaker().weakKeys().makeMap();

  private CacheStamp() {}

  /** Whether a switch may have the fault. One that says nothing of itself may. */
  static boolean needed(String release, int meterBands) {
    if (meterBands == KERNEL_METER_BANDS) {
      return false;
    }
    Matcher parts = RELEASE.matcher(release);
    if (!parts.matches()) {
      return true;
    }
    int major = Integer.parseInt(parts.group(1));
    int minor = Integer.parseInt(parts.group(2));
    return (major < 3 || major == 3 && minor < 2)
        && Integer.parseInt(parts.group(3))
            < MENDED.getOrDefault(major + "." + minor, Integer.MAX_VALUE);
  }

  /**
   * The table with its entry stamped. The stamp is the same in every run.
   *
   * @param variant yields another stamp for the same flows
   */
  static FlowTable on(FlowTable table, int variant) {
    List<Flow> entry = table.sections().get(FlowTable.ENTRY);
    if (entry == null) {
      return table;
    }
    int hash = variant;
    for (List<Flow> section : table.sections().values()) {
      if (!section.isEmpty() && section.get(0).table() != Flow.LAST_TABLE) {
        hash +=
            section instanceof FlowPartition
                ? FlowPartition.digest(section)
                : DIGESTS.computeIfAbsent(section, FlowPartition::digest);
      }
    }
    List<Action> stamp = stamp(hash);
    Map<String, List<Flow>> sections = new LinkedHashMap<>(table.sections());
    sections.put(FlowTable.ENTRY, entry.stream().map(flow -> prefixed(flow, stamp)).toList());
    return new FlowTable(sections, table.meters());
  }

  private static List<Action> stamp(int hash) {
    List<Action> actions = new ArrayList<>();
    for (int digit = 0; digit < 8; digit++) {
      actions.add(new Action.Push(Field.CT_LABEL.slice(16 * digit + (hash >>> 4 * digit & 15), 1)));
    }
    // Not the first register: a packet-out may bring a value in that.
    actions.add(new Action.Load(Field.REG15.all(), Integer.toUnsignedLong(hash)));
    actions.add(new Action.Push(Field.REG15.all()));
    actions.add(new Action.Load(Field.REG15.all(), 0));
    return actions;
  }

  private static Flow prefixed(Flow flow, List<Action> stamp) {
    List<Action> actions = new ArrayList<>(stamp);
    actions.addAll(flow.actions());
    return new Flow(flow.table(), flow.priority(), flow.match(), actions, flow.cookie());
  }
}
