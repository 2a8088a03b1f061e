package dev.steer.policy.table;

import static org.assertj.core.api.Assertions.assertThat;

import dev.steer.policy.headerspace.Cube;
import dev.steer.policy.headerspace.MatchPattern;
import dev.steer.policy.interpreter.Interpreter;
import dev.steer.policy.interpreter.Verdict;
import dev.steer.policy.model.Document;
import dev.steer.policy.model.Header;
import dev.steer.policy.model.Interval;
import dev.steer.policy.model.Policy;
import dev.steer.policy.model.Prefix;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.Set;
import java.util.function.Predicate;
import org.junit.jupiter.api.Test;

class TablePropertyTest {
  private static final List<Document> ACCEPTED = accepted();

  @Test
  void classifyAgreesWithTheInterpreter() {
    Random random = new Random(1);
    for (Document document : ACCEPTED) {
      RuleTable table = Documents.compile(document).table();
      for (int i = 0; i < 300; i++) {
        FrameSource sender =
            RandomPolicies.SENDERS.get(random.nextInt(RandomPolicies.SENDERS.size()));
        Header header = RandomPolicies.HEADERS.get(random.nextInt(RandomPolicies.HEADERS.size()));
        IngressClass ingressClass = RandomPolicies.ingressClass(table, sender);
        if (!table.ingressClasses().contains(ingressClass)) {
          assertThat(ingressClass.type()).isNotNull();
          continue;
        }
        Verdict verdict = Interpreter.trace(document, sender, header);
        Step step = table.classify(ingressClass, header);
        assertThat(List.of(Documents.via(step), !step.ending().equals(Step.DROP)))
            .as("%s from %s under %s", header, sender, document.policies())
            .isEqualTo(List.of(verdict.via(), verdict.delivered()));
      }
    }
  }

  @Test
  void cubesAndLevelsAreTheSameClassifierAndNeverGuessAtAFragment() {
    int[] fragments = new int[2];
    for (Document document : ACCEPTED) {
      RuleTable table = Documents.compile(document).table();
      for (IngressClass ingressClass : table.ingressClasses()) {
        Map<Header, Set<Step>> datagrams = new HashMap<>();
        for (Header header : RandomPolicies.HEADERS) {
          Step step = table.classify(ingressClass, header);
          assertThat(lookUp(table, ingressClass, cube -> matches(cube, header)).steps)
              .as("%s from %s under %s", header, ingressClass, document.policies())
              .isEqualTo(Set.of(step));
          int proto = header.src().family() == Prefix.Family.IPV4 ? header.proto() : 44;
          datagrams
              .computeIfAbsent(
                  new Header(proto, header.src(), 0, header.dst(), 0), key -> new HashSet<>())
              .add(step);
        }
        datagrams.forEach(
            (fragment, steps) ->
                fragments[decides(table, ingressClass, fragment, steps) ? 1 : 0]++);
      }
    }
    assertThat(fragments[0]).as("guarded").isGreaterThan(1000);
    assertThat(fragments[1]).as("decided").isGreaterThan(fragments[0]);
  }

  @Test
  void aFragmentPassesWhenTheRulesAroundItAgree() {
    RuleTable table =
        Documents.compile("lan dst=10.0.0.0/8 via=a", "dns dst=10.0.0.1 dstPort=53 via=a").table();
    Header fragment = Header.parse("udp 1.1.1.1:0 10.0.0.1:0");
    assertThat(
            decides(table, IngressClass.ELSEWHERE, fragment, Set.of(table.rules().get(0).step())))
        .isTrue();
  }

  @Test
  void theOrderOfPoliciesMeansNothing() {
    for (Document document : ACCEPTED) {
      List<Policy> shuffled = new ArrayList<>(document.policies());
      Collections.shuffle(shuffled, new Random(1));
      RuleTable table = Documents.compile(document).table();
      RuleTable other = Documents.compile(document.withPolicies(shuffled)).table();
      assertThat(other).isEqualTo(table).hasSameHashCodeAs(table);
      assertThat(other.ingressClasses()).isEqualTo(table.ingressClasses());
      assertThat(other.fragmentGuards()).isEqualTo(table.fragmentGuards());
    }
  }

