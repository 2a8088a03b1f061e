package dev.steer.policy.compiler;

import static org.assertj.core.api.Assertions.assertThat;

import dev.steer.policy.model.Document;
import dev.steer.policy.model.DocumentPortNames;
import dev.steer.policy.model.Policy;
import dev.steer.policy.model.PortRef;
import dev.steer.policy.model.SourceMap;
import dev.steer.policy.table.Documents;
import dev.steer.policy.table.RandomPolicies;
import dev.steer.policy.table.Rule;
import dev.steer.policy.table.RuleTable;
import dev.steer.policy.update.UpdatePlanner;
import java.util.ArrayList;
import java.util.Collections;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.Random;
import java.util.Set;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

/** Compiling an edit from the table before it, against compiling the whole document. */
class IncrementalCompilerTest {
  /** Names every type and location that random policies may. */
  private static final List<String> FRAME =
      List.of("f1 from=guest,lb,nat,c via=tap,one,rw", "f2 from=voice,desk,trunk");

  @Test
  void everyEditGivesTheTableFindingsAndPlanOfAWholeCompilation() {
    int amended = 0;
    int refused = 0;
    for (int seed = 0; seed < 16; seed++) {
      Random random = new Random(seed);
      Document document = Documents.of(seed % 3 == 0, FRAME, List.of()).withPolicies(List.of());
      RuleTable table = Documents.compile(document).table();
      RuleTable whole = table;
      for (int edit = 0; edit < 70; edit++) {
        Document next = document.withPolicies(edited(document.policies(), random, seed));
        Compilation expected = Documents.compile(next);
        Compilation found = amend(next, table);
        String why = "seed %d, edit %d".formatted(seed, edit);
        assertThat(found).as(why).isEqualTo(expected);
        assertThat(found.table().fragmentGuards())
            .as(why)
            .isEqualTo(expected.table().fragmentGuards());
        if (expected.refused()) {
          refused++;
          continue;
        }
        if (edit % 4 == 0 && UpdatePlanner.obstacles(whole, expected.table()).isEmpty()) {
          assertThat(UpdatePlanner.plan(table, found.table(), false, type -> 1))
              .as(why)
              .isEqualTo(UpdatePlanner.plan(whole, expected.table(), false, type -> 1));
        }
        amended += rewritten(table, found.table()) < found.table().rules().size() ? 1 : 0;
        document = next;
        table = found.table();
        whole = expected.table();
      }
    }
    assertThat(amended).isGreaterThan(200);
    assertThat(refused).isGreaterThan(50);
  }

  @Test
  void anEditRewritesOnlyTheRulesThatItOverlaps() {
    List<String> policies = new ArrayList<>();
    IntStream.range(0, 500)
        .forEach(i -> policies.add("p%d dst=10.0.%d.%d via=a".formatted(i, i / 4, i % 4)));
    RuleTable table = Documents.compile(policies.toArray(String[]::new)).table();
    for (int i = 0; i < 40; i++) {
      policies.add("under%d dst=10.0.%d.0/24 via=b".formatted(i, i));
      Document document = Documents.of(policies.toArray(String[]::new));
      RuleTable next = amend(document, table).table();
      assertThat(rewritten(table, next)).isEqualTo(5);
      assertThat(next).isEqualTo(Documents.compile(document).table());
      table = next;
    }
  }

  @Test
  void aPortThatIsNowKnownByAnotherNameIsCompiledAgain() {
    Document document = Documents.of("p from=s1:1 via=a", "q from=s1:2 via=b");
    RuleTable table = Documents.compile(document).table();
    Compilation swapped =
        Compiler.compile(
            document,
            SourceMap.NONE,
            port ->
                port.switchName().equals("s1")
                    ? new DocumentPortNames(document)
                        .apply(new PortRef("s1", port.port().equals("1") ? "2" : "1"))
                    : port,
            table);
    assertThat(swapped.table().ingressClasses()).isEqualTo(table.ingressClasses());
    assertThat(swapped.table().rules()).isNotEqualTo(table.rules());
  }

  private static Compilation amend(Document document, RuleTable earlier) {
    return Compiler.compile(document, SourceMap.NONE, new DocumentPortNames(document), earlier);
  }

  private static List<Policy> edited(List<Policy> before, Random random, int seed) {
    List<Policy> policies = new ArrayList<>(before);
    for (int left = random.nextInt(1, 3); left > 0; left--) {
      String name = "p" + random.nextInt(24);
      policies.removeIf(policy -> policy.name().equals(name));
      if (random.nextInt(4) > 0) {
        String line = RandomPolicies.policy(random, name, 2 + seed);
        // Half the documents keep to hosts at large, so that their ingress classes never change.
        line += seed % 2 == 0 ? " from=any" : "";
        policies.add(random.nextInt(policies.size() + 1), Documents.policy(line));
      }
    }
    return policies;
  }

  private static long rewritten(RuleTable before, RuleTable after) {
    Set<Rule> old = Collections.newSetFromMap(new IdentityHashMap<>());
    old.addAll(before.rules());
    return after.rules().stream().filter(rule -> !old.contains(rule)).count();
  }
}
