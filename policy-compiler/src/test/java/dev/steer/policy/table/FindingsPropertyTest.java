package dev.steer.policy.table;

import static org.assertj.core.api.Assertions.assertThat;

import dev.steer.policy.compiler.Compilation;
import dev.steer.policy.interpreter.SelectorMatching;
import dev.steer.policy.model.Assertion;
import dev.steer.policy.model.Document;
import dev.steer.policy.model.Finding;
import dev.steer.policy.model.Finding.Kind;
import dev.steer.policy.model.Header;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.Set;
import java.util.TreeSet;
import java.util.stream.Collectors;
import org.junit.jupiter.api.Test;

class FindingsPropertyTest {
  @Test
  void findingsAreThoseThatBruteForceFinds() {
    Map<String, Integer> seen = new HashMap<>();
    for (int seed = 0; seed < 500; seed++) {
      Random random = new Random(seed);
      List<String> policies = RandomPolicies.policies(random, 2 + seed % 8, seed % 2 == 0 ? 2 : 50);
      Document document = Documents.of(random.nextBoolean(), policies, List.of());
      Compilation compiled = Documents.compile(document);
      BruteForce expected = new BruteForce(document, compiled.table());
      Set<String> ambiguous = new TreeSet<>(expected.ties);
      ambiguous.addAll(expected.mixUps);
      Set<String> clashes = new TreeSet<>(pairs(compiled, Kind.CONFLICT));
      assertThat(expected.conflicts).as("%s", policies).containsAll(clashes);
      clashes.addAll(pairs(compiled, Kind.AMBIGUOUS));
      ambiguous.addAll(expected.conflicts);
      assertThat(clashes).as("%s", policies).isEqualTo(ambiguous);
      assertThat(pairs(compiled, Kind.CONFLICT)).as("%s", policies).isEqualTo(expected.conflicts);
      assertThat(
              compiled.findings().stream()
                  .filter(finding -> finding.kind() == Kind.SHADOWED)
                  .map(finding -> finding.policies().get(0)))
          .as("%s", policies)
          .containsExactlyInAnyOrderElementsOf(expected.shadowed);
      assertThat(compiled.table().conntrackOnlyPools()).isEqualTo(expected.conntrackOnlyPools());
      compiled.findings().stream()
          .filter(finding -> finding.kind() == Kind.CONFLICT || finding.kind() == Kind.AMBIGUOUS)
          .filter(finding -> !finding.message().contains("rewritten frames"))
          .forEach(finding -> checkExample(document, finding));
      seen.merge("conflicts", expected.conflicts.size(), Integer::sum);
      seen.merge("ties", expected.ties.size(), Integer::sum);
      seen.merge("mix-ups", expected.mixUps.size(), Integer::sum);
      seen.merge("shadowed", expected.shadowed.size(), Integer::sum);
      seen.merge("accepted", compiled.refused() ? 0 : 1, Integer::sum);
    }
    assertThat(seen).allSatisfy((what, count) -> assertThat(count).as(what).isGreaterThan(50));
  }

  @Test
  void anAssertionFailsExactlyWhenSomePacketBreaksIt() {
    int failures = 0;
    for (int seed = 0; seed < 200; seed++) {
      Random random = new Random(seed);
      String line =
          "must"
              + RandomPolicies.traffic(random)
              + " via="
              + RandomPolicies.pick(random, "", "a", "skip");
      Assertion assertion = Documents.assertion(line);
      List<String> policies = RandomPolicies.policies(random, 3, 1000);
      policies.add("boxes from=lb,nat proto=gre priority=-1");
      Compilation compiled =
          Documents.compile(Documents.of(seed % 4 == 0, policies, List.of(assertion)));
      boolean broken = breaks(compiled.table(), assertion);
      failures += broken ? 1 : 0;
      assertThat(compiled.findings().stream().anyMatch(f -> f.kind() == Kind.ASSERTION))
          .as("%s under %s", line, policies)
          .isEqualTo(broken);
    }
    assertThat(failures).isBetween(40, 160);
  }

