package dev.steer.policy.table;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.steer.policy.analysis.LostEntryCheck;
import dev.steer.policy.compiler.Compilation;
import dev.steer.policy.compiler.Compiler;
import dev.steer.policy.format.DocumentReader;
import dev.steer.policy.format.Format;
import dev.steer.policy.interpreter.Interpreter;
import dev.steer.policy.interpreter.Verdict;
import dev.steer.policy.model.Document;
import dev.steer.policy.model.Finding;
import dev.steer.policy.model.Header;
import dev.steer.policy.model.PortRef;
import dev.steer.policy.model.SourceMap;
import java.util.List;
import org.junit.jupiter.api.Test;

/** What is said of frames that may be replies whose conntrack entry is gone. */
class LostEntryCheckTest {
  private static final String DNS =
      "{name: dns, match: {proto: udp, dst: 10.0.0.2, dstPort: 53}, via: [fw]}";

  private static Document document(String otherwise, String... policies) {
    String text =
        """
        default: %s
        types: [{name: fw}, {name: ids}, {name: nat, context: vlan, rewrites: src}]
        policies: [%s]
        """
            .formatted(otherwise, String.join(", ", policies));
    return DocumentReader.read(text.getBytes(UTF_8), Format.YAML).document();
  }

  private static List<String> holes(String otherwise, String... policies) {
    Document document = document(otherwise, policies);
    Compilation compiled = Compiler.compile(document, SourceMap.NONE);
    assertThat(compiled.refused()).as("%s", compiled.findings()).isFalse();
    return LostEntryCheck.find(document, compiled.table(), SourceMap.NONE).stream()
        .map(Finding::message)
        .toList();
  }

  private static String outbound(String match, String rest) {
    return "{name: out, priority: -1, match: {src: 10.0.0.2, %s}, %s}".formatted(match, rest);
  }

  @Test
  void aPolicyThatWouldTakeRepliesPastTheirBoxIsNamedWithTheRemedy() {
    assertThat(holes("drop", DNS, outbound("dst: 10.1.0.0/16", "via: [ids]")))
        .containsExactly(
            "if its conntrack entry is lost, a reply under policy \"dns\" such as"
                + " 'udp 10.0.0.2:53 10.1.0.1:32768' from any port that no policy names"
                + " follows policy \"out\" and"
                + " skips \"fw\"; send \"out\" through \"fw\" too, or narrow it with a dstPort or"
                + " srcPort: \"!53\"");
  }

  @Test
  void eachRemedyWorks() {
    assertThat(holes("drop", DNS, outbound("dst: 10.1.0.0/16", "via: [ids, fw]"))).isEmpty();
    assertThat(holes("drop", DNS, outbound("dstPort: 123", "via: [ids]"))).isEmpty();
    assertThat(holes("drop", DNS, outbound("srcPort: '!53'", "via: [ids]"))).isEmpty();
  }

  @Test
  void whatTheSwitchesHandleThemselvesIsNoHole() {
    String web = "{name: web, match: {proto: tcp, dst: 10.0.0.2, dstPort: 80}, via: [fw]}";
    assertThat(holes("allow", DNS)).isEmpty();
    assertThat(holes("drop", "{name: all, via: [fw, ids]}")).isEmpty();
    assertThat(holes("drop", web, outbound("dst: 10.1.0.0/16", "via: [ids]"))).isEmpty();
    assertThat(holes("drop", DNS, outbound("dst: 10.1.0.0/16", "action: drop"))).isEmpty();
    assertThat(
            holes(
                "drop",
                web,
                outbound("dst: 10.1.0.0/16", "via: [ids], tracked: false, replies: none")))
        .hasSize(1);
  }

  @Test
  void aClientPortThatThePolicyNamesCounts() {
    String ntp = "{name: ntp, match: {dst: 10.0.0.2, srcPort: 123, dstPort: 123}, via: [fw]}";
    assertThat(holes("drop", ntp, outbound("dstPort: 123", "via: [ids]")))
        .anyMatch(message -> message.contains("'udp 10.0.0.2:123 "));
  }

  @Test
  void theDefaultTakesRepliesWhoseHeaderWasRewritten() {
    String nat = "{name: nat, match: {proto: tcp, src: 10.0.0.0/24}, via: [nat]}";
    assertThat(holes("allow", nat)).singleElement().asString().contains("use default: drop");
    assertThat(holes("drop", nat)).isEmpty();
  }

  private static Verdict trace(String otherwise, String packet) {
    return Interpreter.trace(document(otherwise, DNS), PortRef.parse("s1:1"), Header.parse(packet));
  }

  @Test
  void aTraceSaysWhenWhatTheDefaultAllowsMayBeAReply() {
    assertThat(trace("allow", "udp 10.0.0.2:53 10.0.0.1:40000").reason())
        .contains("may be a reply under policy \"dns\"");
    assertThat(trace("allow", "udp 10.0.0.2:54 10.0.0.1:40000").reason()).doesNotContain("reply");
  }

  @Test
  void aDhcpRenewalIsDeliveredThoughTheDefaultDrops() {
    assertThat(trace("drop", "udp 10.0.0.1:68 10.0.0.9:67").delivered()).isTrue();
    assertThat(trace("drop", "udp [fd00::1]:546 [fd00::9]:547").delivered()).isTrue();
    assertThat(trace("drop", "udp 10.0.0.1:546 10.0.0.9:547").delivered()).isFalse();
    assertThat(trace("drop", "udp 10.0.0.1:67 10.0.0.9:67").delivered()).isFalse();
  }
}
