package dev.steer.policy.table;

import static dev.steer.policy.table.Documents.compile;
import static org.assertj.core.api.Assertions.assertThat;

import dev.steer.policy.analysis.FindingCollector;
import dev.steer.policy.compiler.Compilation;
import dev.steer.policy.compiler.Compiler;
import dev.steer.policy.format.DocumentReader;
import dev.steer.policy.format.Parsed;
import dev.steer.policy.model.Document;
import dev.steer.policy.model.Finding;
import dev.steer.policy.model.Finding.Kind;
import dev.steer.policy.model.Position;
import java.nio.charset.StandardCharsets;
import java.util.List;
import java.util.Optional;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class FindingsTest {
  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
          p src=10.0.0.0/8 via=a; q dstPort=22 via=b | conflict [p, q] | 'tcp 10.0.0.1:40000 198.51.100.1:22' from any port
          p from=west via=a; q proto=tcp via=b | conflict [p, q] | from s1:1
          p via=a; q via=a replies=direct | conflict [p, q] | replies direct
          p via=a tracked=false | ambiguous [p] | leaves out its own replies
          p dstPort=80 via=a; q srcPort=!22 dstPort=22 via=b tracked=false | ambiguous [p, q] | reverse rule of "q"
          p from=s1:1 via=a,b replies=none; q from=s1:2 via=a | ambiguous [p, q] | context: vlan on "a"
          p from=s1:1 via=x,b; q from=s1:2 via=x | ambiguous [p, q] | both ports of each "x" box on one switch
          p from=s1:1 src=1.1.1.1 dst=2.2.2.2 via=a tracked=false; q from=s1:2 src=1.1.1.1 dst=2.2.2.2 via=b tracked=false priority=1 | ambiguous [p, q] | instead of its own
          p via=a,a,a | ambiguous [p] | 3 times, which takes an instance for each pass, and it has 2
          p dst=10.0.0.0/8 via=a; q dst=10.0.0.0/9 via=b; r dst=10.128.0.0/9 via=c | shadowed [p, q] | raise its priority
          p src=1.1.1.1 dst=::1 | shadowed [p] | excludes every packet
          p from=s2:a1-in | shadowed [p] | those of middleboxes
          p proto=igmp dst=224.0.0.0/4 | shadowed [p] | plain LAN
          """)
  void finds(String policies, String expected, String message) {
    assertThat(findings(Documents.of(policies.split("; "))))
        .singleElement()
        .satisfies(
            finding -> {
              assertThat(finding.kind() + " " + finding.policies()).isEqualTo(expected);
              assertThat(finding.message()).contains(message);
            });
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
          p src=10.0.0.0/8 via=a; q dstPort=22 via=a
          p src=10.0.0.0/8 via=a; q dstPort=22 via=b; r src=10.0.0.0/8 dstPort=22 via=c
          p src=10.0.0.0/8 via=a; q dstPort=22 via=b; r src=10.0.0.0/8 proto=tcp,udp priority=1
          p dst=!10.0.0.0/8 via=a; q dst=::/0 proto=tcp via=b
          p from=s1:1 via=a,b; q from=s1:2 via=a
          p from=s1:1 via=v,b replies=none; q from=s1:2 via=v
          p via=a,b,a; q proto=tcp via=v,v,v
          u src=1.1.1.1 dst=2.2.2.2 via=b,a tracked=false; t src=1.1.1.1 dst=2.2.2.2 dstPort=80 via=a
          p proto=igmp,tcp dst=224.0.0.0/4 via=a; q proto=igmp,udp dst=224.0.0.0/4 via=b
          """)
  void accepts(String policies) {
    assertThat(findings(Documents.of(policies.split("; ")))).isEmpty();
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
          p via=a,b | must via=b |
          p via=a action=drop | must via=b |
          p via=a | must from=s7:7 dstPort=22 via=b | :22' from s7:7 without crossing "b"
          p via=skip | must via=skip | set onFailure: drop
          p dstPort=!22 | must dstPort=22 |
          p from=west dstPort=20-29 | must dstPort=22 | from s1:1; add a policy that drops it
          p from=west | must from=s3:1 |
          """)
  void checksAssertions(String policy, String assertion, String message) {
    List<Finding> findings =
        findings(Documents.of(false, List.of(policy), List.of(Documents.assertion(assertion))));
    assertThat(findings).hasSize(message == null ? 0 : 1);
    assertThat(findings).allSatisfy(finding -> assertThat(finding.message()).contains(message));
  }

  @Test
  void warnsOfWhatIsUnusedOrMissing() {
    Document document = Documents.of("p via=v").withMiddleboxes(List.of());
    Compilation compiled = compile(document);
    assertThat(compiled.refused()).isFalse();
    assertThat(
            compiled.findings().stream().map(f -> f.kind() + ": " + f.message().split("[,;]")[0]))
        .containsExactly(
            "no-instance: type \"v\" has no middlebox",
            "unused: no policy uses type \"skip\"",
            "unused: no policy uses location \"west\"");
  }

  @Test
  void placesAFindingAtItsPolicy() {
    Finding finding =
        Compiler.compile(
                Documents.of("p via=a", "q via=b"),
                (section, name, occurrence, path) ->
                    Optional.of(new Position(7, 3))
                        .filter(at -> (section + name).equals("policiesq")))
            .findings()
            .get(0);
    assertThat(List.of(finding.line(), finding.column())).containsExactly(7, 3);
  }

  @Test
  void namesTheLineOfEveryPolicy() {
    Parsed parsed =
        DocumentReader.read(
            "policies:\n- {name: p}\n\n- {name: q, action: drop}".getBytes(StandardCharsets.UTF_8),
            null);
    assertThat(Compiler.compile(parsed.document(), parsed.positions()).findings())
        .singleElement()
        .satisfies(
            f -> assertThat(f.message()).endsWith("(\"p\" is on line 2, \"q\" is on line 4)"));
  }

  @Test
  void aMissingInstanceComesWithAPacketThatNeedsIt() {
    Document document = Documents.of("p dstPort=22 via=v").withMiddleboxes(List.of());
    assertThat(findings(document))
        .singleElement()
        .returns("tcp 192.0.2.1:40000 198.51.100.1:22", Finding::example);
  }

  @Test
  void boundsTheFindings() {
    String[] policies =
        IntStream.range(0, 400)
            .mapToObj(i -> "p" + i + (i % 2 == 0 ? " via=a srcPort=" : " via=b dstPort=") + i)
            .toArray(String[]::new);
    assertThat(findings(Documents.of(policies))).hasSize(FindingCollector.LIMIT);
  }

  private static List<Finding> findings(Document document) {
    return compile(document).findings().stream().filter(f -> f.kind() != Kind.UNUSED).toList();
  }
}
