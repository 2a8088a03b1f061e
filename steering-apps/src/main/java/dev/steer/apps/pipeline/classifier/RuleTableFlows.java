package dev.steer.apps.pipeline.classifier;

import static dev.steer.apps.pipeline.dsl.Condition.all;
import static dev.steer.apps.pipeline.dsl.Condition.either;
import static dev.steer.apps.pipeline.dsl.Condition.set;
import static dev.steer.apps.pipeline.dsl.Condition.unset;
import static dev.steer.apps.pipeline.spec.Registers.POLICY;

import com.google.common.collect.HashMultiset;
import com.google.common.collect.Lists;
import com.google.common.collect.Multiset;
import dev.steer.apps.deployment.DeploymentIds;
import dev.steer.apps.pipeline.dsl.Condition;
import dev.steer.core.flow.Action;
import dev.steer.core.flow.Flow;
import dev.steer.core.flow.FlowPartition;
import dev.steer.core.flow.Match;
import dev.steer.policy.model.Splice;
import dev.steer.policy.table.RuleRow;
import dev.steer.policy.table.RuleTable;
import dev.steer.policy.table.Step;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.ToIntBiFunction;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/**
 * The flows of one rule table. They are dealt into parts by their keys, so an edit remakes only the
 * parts that its own flows fall in.
 */
final class RuleTableFlows {
  static final int PARTS = 512;

  /** As many conjunctions as fit in one message. */
  private static final int MOST_A_FLOW = 4_000;

  private static final Comparator<Flow> ORDER =
      (a, b) -> {
        int order = Integer.compare(a.match().hashCode(), b.match().hashCode());
        return order != 0 ? order : Integer.compare(a.priority(), b.priority());
      };

  private static final Comparator<Flow> BY_CONJUNCTION =
      Comparator.comparingInt((Flow flow) -> clause(flow).id())
          .thenComparingInt(flow -> clause(flow).clause());

  private final RuleTable table;
  private final Map<Step, Integer> steps;
  private final DeploymentIds numbers;
  private final ConjunctionIds conjunctions;

  /** By part, what the rules ask for. Several may ask for one key. */
  private final List<List<Flow>> asked;

  private final List<FlowPartition> parts;

  private RuleTableFlows(
      RuleTable table,
      Map<Step, Integer> steps,
      DeploymentIds numbers,
      @Nullable RuleTableFlows earlier) {
    this.table = table;
    this.steps = steps;
    this.numbers = numbers;
    conjunctions =
        earlier == null ? new ConjunctionIds() : new ConjunctionIds(earlier.conjunctions);
    asked =
        new ArrayList<>(earlier == null ? Collections.nCopies(PARTS, List.of()) : earlier.asked);
    parts =
        new ArrayList<>(
            earlier == null ? Collections.nCopies(PARTS, FlowPartition.EMPTY) : earlier.parts);
  }

  /** The flows of a table, which are the same whatever {@code earlier} is. */
  static RuleTableFlows of(
      RuleTable table,
      Map<Step, Integer> steps,
      DeploymentIds numbers,
      @Nullable RuleTableFlows earlier) {
    if (earlier != null && earlier.numberedAlike(steps, numbers)) {
      if (earlier.isOf(table)) {
        return earlier;
      }
      List<Splice<RuleRow>> edits = Splice.between(earlier.table.rows(), table.rows());
      if (2 * edits.stream().mapToInt(splice -> splice.gone().size()).sum()
          <= earlier.table.rows().size()) {
        RuleTableFlows edited = new RuleTableFlows(table, steps, numbers, earlier);
        edited.replace(
            earlier.write(
                Splice.allGone(edits), (conjunction, wish) -> edited.conjunctions.release(wish)),
            Splice.allCame(edits));
        if (!edited.conjunctions.doubtful()) {
          return edited;
        }
      }
    }
    RuleTableFlows whole = new RuleTableFlows(table, steps, numbers, null);
    whole.replace(Map.of(), table.rows());
    return whole;
  }

  boolean isOf(RuleTable other) {
    return table == other;
  }

