package dev.steer.policy.compiler;

import static dev.steer.policy.table.Documents.compile;
import static dev.steer.policy.table.Documents.port;
import static org.assertj.core.api.Assertions.assertThat;

import dev.steer.policy.headerspace.MatchPattern;
import dev.steer.policy.model.Document;
import dev.steer.policy.model.Finding;
import dev.steer.policy.model.Header;
import dev.steer.policy.model.PortRef;
import dev.steer.policy.model.SourceMap;
import dev.steer.policy.table.Documents;
import dev.steer.policy.table.IngressClass;
import dev.steer.policy.table.Rule;
import dev.steer.policy.table.RuleTable;
import dev.steer.policy.table.Step;
import dev.steer.policy.table.Step.Hop;
import dev.steer.policy.table.SwitchTables;
import dev.steer.policy.table.SwitchTables.Row;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class CompilerTest {
  private static final Header WEB = Header.parse("tcp 10.9.9.9:999 10.0.0.2:80");

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
          via=a,b | a0 IN BOTH_WAYS b0 IN BOTH_WAYS Open b0 OUT BOTH_WAYS a0 OUT BOTH_WAYS Return | Drop
          via= | Open Return | Drop
          via=a replies=direct | a0 IN ONE_WAY Open Return | Drop
          via=a replies=none | a0 IN ONE_WAY Deliver | Drop
          via=a action=drop | a0 IN ONE_WAY Drop | Drop
          via=a action=drop tracked=false | a0 IN NONE Drop | Drop
          via=a,b,a tracked=false | a0 IN NONE b0 IN NONE a1 IN NONE Deliver | a1 OUT NONE b0 OUT NONE a0 OUT NONE Deliver
          via=v,v tracked=false replies=direct | v0 IN NONE v0 IN NONE Deliver | Deliver
          via=a tracked=false replies=none | a0 IN NONE Deliver | Drop
          via=tap,tap tracked=false | tap0 IN NONE tap0 IN NONE Deliver | tap0 OUT NONE tap0 OUT NONE Deliver
          via=a,lb | a0 IN BOTH_WAYS lb0 IN BOTH_WAYS Open a0 OUT BOTH_WAYS Return | Drop
          via=a,lb tracked=false | a0 IN NONE lb0 IN NONE Deliver | Drop
          """)
  void buildsTheSteps(String settings, String forward, String backward) {
    RuleTable table = compile("web src=10.9.9.9 dstPort=80 " + settings).table();
    assertThat(text(table.classify(IngressClass.ELSEWHERE, WEB))).isEqualTo(forward);
    assertThat(text(table.classify(IngressClass.ELSEWHERE, WEB.swapped()))).isEqualTo(backward);
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
          from=lb via=a | lb: a0 IN BOTH_WAYS Open a0 OUT BOTH_WAYS lb0 OUT BOTH_WAYS Return
          from=lb via=a replies=direct | lb: a0 IN ONE_WAY Open lb0 OUT BOTH_WAYS Return
          from=lb via=a replies=none | lb: a0 IN ONE_WAY Deliver
          from=lb via=a tracked=false | lb: a0 IN NONE Deliver; hosts: a0 OUT NONE lb0 OUT NONE Deliver
          from=lb via=a,nat tracked=false | lb: a0 IN NONE nat0 IN NONE Deliver; nat: a0 OUT NONE lb0 OUT NONE Deliver
          from=c,any tracked=false | hosts: Deliver; hosts: Deliver; c: Deliver
          from=lb,b,c,any | hosts: Open Return; b,c: Open Return; lb: Open lb0 OUT BOTH_WAYS Return
          """)
  void startsFromTypes(String settings, String rules) {
    Compilation compiled = compile("web src=10.9.9.9 dst=10.0.0.2 " + settings);
    assertThat(compiled.refused()).isFalse();
    assertThat(compiled.table().rules())
        .map(
            rule ->
                (rule.ingressClasses() == null
                        ? "hosts"
                        : rule.ingressClasses().stream()
                            .map(IngressClass::type)
                            .collect(Collectors.joining(",")))
                    + ": "
                    + text(rule.step()))
        .containsExactlyInAnyOrder(rules.split("; "));
  }

  @Test
  void anyLeavesBoxesToTheDefault() {
    RuleTable table = compile("all via=a,lb").table();
    assertThat(table.classify(table.ingressClassOfType("lb"), WEB)).isEqualTo(Step.DROP);
    assertThat(table.ingressClassOfType("a")).isNull();
  }

  @Test
  void keepsTheFormOfKeys() {
    RuleTable table = compile("p from=guest,lb", "q from=desk").table();
    assertThat(table.ingressClasses())
        .map(ingressClass -> ingressClass.key().replace('\t', ' ').replace(Documents.GUEST, "M"))
        .containsExactly(
            "", " except s1:1 mac M or s1:1 mac M vlan !10", "s1:1 mac M vlan 10", " type lb");
    assertThat(List.of(table.namedPorts(), table.namedMacs(), table.namedVlans()))
        .containsExactly(List.of(port("s1:1")), List.of(Documents.GUEST), List.of(10));
  }

  @Test
  void showsTheRowsOfBoxesAndOfHostsKnownByMac() {
    Document document = Documents.of("in from=guest dstPort=80 via=lb", "out from=lb dstPort=8080");
    List<SwitchTables.Table> tables = SwitchTables.of(document, compile(document).table());
    assertThat(tables.get(1).rows().stream().map(CompilerTest::text))
        .containsExactly(
            "any | srcPort=8080 | lb [lb1] | out reply",
            "from lb | srcPort=80 | deliver [] | in reply",
            "from lb | dstPort=8080 | deliver [] | out forward",
            "any mac=02:00:00:00:00:01 | dstPort=80 | lb [lb1] | in forward",
            "from lb | all | drop [] | null forward",
            "any | all | drop [] | null forward");
  }

  @Test
  void reachesStepsThroughReplies() {
    assertThat(compile("p via=a").table().steps().stream().map(CompilerTest::text))
        .containsExactly(
            "a0 IN BOTH_WAYS Open a0 OUT BOTH_WAYS Return",
            "Open a0 OUT BOTH_WAYS Return",
            "a0 OUT BOTH_WAYS Return",
            "Return",
            "Drop");
  }

  @Test
  void partitionsTheNamedPortsUnderOneSpelling() {
    RuleTable table = compile("p from=west,s3:1,s2:a1-in", "q from=0x1:2").table();
    IngressClass rest = table.ingressClassOf(port("s1:1"));
    assertThat(table.ingressClasses().stream().map(IngressClass::key))
        .containsExactly("", "s1:1\ns3:1", "s1:2");
    assertThat(table.ingressClassOf(port("s3:1"))).isEqualTo(rest);
    assertThat(table.ingressClassOf(port("s3:2"))).isEqualTo(IngressClass.ELSEWHERE);
  }

  @Test
  void usesTheCallersSpellingButReportsTheDocuments() {
    Document document = Documents.of("p from=s1:eth1 via=a", "q from=s1:eth1,s1:1 via=b");
    assertThat(compile(document).refused()).isFalse();
    Compilation compiled =
        Compiler.compile(
            document,
            SourceMap.NONE,
            port -> new PortRef("dp" + port.switchName(), port.port().replace("eth", "")));
    assertThat(compiled.findings().get(0).message()).contains("from s1:eth1, and neither");
  }

  @ParameterizedTest
  @CsvSource({
    "proto=tcp, 2",
    "dstPort=80, 4",
    "proto=tcp dst=10.0.0.0/8 dstPort=1024-65535, 6",
    "proto=tcp dst=10.0.0.0/8 dstPort=!80, 16",
    "'dst=10.0.0.0/9,10.128.0.0/9', 1",
    "dst=!10.0.0.0/8, 8",
    "dst=!ffff:ffff:ffff:ffff:ffff:ffff:ffff:ffff, 128",
    "dst=::/0 proto=!tcp, 255",
    "proto=tcp src=!10.0.0.1 dstPort=!80, 49",
    "src=!::1 dst=!::2 dstPort=!80, 289",
    "src=!::1 dst=!::2 srcPort=!1 dstPort=!80, 321"
  })
  void expandsCompactly(String match, int flows) {
    List<MatchPattern> patterns = compile("p " + match).table().rules().get(0).patterns();
    assertThat(patterns.stream().mapToInt(MatchPattern::flows).sum()).isEqualTo(flows);
  }

  @Test
  void refusesAPolicyThatExpandsTooFar() {
    String hosts =
        IntStream.range(0, 1_000)
            .mapToObj(i -> "!%x::1".formatted(i))
            .collect(Collectors.joining(","));
    Finding finding = compile("big dst=" + hosts).findings().get(0);
    assertThat(finding.kind()).isEqualTo(Finding.Kind.INVALID);
    assertThat(finding.message()).contains("\"big\" needs 112,008 switch rules");
  }

  @Test
  void refusesMoreLevelsThanASwitchHas() {
    List<String> stack =
        IntStream.range(0, Rule.MAX_LEVEL / 2)
            .mapToObj(
                i -> "p%d dst=10.0.0.1 priority=%d via=%s".formatted(i, i, i % 2 == 0 ? "a" : ""))
            .toList();
    assertThat(compile(stack.toArray(String[]::new)).findings())
        .filteredOn(Finding::isError)
        .singleElement()
        .satisfies(finding -> assertThat(finding.policies()).containsExactly("p14999"));
    Compilation fits = compile(stack.subList(1, stack.size()).toArray(String[]::new));
    assertThat(fits.refused()).isFalse();
    assertThat(fits.table().rules().get(0).level()).isEqualTo(Rule.MAX_LEVEL);
  }

  @Test
  void anEditLeavesOtherRulesAlone() {
    List<String> policies = new ArrayList<>(List.of("all via=a"));
    IntStream.range(0, 200).forEach(i -> policies.add("p" + i + " dst=10.0." + i + ".0/24 via=b"));
    List<Rule> before = compile(policies.toArray(String[]::new)).table().rules();
    policies.add("one dst=10.0.7.7 via=c priority=9");
    assertThat(compile(policies.toArray(String[]::new)).table().rules()).containsAll(before);
  }

  @Test
  void showsEachSwitchItsRows() {
    Document document =
        Documents.of(
            "web from=west dstPort=80 via=x",
            "dns dst=10.0.0.53 src=!10.0.0.53 via=a tracked=false priority=1");
    List<SwitchTables.Table> tables = SwitchTables.of(document, compile(document).table());
    assertThat(tables)
        .extracting(SwitchTables.Table::switchName)
        .containsExactly("s1", "s2", "s3", "*");
    assertThat(tables.get(0).rows().stream().map(CompilerTest::text))
        .containsExactly(
            "any | srcPort=80 | x [x1] | web reply",
            "any | src=10.0.0.53 dst=!10.0.0.53 | a [a1, a2] | dns reverse",
            "any | src=!10.0.0.53 dst=10.0.0.53 | a [a1, a2] | dns forward",
            "s1:1,s1:2 | dstPort=80 | x [x1] | web forward",
            "any | all | drop [] | null forward");
    assertThat(tables.get(1).rows().stream().map(CompilerTest::text))
        .contains("x | srcPort=80 | deliver [] | web reply")
        .noneMatch(row -> row.endsWith("web forward"));
    assertThat(tables.get(2).rows().stream().map(CompilerTest::text))
        .contains("x | dstPort=80 | deliver [] | web forward");
  }

  private static String text(Row row) {
    return "%s | %s | %s %s | %s %s"
        .formatted(
            row.previous(),
            row.selector(),
            row.next(),
            row.instances(),
            row.policy(),
            row.direction());
  }

  private static String text(Step step) {
    String hops =
        step.hops().stream()
            .map(
                (Hop h) ->
                    h.pool().type() + h.pool().pass() + " " + h.side() + " " + h.tracking() + " ")
            .collect(Collectors.joining());
    return hops
        + step.ending().getClass().getSimpleName()
        + step.firstReply().map(reply -> " " + text(reply)).orElse("");
  }
}