  @Test
  void ingressClassesHaveTheSameKeyExactlyWhenTheyHaveTheSameSenders() {
    Map<String, List<FrameSource>> byKey = new HashMap<>();
    Map<List<FrameSource>, String> bySenders = new HashMap<>();
    Random random = new Random(1);
    for (int i = 0; i < 300; i++) {
      String[] policies = new String[1 + i % 4];
      Arrays.setAll(
          policies,
          n ->
              "p"
                  + n
                  + " from="
                  + RandomPolicies.from(random)
                  + RandomPolicies.maybe(random, 2, ",west"));
      RuleTable table = Documents.compile(policies).table();
      for (IngressClass ingressClass :
          table.ingressClasses().subList(1, table.ingressClasses().size())) {
        List<FrameSource> senders =
            RandomPolicies.SENDERS.stream()
                .filter(it -> RandomPolicies.ingressClass(table, it).equals(ingressClass))
                .toList();
        assertThat(byKey.computeIfAbsent(ingressClass.key(), key -> senders))
            .isEqualTo(senders)
            .isNotEmpty();
        assertThat(bySenders.computeIfAbsent(senders, key -> ingressClass.key()))
            .isEqualTo(ingressClass.key());
      }
    }
    assertThat(byKey).hasSizeGreaterThan(30);
  }

  private static boolean decides(
      RuleTable table, IngressClass ingressClass, Header fragment, Set<Step> steps) {
    Hit hit =
        lookUp(table, ingressClass, cube -> cube.appliesToFragments() && matches(cube, fragment));
    for (FragmentGuard guard : table.fragmentGuards()) {
      if (has(guard.ingressClasses(), ingressClass)
          && matches(guard.pattern(), cube -> matches(cube, fragment))) {
        assertThat(guard.level()).isPositive().isNotEqualTo(hit.level);
        if (guard.level() > hit.level) {
          return false;
        }
      }
    }
    assertThat(hit.steps).as("fragment %s from %s", fragment, ingressClass).isEqualTo(steps);
    return true;
  }

  /** What a switch may do: any of the matching rules on the highest level. */
  private static Hit lookUp(RuleTable table, IngressClass ingressClass, Predicate<Cube> matches) {
    Hit best = new Hit(0, new HashSet<>(Set.of(table.otherwise())));
    for (Rule rule : table.rules()) {
      if (rule.level() >= best.level
          && has(rule.ingressClasses(), ingressClass)
          && rule.patterns().stream().anyMatch(pattern -> matches(pattern, matches))) {
        best = rule.level() > best.level ? new Hit(rule.level(), new HashSet<>()) : best;
        best.steps.add(rule.step());
      }
    }
    return best;
  }

  private static boolean has(Set<IngressClass> ingressClasses, IngressClass ingressClass) {
    return ingressClasses == null
        ? ingressClass.type() == null
        : ingressClasses.contains(ingressClass);
  }

  private static boolean matches(MatchPattern pattern, Predicate<Cube> matches) {
    return pattern.clauses().stream().allMatch(clause -> clause.stream().anyMatch(matches));
  }

  private static boolean matches(Cube cube, Header header) {
    return cube.family() == header.src().family()
        && cube.tests().stream()
            .allMatch(
                test -> {
                  Interval value =
                      switch (test.field().key()) {
                        case "proto" -> Interval.of(header.proto(), header.proto());
                        case "src" -> Interval.of(header.src());
                        case "dst" -> Interval.of(header.dst());
                        case "srcPort" -> Interval.of(header.srcPort(), header.srcPort());
                        case "dstPort" -> Interval.of(header.dstPort(), header.dstPort());
                        default -> Interval.of(header.get(test.field()), header.get(test.field()));
                      };
                  return (value.firstHi() & test.maskHi()) == test.hi()
                      && (value.firstLo() & test.maskLo()) == test.lo();
                });
  }

  /** Grows each document by the random policies that leave it acceptable. */
  private static List<Document> accepted() {
    List<Document> documents = new ArrayList<>();
    for (int seed = 0; seed < 60; seed++) {
      Random random = new Random(seed);
      List<String> policies = new ArrayList<>();
      for (String policy : RandomPolicies.policies(random, 4 + seed % 30, 1 + seed % 5)) {
        policies.add(policy);
        if (Documents.compile(policies.toArray(String[]::new)).refused()) {
          policies.remove(policy);
        }
      }
      documents.add(Documents.of(seed % 3 == 0, policies, List.of()));
    }
    return documents;
  }

  private record Hit(int level, Set<Step> steps) {}
}