  FlowPartition part(int number) {
    return parts.get(number);
  }

  /** Whether a rule that this table shares with another has the same flows in both. */
  private boolean numberedAlike(Map<Step, Integer> others, DeploymentIds theirs) {
    return numbers.starts().equals(theirs.starts())
        && steps.entrySet().stream()
            .allMatch(it -> it.getValue().equals(others.getOrDefault(it.getKey(), it.getValue())));
  }

  /** By part, what some rows and the default ask for. */
  private Map<Integer, List<Flow>> write(
      List<RuleRow> rows, ToIntBiFunction<RuleFlows.Conjunction, Integer> ids) {
    Map<Integer, List<Flow>> byPart = new HashMap<>();
    RuleFlows out =
        new RuleFlows(
            steps,
            numbers,
            ids,
            flow ->
                byPart
                    .computeIfAbsent(
                        Math.floorMod(flow.match().hashCode() + flow.priority(), PARTS),
                        part -> new ArrayList<>())
                    .add(flow));
    out.otherwise(table.otherwise());
    for (RuleRow row : rows) {
      out.rule(row.rule());
      row.guards().forEach(out::guard);
    }
    return byPart;
  }

  private void replace(Map<Integer, List<Flow>> gone, List<RuleRow> rows) {
    Map<Integer, List<Flow>> came = write(rows, conjunctions::take);
    gone.keySet().forEach(part -> came.putIfAbsent(part, List.of()));
    came.forEach(
        (part, arrivals) -> {
          List<Flow> departures = gone.getOrDefault(part, List.of());
          if (!arrivals.equals(departures)) {
            Multiset<Flow> leaving = HashMultiset.create(departures);
            List<Flow> flows = new ArrayList<>(asked.get(part));
            flows.removeIf(flow -> !leaving.isEmpty() && leaving.remove(flow));
            flows.addAll(arrivals);
            flows.sort(ORDER);
            asked.set(part, flows);
            parts.set(part, settle(flows));
          }
        });
  }

  /** Makes one flow of all that share a key. In sorted flows, they are in the same run of ties. */
  private static FlowPartition settle(List<Flow> sorted) {
    List<Flow> out = new ArrayList<>(sorted.size());
    int end;
    for (int from = 0; from < sorted.size(); from = end) {
      end = from + 1;
      while (end < sorted.size() && ORDER.compare(sorted.get(from), sorted.get(end)) == 0) {
        end++;
      }
      if (end == from + 1) {
        out.add(sorted.get(from));
      } else {
        sorted.subList(from, end).stream()
            .distinct()
            .collect(Collectors.groupingBy(Flow::key))
            .values()
            .forEach(same -> settle(same, out));
      }
    }
    return new FlowPartition(out);
  }

  /**
   * Rules with one key have one step, so any will do; and one that needs no more beats a clause.
   */
  private static void settle(List<Flow> same, List<Flow> out) {
    same.stream()
        .filter(flow -> flow.actions().stream().noneMatch(Action.Conjunction.class::isInstance))
        .min(Comparator.comparingLong(Flow::cookie))
        .ifPresentOrElse(out::add, () -> merge(same.stream().sorted(BY_CONJUNCTION).toList(), out));
  }

  /**
   * Gives one flow the actions of all the clauses. Any more than fit go to pairs of flows that also
   * test some bit, one for each of its values.
   */
  private static void merge(List<Flow> clauses, List<Flow> out) {
    int batch = 0;
    for (List<Flow> members : Lists.partition(clauses, MOST_A_FLOW)) {
      Flow first = members.get(0);
      List<Action> actions = members.stream().map(flow -> flow.actions().get(0)).toList();
      Condition any =
          batch == 0
              ? all()
              : either(set(POLICY.field().slice(batch, 1)), unset(POLICY.field().slice(batch, 1)));
      for (Match match : any.narrow(first.match())) {
        out.add(new Flow(first.table(), first.priority(), match, actions, first.cookie()));
      }
      batch++;
    }
  }

  private static Action.Conjunction clause(Flow flow) {
    return (Action.Conjunction) flow.actions().get(0);
  }
}
