package dev.steer.policy.update;

import static org.assertj.core.api.Assertions.assertThat;

import dev.steer.policy.compiler.Compilation;
import dev.steer.policy.model.Document;
import dev.steer.policy.model.Finding;
import dev.steer.policy.model.Header;
import dev.steer.policy.table.Documents;
import dev.steer.policy.table.FrameSource;
import dev.steer.policy.table.RandomPolicies;
import dev.steer.policy.table.RuleTable;
import dev.steer.policy.table.Step;
import dev.steer.policy.update.TrafficChange.Method;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Random;
import java.util.Set;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class UpdatePlannerTest {
  private static final String WEB = "web src=1.1.1.1 dst=2.2.2.2 ";

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
          via=a,b | via=a,b priority=3 | [] | 0 | 0
          via=a,c | via=a,b,c | [ORDERED] | 0 | 150
          via=a,b,c | via=b,c | [ORDERED] | 0 | 150
          via=a,b | via=c,b | [ORDERED] | 0 | 100
          via=a,b | via=a,b replies=direct | [ORDERED] | 0 | 100
          via=a,b | via=b,a | [FENCE] | 100 | 100
          via=tap,a | via=a,tap | [ORDERED] | 0 | 50
          via=a | via=a,lb | [ORDERED] | 0 | 100
          via=v,a | via=a,v | [FENCE] | 100 | 100
          via=v,b,a | via=b,v,v,a | [FENCE] | 150 | 200
          via=a,b action=drop | via=b | [FENCE] | 100 | 100
          via=a | via=a tracked=false | [FENCE, FENCE] | 50 | 50
          via=a | via=b tracked=false | [ORDERED, ORDERED] | 0 | 50
          via=a tracked=false | via=a,b tracked=false | [ORDERED, ORDERED] | 0 | 100
          via=a,b tracked=false | via=b,a tracked=false replies=direct | [FENCE, FENCE] | 100 | 100
          """)
  void choosesTheCheapestMethod(String from, String to, String methods, int drain, int settle) {
    UpdatePlan plan = plan(WEB + from, WEB + to, false);
    assertThat(plan.changes().stream().map(TrafficChange::method).toList()).hasToString(methods);
    assertThat(List.of(plan.drainMs(), plan.settleMs())).containsExactly(drain, settle);
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
          in via=a,lb; out from=lb | in via=lb; out from=lb via=a | [FENCE, FENCE]
          in via=lb; out from=lb via=a | in via=a,lb; out from=lb | [FENCE, FENCE]
          in via=a,lb; out from=lb | in via=b,lb; out from=lb | [ORDERED]
          in via=a,lb; out from=lb | in via=a,lb; out from=lb via=b | [ORDERED]
          in via=a,lb; out from=lb | in via=a,tap,lb; out from=lb via=b | [ORDERED, ORDERED]
          in via=a | in via=a,lb; out from=lb | [ORDERED, ORDERED]
          """)
  void changesBothSidesOfATerminalTypeAsOne(String from, String to, String methods) {
    assertThat(plan(from, to, false).changes().stream().map(TrafficChange::method).toList())
        .hasToString(methods);
    assertThat(UpdatePlanner.keepObstacles(table(from), table(to), Documents.of(to.split("; "))))
        .hasSize(methods.contains("FENCE") ? 1 : 0)
        .allMatch(finding -> finding.message().contains("into type \"lb\""));
  }

  @Test
  void aPoolBecomesConntrackOnlyOrBackOnlyWithoutTrafficThatNeedsItsSelector() {
    RuleTable seeing = table("log dstPort=514 via=b replies=none");
    RuleTable between = table("log dstPort=514 via=b");
    RuleTable conntrackOnly = table("web dstPort=80 via=rw,b");
    for (List<Finding> found :
        List.of(
            UpdatePlanner.obstacles(seeing, conntrackOnly),
            UpdatePlanner.obstacles(conntrackOnly, seeing))) {
      assertThat(found).singleElement().returns(List.of("log"), Finding::policies);
      assertThat(found.get(0).message()).contains("type \"b\"", "make this change in two steps");
    }
    assertThat(UpdatePlanner.obstacles(seeing, between)).isEmpty();
    assertThat(UpdatePlanner.obstacles(between, conntrackOnly)).isEmpty();
  }

  @Test
  void namesOnlyTheTrafficThatChanges() {
    String rest = "; rest via=c";
    assertThat(
            plan(
                    "web from=west dstPort=80 via=a,b" + rest,
                    "www from=s1:2 dstPort=80 via=b,a" + rest,
                    false)
                .changes())
        .map(
            c ->
                "%s %s %s %d %s %d"
                    .formatted(
                        c.oldPolicies(),
                        c.newPolicies(),
                        c.ingressClass(),
                        c.example().dstPort(),
                        c.method(),
                        c.pauseMs()))
        .containsExactly("[web] [www] s1:2 80 FENCE 100", "[web] [rest] s1:1 80 ORDERED 0");
  }

  @Test
  void handsOverInBothDirections() {
    UpdatePlan plan = plan("p via=a,c", "p via=a,b,c", false);
    assertThat(plan.handovers())
        .map(pair -> pair.from().describe() + " / " + pair.to().describe())
        .containsExactly(
            "a > c > deliver / a > b > c > deliver",
            "c > deliver / c > deliver",
            "c > a > deliver / c > b > a > deliver");
    assertThat(plan.safeHandovers()).isEqualTo(plan.handovers());
    assertThat(plan.contestedHandovers()).isEmpty();
  }

  @Test
  void fencesOldTrafficThatLooksLikeNewTrafficOfAnotherIngressClass() {
    UpdatePlan plan = plan("p from=s1:1 via=a,b replies=none", "p from=s1:2 via=a", false);
    assertThat(plan.fenced()).singleElement().extracting(StepPair::to).isEqualTo(Step.DROP);
    assertThat(plan("p from=s1:1 via=a,b", "p from=s1:2 via=a", false).fenced()).isEmpty();
  }

  @Test
  void keepsTrackedConnectionsWithoutAFence() {
    UpdatePlan plan = plan("p via=a,b", "p via=b,a", true);
    assertThat(plan.changes()).extracting(TrafficChange::method).containsExactly(Method.KEEP);
    assertThat(plan.fenced()).isEmpty();
    assertThat(plan.handovers()).isEmpty();
    assertThat(plan("p via=a,b", "p via=b,a", false).safeHandovers()).isEmpty();
    assertThat(plan(WEB + "via=a,b tracked=false", WEB + "via=b,a tracked=false", true).fenced())
        .hasSize(2);
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
          via=a,b | via=b,a | 0
          via=a,b replies=direct | via=b,a | 1
          via=a,b replies=direct | via=b replies=direct | 0
          via=x,b | via=x | 1
          via=a | via=a tracked=false | 1
          via=v replies=direct | via=v,a replies=direct | 0
          via=a tracked=false | via=a,b | 0
          """)
  void findsWhatCannotBeKept(String from, String to, int count) {
    Document next = Documents.of(WEB + to);
    List<Finding> obstacles = UpdatePlanner.keepObstacles(table(WEB + from), table(WEB + to), next);
    assertThat(obstacles).hasSize(count);
    assertThat(obstacles).allSatisfy(f -> assertThat(f.message()).contains("--existing move"));
  }

  @Test
  void changesAreExactlyThoseThatSomePacketUndergoes() {
    for (int seed = 0; seed < 200; seed++) {
      Random random = new Random(seed);
      List<String> before = RandomPolicies.policies(random, 2 + seed % 12, 3);
      List<String> after = new ArrayList<>(before);
      for (int edit = 0; edit <= seed % 3; edit++) {
        int i = random.nextInt(after.size());
        after.set(
            i,
            random.nextBoolean()
                ? RandomPolicies.policy(random, "p" + i, 3)
                : after.get(i) + " via=c");
      }
      RuleTable old = Documents.compile(Documents.of(seed % 2 == 0, before, List.of())).table();
      RuleTable next = Documents.compile(Documents.of(seed % 5 == 0, after, List.of())).table();
      Set<StepPair> expected = new HashSet<>();
      for (FrameSource sender : RandomPolicies.SENDERS) {
        String type = RandomPolicies.type(sender);
        if (type == null
            || old.ingressClassOfType(type) != null
            || next.ingressClassOfType(type) != null) {
          RandomPolicies.HEADERS.forEach(header -> expected.add(steps(old, next, sender, header)));
        }
      }
      expected.removeIf(pair -> pair.from().equals(pair.to()));
      List<TrafficChange> changes = UpdatePlanner.plan(old, next, false, type -> 50).changes();
      assertThat(changes)
          .as("%s to %s", before, after)
          .map(change -> new StepPair(change.from(), change.to()))
          .containsExactlyInAnyOrderElementsOf(expected);
      for (TrafficChange change : changes) {
        assertThat(
                new StepPair(
                    old.classify(change.ingressClass(), change.example()),
                    next.classify(change.ingressClass(), change.example())))
            .isEqualTo(new StepPair(change.from(), change.to()));
      }
    }
  }

  private static StepPair steps(RuleTable old, RuleTable next, FrameSource sender, Header header) {
    return new StepPair(
        old.classify(RandomPolicies.ingressClass(old, sender), header),
        next.classify(RandomPolicies.ingressClass(next, sender), header));
  }

  private static UpdatePlan plan(String from, String to, boolean keep) {
    return UpdatePlanner.plan(table(from), table(to), keep, type -> 50);
  }

  static RuleTable table(String policies) {
    Compilation compiled = Documents.compile(policies.split("; "));
    assertThat(compiled.findings()).noneMatch(Finding::isError);
    return compiled.table();
  }
}
