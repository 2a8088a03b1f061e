package dev.steer.policy.compiler;

import dev.steer.policy.analysis.FindingCollector;
import dev.steer.policy.headerspace.Cubes;
import dev.steer.policy.headerspace.HeaderSpace;
import dev.steer.policy.headerspace.MatchPattern;
import dev.steer.policy.model.Finding.Kind;
import dev.steer.policy.model.Names;
import dev.steer.policy.table.DirectedPolicy;
import dev.steer.policy.table.FragmentGuard;
import dev.steer.policy.table.IngressClass;
import dev.steer.policy.table.IngressPartition;
import dev.steer.policy.table.Origin;
import dev.steer.policy.table.RuleRow;
import java.util.Arrays;
import java.util.Comparator;
import java.util.HashMap;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/** Counts flows without making them, so that a document is refused before it costs much. */
public final class FlowEstimator {
  private static final int MAX_PER_RULE = 65_536;
  static final int MAX = 2_000_000;
  private static final int BLAMED = 3;

  private FlowEstimator() {}

  /**
   * The flows of some rows on a switch: from every ingress class, with their guards and counters.
   */
  public static long of(List<RuleRow> rows) {
    long sum = 0;
    for (RuleRow row : rows) {
      sum += of(row);
    }
    return sum;
  }

  private static long of(RuleRow row) {
    long sum = 1;
    for (MatchPattern pattern : row.rule().patterns()) {
      sum += of(pattern, row.rule().ingressClasses());
    }
    for (FragmentGuard guard : row.guards()) {
      sum += of(guard.pattern(), guard.ingressClasses());
    }
    return sum;
  }

  private static long of(MatchPattern pattern, @Nullable Set<IngressClass> ingressClasses) {
    return new Cubes.Size(pattern.flows(), pattern.clauses().get(0).size())
        .from(ingressClasses == null ? 1 : ingressClasses.size());
  }

  /** Reports that rows are past a limit, and which policies take the most. */
  public static void refuse(List<RuleRow> rows, FlowLimit limit, FindingCollector report) {
    Map<String, Long> byPolicy = new HashMap<>();
    rows.forEach(row -> byPolicy.merge(row.rule().policy(), of(row), Long::sum));
    refuse(byPolicy, "", limit, report);
  }

  /**
   * Whether the rules are within every limit; if not, reports why. Guards for fragments depend on
   * how rules overlap, so they are not counted yet.
   */
  static boolean admits(
      List<DirectedPolicy> directedPolicies,
      IngressPartition ingressClasses,
      FlowLimit limit,
      FindingCollector report) {
    Map<Origin, Integer> classCounts = new IdentityHashMap<>();
    long[] fromOne = new long[directedPolicies.size()];
    long[] fromAll = new long[directedPolicies.size()];
    boolean fits = true;
    for (int i = 0; i < fromOne.length; i++) {
      DirectedPolicy directed = directedPolicies.get(i);
      int from =
          directed.from().anyHost()
              ? 1
              : classCounts.computeIfAbsent(directed.from(), ingressClasses::count);
      for (HeaderSpace space : from == 0 ? List.<HeaderSpace>of() : directed.headers()) {
        Cubes.Size size = Cubes.size(space);
        fromOne[i] += size.flows();
        fromAll[i] += size.from(from);
      }
      if (fromOne[i] > MAX_PER_RULE && !directed.reverse()) {
        fits = false;
        report.add(
            Kind.INVALID,
            directed.policy(),
            "policy %s needs %,d switch rules, and the limit is %,d; shorten its lists, or split it"
                .formatted(Names.quote(directed.policy()), fromOne[i], MAX_PER_RULE),
            null);
      }
    }
    return fits
        && within(directedPolicies, fromOne, new FlowLimit(MAX, needed -> ""), report)
        && within(directedPolicies, fromAll, limit, report);
  }

  private static boolean within(
      List<DirectedPolicy> directedPolicies,
      long[] flows,
      FlowLimit limit,
      FindingCollector report) {
    if (Arrays.stream(flows).sum() <= limit.flows()) {
      return true;
    }
    Map<String, Long> byPolicy = new HashMap<>();
    for (int i = 0; i < flows.length; i++) {
      byPolicy.merge(directedPolicies.get(i).policy(), flows[i], Long::sum);
    }
    refuse(byPolicy, "at least ", limit, report);
    return false;
  }

  private static void refuse(
      Map<String, Long> byPolicy, String bound, FlowLimit limit, FindingCollector report) {
    long total = byPolicy.values().stream().mapToLong(Long::longValue).sum();
    List<String> largest =
        byPolicy.entrySet().stream()
            .sorted(
                Map.Entry.<String, Long>comparingByValue(Comparator.reverseOrder())
                    .thenComparing(Map.Entry.comparingByKey()))
            .limit(BLAMED)
            .map(Map.Entry::getKey)
            .toList();
    String message =
        ("the policies need %s%,d switch rules, which is past the limit of %,d%s; the largest are %s:"
                + " use fewer lists, ranges, negations and starts")
            .formatted(
                bound,
                total,
                limit.flows(),
                limit.explanation().apply(total),
                largest.stream()
                    .map(name -> "%s (%,d)".formatted(Names.quote(name), byPolicy.get(name)))
                    .collect(Collectors.joining(", ")));
    report.add(Kind.INVALID, "policies", largest.get(0), message, largest, null);
  }
}
