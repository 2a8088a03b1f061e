package dev.steer.policy.analysis;

import dev.steer.policy.headerspace.HeaderSpace;
import dev.steer.policy.headerspace.HeaderSpaces;
import dev.steer.policy.model.Finding;
import dev.steer.policy.model.Finding.Kind;
import dev.steer.policy.model.SourceMap;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.EnumMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Collects findings: a bounded number of each kind, and one for each pair of policies. */
public final class FindingCollector {
  /** The most findings of one kind. A search stops once it has that many. */
  public static final int LIMIT = 100;

  private final SourceMap source;
  private final List<Finding> findings = new ArrayList<>();
  private final Map<Kind, Integer> counts = new EnumMap<>(Kind.class);
  private final Set<List<String>> clashes = new HashSet<>();

  public FindingCollector(SourceMap source) {
    this.source = source;
  }

  /** The findings, errors first and then by line. */
  public List<Finding> findings() {
    return findings.stream()
        .sorted(
            Comparator.comparing(Finding::severity)
                .thenComparing(Finding::line, Comparator.nullsLast(Comparator.naturalOrder())))
        .toList();
  }

  /** Adds a finding that is placed at the named item of a section. */
  public void add(
      Kind kind,
      String section,
      String name,
      String message,
      List<String> policies,
      @Nullable HeaderSpace packet) {
    if (!isFull(kind)) {
      counts.merge(kind, 1, Integer::sum);
      String example = packet == null ? null : HeaderSpaces.header(packet).toString();
      findings.add(
          Finding.of(kind, message, policies, example).at(source.of(section, name)).citing(source));
    }
  }

  /** Adds a finding about one policy. */
  public void add(Kind kind, String policy, String message, @Nullable HeaderSpace packet) {
    add(kind, "policies", policy, message, List.of(policy), packet);
  }

  /** Adds a finding about two policies, placed at the second, unless they already have one. */
  void clash(Kind kind, String first, String second, String message, HeaderSpace packet) {
    List<String> pair = pair(first, second);
    if (!isFull(kind) && clashes.add(pair)) {
      add(kind, "policies", second, message, pair, packet);
    }
  }

  /** Whether a clash of these policies has yet to be reported. */
  boolean wants(Kind kind, String first, String second) {
    return !isFull(kind) && !clashes.contains(pair(first, second));
  }

  boolean isFull(Kind kind) {
    return counts.getOrDefault(kind, 0) >= LIMIT;
  }

  private static List<String> pair(String first, String second) {
    return Stream.of(first, second).distinct().sorted().toList();
  }
}
