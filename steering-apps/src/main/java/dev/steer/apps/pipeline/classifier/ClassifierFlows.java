package dev.steer.apps.pipeline.classifier;

import static dev.steer.apps.pipeline.classifier.RuleFlows.TABLE;
import static dev.steer.apps.pipeline.spec.Registers.USE_NEW_RULES;

import dev.steer.apps.pipeline.counters.CounterFlows;
import dev.steer.apps.pipeline.input.PolicyProgram;
import dev.steer.core.flow.Flow;
import dev.steer.core.flow.FlowPartition;
import dev.steer.policy.table.Rule;
import dev.steer.policy.table.RuleTable;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** The rule tables as flows: one version's, or two told apart by a register. */
public final class ClassifierFlows {
  private static final FlowPartition COUNTING = new FlowPartition(CounterFlows.POLICIES);

  private final @Nullable RuleTableFlows old;
  private final RuleTableFlows current;
  private final FlowPartition flows;

  public ClassifierFlows(PolicyProgram program, @Nullable ClassifierFlows earlier) {
    RuleTable oldTable = program.old();
    old = oldTable == null ? null : version(oldTable, program, earlier);
    current = version(program.current(), program, earlier);
    List<FlowPartition> parts = new ArrayList<>(List.of(COUNTING));
    boolean overlaid = old != null && mostlyNew(old, current);
    for (int part = 0; part < RuleTableFlows.PARTS; part++) {
      FlowPartition now = current.part(part);
      FlowPartition was = old == null ? now : old.part(part);
      parts.add(overlaid ? overlay(was, now) : was.equals(now) ? now : combine(was, now));
    }
    flows = FlowPartition.join(parts);
  }

  public List<Flow> flows() {
    return flows;
  }

  private static RuleTableFlows version(
      RuleTable table, PolicyProgram program, @Nullable ClassifierFlows earlier) {
    RuleTableFlows nearest = null;
    if (earlier != null) {
      nearest = earlier.old != null && earlier.old.isOf(table) ? earlier.old : earlier.current;
    }
    return RuleTableFlows.of(table, program.steps(), program.numbers(), nearest);
  }

  /**
   * Only the flows that differ test the version, and each of those is sent three times in all. If
   * they are many, it is cheaper to lay a copy of the whole old table over the new one.
   */
  private static boolean mostlyNew(RuleTableFlows old, RuleTableFlows current) {
    int size = 0;
    List<Flow> fresh = new ArrayList<>();
    for (int part = 0; part < RuleTableFlows.PARTS; part++) {
      size += current.part(part).size();
      old.part(part).differ(current.part(part), new ArrayList<>(), fresh);
    }
    return 2 * fresh.size() > size;
  }

  private static FlowPartition overlay(FlowPartition old, FlowPartition current) {
    if (old.isEmpty()) {
      return current;
    }
    List<Flow> out = new ArrayList<>(current);
    Map<Flow.Key, Flow> present = byKey(current);
    for (Flow flow : old) {
      if (flow.table() == TABLE || !present.containsKey(flow.key())) {
        out.add(inView(flow, 0, Rule.MAX_LEVEL + 1));
      }
    }
    return new FlowPartition(out);
  }

  private static FlowPartition combine(FlowPartition old, FlowPartition current) {
    List<Flow> out = new ArrayList<>();
    Map<Flow.Key, Flow> rest = byKey(current);
    old.forEach(flow -> out.add(rest.remove(flow.key(), flow) ? flow : inView(flow, 0, 0)));
    rest.values().forEach(flow -> out.add(inView(flow, 1, 0)));
    return new FlowPartition(out);
  }

  private static Map<Flow.Key, Flow> byKey(FlowPartition flows) {
    Map<Flow.Key, Flow> byKey = new LinkedHashMap<>();
    flows.forEach(flow -> byKey.put(flow.key(), flow));
    return byKey;
  }

  /** A policy's counter serves both versions. */
  private static Flow inView(Flow flow, int view, int lift) {
    return flow.table() != TABLE
        ? flow
        : new Flow(
            TABLE,
            flow.priority() + lift,
            flow.match().with(USE_NEW_RULES, view),
            flow.actions(),
            flow.cookie());
  }
}
