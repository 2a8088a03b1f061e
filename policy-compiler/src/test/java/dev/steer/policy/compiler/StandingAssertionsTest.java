package dev.steer.policy.compiler;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.steer.policy.format.DocumentReader;
import dev.steer.policy.format.Format;
import dev.steer.policy.format.Parsed;
import dev.steer.policy.model.Document;
import dev.steer.policy.model.DocumentPortNames;
import dev.steer.policy.model.Finding;
import java.util.List;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class StandingAssertionsTest {
  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      quoteCharacter = '`',
      textBlock =
          """
          policies: [{name: p}] | types: [{name: fw}], assertions: [{name: a, mustVisit: fw}] | without crossing "fw"
          types: [{name: fw}], policies: [{name: p, via: fw}] | types: [{name: fw}], assertions: [{name: a, mustVisit: fw}] |
          types: [{name: fw, onFailure: bypass}], policies: [{name: p, via: fw}] | types: [{name: fw}], assertions: [{name: a, mustVisit: fw}] | onFailure: drop
          default: allow | assertions: [{name: a, match: {dstPort: 23}, mustDrop: true}] | the default delivers
          default: allow | types: [{name: t}], assertions: [{name: a, from: t, mustDrop: true}] |
          policies: [{name: p, from: 's1:2'}] | locations: [{name: l, ports: 's1:2'}], assertions: [{name: a, from: l, mustDrop: true}] | from s1:2
          locations: [{name: l, ports: 's1:1'}], policies: [{name: p, from: l}] | locations: [{name: l, ports: 's1:2'}], assertions: [{name: a, from: l, mustDrop: true}] |
          switches: [{name: old, dpid: 7}], policies: [{name: p, from: 'old:1'}] | switches: [{name: new, dpid: 7}], assertions: [{name: a, from: 'new:1', mustDrop: true}] | policy "p" delivers
          switches: [{name: s, dpid: 7}], policies: [{name: p, from: 's:1'}] | switches: [{name: s, dpid: 8}], assertions: [{name: a, from: 's:1', mustDrop: true}] |
          """)
  void anEarlierVersionIsHeldToWhatTheLaterMeans(String earlier, String later, String message) {
    Document old = read(earlier);
    List<Finding> findings =
        StandingAssertions.brokenBy(old, read(later), new DocumentPortNames(old));
    assertThat(findings).hasSize(message == null ? 0 : 1);
    assertThat(findings)
        .allSatisfy(finding -> assertThat(finding.message()).contains(message, finding.example()));
  }

  private static Document read(String keys) {
    Parsed parsed = DocumentReader.read(("{" + keys + "}").getBytes(UTF_8), Format.YAML);
    assertThat(parsed.findings()).isEmpty();
    return parsed.document();
  }
}
