package dev.steer.policy.interpreter;

import static org.assertj.core.api.Assertions.assertThat;

import dev.steer.policy.model.Document;
import dev.steer.policy.model.Header;
import dev.steer.policy.table.Documents;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class InterpreterTest {
  private static final Document DOCUMENT =
      Documents.of(
          "lan dst=10.0.0.0/8 via=a",
          "web from=west dst=10.0.0.0/24 dstPort=80 via=a,b",
          "ban src=10.6.6.6 via=c action=drop priority=5",
          "dns src=!fd00::53 dst=fd00::53 via=b,c tracked=false",
          "vip from=guest dst=192.0.2.1 via=a,lb tracked=false",
          "pool from=lb dst=172.16.0.0/24 via=b tracked=false",
          "own from=c dstPort=53");

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
          s1:1 | tcp 1.1.1.1:9 10.0.0.2:80 | web [a, b] true [lan] | most specific
          0x1:1 | udp 1.1.1.1:9 10.0.0.2:80 | web [a, b] true [lan] | most specific
          s1:3 | tcp 1.1.1.1:9 10.0.0.2:80 | lan [a] true [] | only policy
          s1:1 | icmp 10.6.6.6 10.0.0.2 | ban [c] false [lan] | highest priority
          s1:1 | udp [fd00::53]:53 [fd00::1]:9 | dns [c, b] true [] | reverse rule
          s1:1 | icmp 1.1.1.1 2.2.2.2 | null [] false [] | default is drop
          s1:1 | igmp 10.6.6.6 224.0.0.22 | null [] true [] | plain LAN
          s1:1 | udp 0.0.0.0:68 255.255.255.255:67 | null [] true [] | plain LAN
          s1:1 | udp [fe80::1]:546 [ff02::1:2]:547 | null [] true [] | plain LAN
          s1:1 | udp 0.0.0.0:68 1.1.1.1:67 | null [] true [] | addressed to all servers
          s1:1 | udp 0.0.0.0:67 1.1.1.1:67 | null [] false [] | default is drop
          s2:a1-out | icmp 1.1.1.1 10.0.0.2 | null [] false [] | middlebox "a1"
          s1:1 | icmp 1.1.1.1 192.0.2.1 | null [] false [] | default is drop
          s2:lb1-in | icmp 1.1.1.1 172.16.0.1 | pool [b] true [] | only policy
          s1:1 | icmp 172.16.0.1 1.1.1.1 | pool [b, lb] true [] | new traffic from that type
          s2:lb1-in | icmp 192.0.2.1 1.1.1.1 | vip [a] true [] | reverse rule
          s2:lb1-in | icmp 1.1.1.1 10.0.0.2 | null [] false [] | default is drop
          s2:c2-out | udp 1.1.1.1:9 10.0.0.2:53 | own [] true [] | only policy
          """)
  void traces(String from, String header, String expected, String reason) {
    Verdict verdict = Interpreter.trace(DOCUMENT, Documents.port(from), Header.parse(header));
    assertThat(
            "%s %s %s %s"
                .formatted(verdict.policy(), verdict.via(), verdict.delivered(), verdict.beaten()))
        .isEqualTo(expected);
    assertThat(verdict.reason()).contains(reason);
  }
}
