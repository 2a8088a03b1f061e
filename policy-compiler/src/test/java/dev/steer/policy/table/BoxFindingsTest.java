package dev.steer.policy.table;

import static org.assertj.core.api.Assertions.assertThat;

import dev.steer.policy.compiler.Compilation;
import dev.steer.policy.format.DocumentReader;
import dev.steer.policy.model.Finding;
import dev.steer.policy.model.Finding.Kind;
import dev.steer.policy.update.UpdatePlanner;
import java.nio.charset.StandardCharsets;
import java.util.List;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** What is found in documents with boxes that rewrite, copy or have one port. */
class BoxFindingsTest {
  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
          in via=a,lb | hole [in] | what comes out is dropped; add a policy with from: "lb"
          in dstPort=80,443 via=lb; out from=lb dstPort=80 | hole [in] | :443' from any port that no policy names, but no policy from that type matches
          p from=lb dstPort=80 via=a,lb | loop [p] | from type "lb" does: policy "p" leads to "lb";
          p from=lb dst=1.1.1.1 via=nat; q from=nat dst=0.0.0.0/0 via=lb | loop [p, q] | policy "q" leads to "lb"
          p via=rw,b dstPort=80; q via=b dstPort=514 replies=none | ambiguous [p, q] | policy "p" sends rewritten frames through type "b"
          p via=rw,b replies=direct | ambiguous [p] | make it tracked with replies: reverse
          p via=rw,x | ambiguous [p] | put both ports of each "x" box on one switch
          p from=s1:1 via=one,v tracked=false | ambiguous [p] | give each "one" box two ports
          p from=s1:1,lb src=1.1.1.1 dst=2.2.2.2 tracked=false | ambiguous [p] | which of its starts a reply is for
          p via=a tracked=false replies=none; q from=lb via=a,b | ambiguous [p, q] | from type "lb"
          p from=guest via=a; q from=voice via=b | conflict [p, q] | from a host with MAC 02:00:00:00:00:01 in VLAN 10
          """)
  void finds(String policies, String expected, String message) {
    assertThat(findings(policies))
        .singleElement()
        .returns(expected, finding -> finding.kind() + " " + finding.policies())
        .satisfies(finding -> assertThat(finding.message()).contains(message));
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
          in via=a,lb; out from=lb via=a
          in via=nat; on from=nat via=lb; out from=lb via=a
          in dst=9.9.9.9 src=1.0.0.0/8 via=a,lb tracked=false; out from=lb src=1.0.0.0/8 dst=10.0.0.0/8 via=b tracked=false
          p from=lb proto=tcp via=nat; q from=nat proto=udp via=lb; r from=lb,nat
          p from=lb dstPort=80 via=nat; q from=nat via=lb; r from=nat dstPort=80; s from=lb
          p via=a,rw,b; q via=a dstPort=514 replies=none
          p via=one,a
          p src=1.1.1.1 dst=2.2.2.2 via=one,a tracked=false
          p from=guest via=a; q from=desk via=b
          p from=s1:1,lb via=a; q from=s1:1 via=b
          """)
  void accepts(String policies) {
    assertThat(findings(policies)).isEmpty();
  }

  @Test
  void aTapDoesNotSatisfyMustVisit() {
    assertThat(
            Documents.compile(
                    Documents.of(
                        false, List.of("p via=tap"), List.of(Documents.assertion("m via=tap"))))
                .findings())
        .filteredOn(Finding::isError)
        .singleElement()
        .satisfies(finding -> assertThat(finding.message()).contains("tap \"tap\" gets its copy"));
  }

  @Test
  void boundsTheCombinationsOfPortsMacsAndVlans() {
    assertThat(withVlans(1, 255).refused()).isFalse();
    assertThat(withVlans(1, 256).findings())
        .singleElement()
        .satisfies(
            finding ->
                assertThat(finding.message())
                    .contains("255 ports, 0 macs and 256 vlans", "the limit is 65,536"));
    assertThat(UpdatePlanner.obstacles(withVlans(1, 255).table(), withVlans(2, 256).table()))
        .singleElement()
        .satisfies(finding -> assertThat(finding.message()).contains("in two steps"));
  }

  private static Compilation withVlans(int first, int last) {
    String text =
        "locations: [{name: l, ports: [%s], vlans: %s}]\npolicies: [{name: p, from: l}]"
            .formatted(
                IntStream.rangeClosed(1, 255)
                    .mapToObj(port -> "s1:" + port)
                    .collect(Collectors.joining(", ")),
                IntStream.rangeClosed(first, last).boxed().toList());
    return Documents.compile(
        DocumentReader.read(text.getBytes(StandardCharsets.UTF_8), null).document());
  }

  private static List<Finding> findings(String policies) {
    return Documents.compile(policies.split("; ")).findings().stream()
        .filter(finding -> finding.kind() != Kind.UNUSED)
        .toList();
  }
}