  @Test
  void aLoopIsReportedExactlyWhenSomePacketCanGoRound() {
    int loops = 0;
    for (int seed = 0; seed < 150; seed++) {
      Random random = new Random(seed);
      List<String> policies = new ArrayList<>();
      for (int i = 0; i < 2 + seed % 4; i++) {
        String leg =
            RandomPolicies.pick(
                random,
                "lb via=nat",
                "lb via=a,nat",
                "nat via=lb",
                "nat via=rw,lb",
                "nat via=lb",
                "lb via=nat",
                "lb via=a",
                "nat via=nat");
        policies.add("p" + i + RandomPolicies.traffic(random) + " priority=" + -i + " from=" + leg);
      }
      Compilation compiled = Documents.compile(policies.toArray(String[]::new));
      boolean circles = circles(compiled.table());
      loops += circles ? 1 : 0;
      assertThat(!pairs(compiled, Kind.LOOP).isEmpty()).as("%s", policies).isEqualTo(circles);
    }
    assertThat(loops).isBetween(30, 120);
  }

  /** Strikes out the packets that lead to no other, until only those on endless paths are left. */
  private static boolean circles(RuleTable table) {
    Map<List<Object>, List<List<Object>>> next = new HashMap<>();
    for (String type : List.of("lb", "nat")) {
      for (Header in : RandomPolicies.HEADERS) {
        Step step = table.classify(IngressClass.ofType(type), in);
        List<String> via = Documents.via(step);
        boolean anySrc = via.contains("nat") || via.contains("rw");
        step.terminal()
            .ifPresent(
                target ->
                    next.put(
                        List.of(type, in),
                        RandomPolicies.HEADERS.stream()
                            .filter(
                                out ->
                                    out.proto() == in.proto()
                                        && out.srcPort() == in.srcPort()
                                        && out.dstPort() == in.dstPort())
                            .filter(out -> out.src().family() == in.src().family())
                            .filter(out -> anySrc || out.src().equals(in.src()))
                            .filter(out -> via.contains("lb") || out.dst().equals(in.dst()))
                            .map(out -> List.<Object>of(target, out))
                            .toList()));
      }
    }
    boolean struck = true;
    while (struck) {
      struck = next.values().removeIf(outs -> outs.stream().noneMatch(next::containsKey));
    }
    return !next.isEmpty();
  }

  private static boolean breaks(RuleTable table, Assertion assertion) {
    for (FrameSource sender : RandomPolicies.SENDERS) {
      String type = RandomPolicies.type(sender);
      if (type != null && table.ingressClassOfType(type) == null) {
        continue;
      }
      for (Header header : RandomPolicies.HEADERS) {
        if (RandomPolicies.has(assertion.from(), sender)
            && SelectorMatching.matches(assertion.match(), header)) {
          Step step = table.classify(RandomPolicies.ingressClass(table, sender), header);
          if (!step.ending().equals(Step.DROP)
              && !(assertion.mustVisit().contains("a") && Documents.via(step).contains("a"))) {
            return true;
          }
        }
      }
    }
    return false;
  }

  /** Both policies of a clash must match its example, or the reply to it. */
  private static void checkExample(Document document, Finding finding) {
    Header header = Header.parse(finding.example());
    assertThat(document.policies())
        .filteredOn(policy -> finding.policies().contains(policy.name()))
        .allMatch(
            policy ->
                SelectorMatching.matches(policy.match(), header)
                    || SelectorMatching.matches(policy.match(), header.swapped()));
  }

  private static Set<String> pairs(Compilation compiled, Kind kind) {
    return compiled.findings().stream()
        .filter(finding -> finding.kind() == kind)
        .map(finding -> finding.policies().toString())
        .collect(Collectors.toCollection(TreeSet::new));
  }
}
