package dev.steer.policy.compiler;

import dev.steer.policy.analysis.FindingCollector;
import dev.steer.policy.headerspace.Cubes;
import dev.steer.policy.headerspace.HeaderSpace;
import dev.steer.policy.headerspace.HeaderSpaceIndex;
import dev.steer.policy.headerspace.MatchPattern;
import dev.steer.policy.model.Finding.Kind;
import dev.steer.policy.model.Names;
import dev.steer.policy.table.BoxCabling;
import dev.steer.policy.table.Classifier;
import dev.steer.policy.table.Classifier.Ranked;
import dev.steer.policy.table.DirectedPolicy;
import dev.steer.policy.table.FragmentGuard;
import dev.steer.policy.table.IngressClass;
import dev.steer.policy.table.Origin;
import dev.steer.policy.table.Rule;
import dev.steer.policy.table.RuleRow;
import dev.steer.policy.table.RuleTable;
import dev.steer.policy.table.Step;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.BitSet;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * Lays rules out as a flow table. A rule lies just above the later rules that it overlaps, on an
 * even level. Its guards lie on an odd level, just above those of them that it disagrees with.
 */
public final class PriorityLayout {

  /** An edit that has more overlaps to look at than this for each rule is laid out afresh. */
  private static final int VISITS_PER_RULE = 8;

  private final Classifier classifier;
  private final Map<Origin, Set<IngressClass>> ingressClasses = new IdentityHashMap<>();
  private final RuleRow[] rows;
  private final FirstStepCounts firstSteps;

  /** Whether rules that agree are ordered too, so that the winner counts the frame. */
  private boolean ordered = true;

  private long flowCount;

  private PriorityLayout(Classifier classifier, RuleRow[] rows, FirstStepCounts firstSteps) {
    this.classifier = classifier;
    this.rows = rows;
    this.firstSteps = firstSteps;
  }

  static PriorityLayout of(Classifier classifier, FindingCollector report) {
    PriorityLayout layout =
        new PriorityLayout(
            classifier, new RuleRow[classifier.directedPolicies().size()], new FirstStepCounts());
    HeaderSpaceIndex.Stacking stacking = classifier.index().stacked(true);
    if (Arrays.stream(stacking.depths()).anyMatch(depth -> level(depth) > Rule.MAX_LEVEL)) {
      layout.ordered = false;
      stacking = classifier.index().stacked(false);
    }
    for (Ranked entry : classifier.directedPolicies()) {
      layout.place(entry, stacking.depths()[entry.rank()], stacking.floors()[entry.rank()], report);
    }
    return layout;
  }

  /** The layout after an edit, or null if the edit moves too much for that to be worth while. */
  @Nullable PriorityLayout amended(Classifier.Amended edit, FindingCollector report) {
    if (!ordered) {
      return null;
    }
    Classifier next = edit.classifier();
    PriorityLayout layout = new PriorityLayout(next, edit.moves().carry(rows), firstSteps.copy());
    layout.flowCount = flowCount;
    edit.moves().gone().forEach(rank -> layout.discount(rows[rank]));
    int count = layout.rows.length;
    BitSet due = (BitSet) edit.touched().clone();
    long visits = 0;
    for (int rank = due.previousSetBit(count - 1); rank >= 0; rank = due.previousSetBit(rank - 1)) {
      Ranked entry = next.entries().get(rank);
      int depth = 0;
      int floor = -1;
      List<Ranked> overlaps = next.index().meeting(entry.spaces());
      for (Ranked other : overlaps) {
        if (other.rank() > rank) {
          depth = Math.max(depth, layout.depth(other.rank()) + 1);
          floor =
              other.step().equals(entry.step())
                  ? floor
                  : Math.max(floor, layout.depth(other.rank()));
        }
      }
      visits += overlaps.size();
      if (level(depth) > Rule.MAX_LEVEL || visits > VISITS_PER_RULE * (count + 1L)) {
        return null;
      }
      if (depth != layout.depth(rank)) {
        overlaps.forEach(other -> due.set(other.rank()));
      }
      RuleRow before = layout.rows[rank];
      if (before == null || layout.depth(rank) != depth || before.floor() != floor) {
        layout.discount(before);
        layout.place(entry, depth, floor, report);
      }
    }
    return layout.flowCount > FlowEstimator.MAX ? null : layout;
  }

  RuleTable table(Step otherwise, BoxCabling cabling) {
    return new RuleTable(classifier, Arrays.asList(rows), firstSteps.all(), otherwise, cabling);
  }

  /** The default has depth 0, as has a rule that is yet to be placed. */
  private int depth(int rank) {
    return rank == rows.length || rows[rank] == null ? 0 : rows[rank].rule().level() / 2 - 1;
  }

  private void discount(@Nullable RuleRow row) {
    if (row != null) {
      flowCount -= row.flows();
      firstSteps.count(row.rule(), -1);
    }
  }

  private static int level(int depth) {
    return 2 * depth + 2;
  }

  private void place(Ranked entry, int depth, int floor, FindingCollector report) {
    DirectedPolicy directed = entry.directed();
    Set<IngressClass> from =
        directed.from().anyHost()
            ? null
            : ingressClasses.computeIfAbsent(
                directed.from(), classifier.ingressClasses()::classesOf);
    if (level(depth) == Rule.MAX_LEVEL + 2) {
      refuse(
          report,
          directed,
          "lies on top of %,d overlapping policies that each differ from the next, which is more priorities than a switch has; make them overlap less"
              .formatted(depth - 1));
    }
    List<MatchPattern> patterns = new ArrayList<>();
    List<FragmentGuard> guards = new ArrayList<>();
    int flows = 0;
    for (HeaderSpace space :
        entry.spaces().isEmpty() ? List.<HeaderSpace>of() : directed.headers()) {
      Cubes cubes = Cubes.of(space);
      MatchPattern pattern = cubes.pattern();
      patterns.add(pattern);
      flows += pattern.flows();
      // If the rule agrees with everything below it, a fragment may fall through.
      if (floor >= 0 && !cubes.appliesToFragments()) {
        guards.add(new FragmentGuard(from, level(floor) + 1, cubes.fragments().pattern()));
      }
    }
    flowCount += flows;
    Rule rule =
        new Rule(
            directed.policy(),
            directed.reverse(),
            from,
            directed.selector(),
            level(depth),
            directed.step(),
            List.copyOf(patterns));
    rows[entry.rank()] = new RuleRow(rule, List.copyOf(guards), floor, flows);
    firstSteps.count(rule, 1);
  }

  private static void refuse(FindingCollector report, DirectedPolicy directed, String why) {
    report.add(
        Kind.INVALID,
        directed.policy(),
        "policy " + Names.quote(directed.policy()) + " " + why,
        null);
  }
}
