package dev.steer.policy.format;

import static java.nio.charset.StandardCharsets.UTF_16;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.steer.policy.compiler.Compiler;
import dev.steer.policy.interpreter.Interpreter;
import dev.steer.policy.interpreter.Verdict;
import dev.steer.policy.model.Document;
import dev.steer.policy.model.Finding;
import dev.steer.policy.model.Header;
import dev.steer.policy.model.PortRef;
import dev.steer.policy.validation.Validator;
import java.util.List;
import java.util.Objects;
import java.util.Random;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class RuleFilesTest {
  private static final String SAMPLE =
      """
      # a comment is not continued \\
      var HOME [10.0.0.0/24, 10.0.1.0/24]
      portvar WEB [80,8000:8099]
      allow tcp !$HOME any <> $HOME $WEB \\
        (msg:"fw-ids"; priority:10; sid:1; reference:url,http://a.example/b; metadata:a b, c d;)
      drop ip 10.0.0.9 any <> any any (msg:"a;b \\"c\\""; priority:1; rev:2) # gone
      allow udp any :1023 -> [any,!10.0.0.0/8] 1024:
      """;

  private static Parsed read(String text) {
    return DocumentReader.readRules(text.getBytes(UTF_8));
  }

  private static Document accepted(String text) {
    Parsed parsed = read(text);
    assertThat(parsed.findings()).as(text).isEmpty();
    Document document = Objects.requireNonNull(parsed.document());
    assertThat(Validator.check(document, parsed.positions())).as(text).isEmpty();
    assertThat(Compiler.compile(document, parsed.positions()).findings())
        .as(text)
        .noneMatch(Finding::isError);
    return document;
  }

  private static String trace(Document document, String packet) {
    Verdict verdict = Interpreter.trace(document, PortRef.parse("s1:1"), Header.parse(packet));
    return (verdict.delivered() ? "" : "drop") + String.join("-", verdict.via());
  }

  @Test
  void aFileMeansWhatItsDocumentDoes() {
    Document document = accepted(SAMPLE);
    assertThat(trace(document, "tcp 1.1.1.1:9 10.0.1.2:8099")).isEqualTo("fw-ids");
    assertThat(trace(document, "tcp 10.0.1.2:80 1.1.1.1:9")).isEqualTo("ids-fw");
    assertThat(trace(document, "tcp 1.1.1.1:9 10.0.0.9:80")).isEqualTo("drop");
    assertThat(trace(document, "udp [fd00::1]:0 [fd00::2]:65535")).isEmpty();
    assertThat(trace(document, "udp 1.1.1.1:1024 2.2.2.2:1024")).isEqualTo("drop");
    assertThat(document.policies().get(2).description()).isEqualTo("a;b \"c\"; rev:2");
    for (Format format : Format.values()) {
      byte[] written = DocumentWriter.write(document, format).getBytes(UTF_8);
      assertThat(DocumentReader.read(written, format).document()).isEqualTo(document);
    }
    assertThat(DocumentReader.read(SAMPLE.replace("\n", "\r\n").getBytes(UTF_16), null).document())
        .isEqualTo(document);
  }

  @Test
  void theRulesOfPatilsThesisLoadAsPrinted() {
    Document document =
        accepted(
            """
            allow tcp 10.0.0.1 any → 10.0.0.5 any (msg:"Service Chain:1-2-3"; priority: 10, timestamp:1434782226, sid:33333)
            drop tcp 192.168.0.10 any ↔ 182.6.45.3 any (msg:"bad-unknown"; priority: 1, timestamp:1434782226, sid:44444)
            alert tcp any any → any any (msg:"2-1"; sid:9)
            """);
    assertThat(document.typeNames()).containsExactly("1", "2", "3");
    assertThat(trace(document, "tcp 10.0.0.1:1 10.0.0.5:2")).isEqualTo("1-2-3");
    assertThat(trace(document, "tcp 182.6.45.3:1 192.168.0.10:2")).isEqualTo("drop");
    assertThat(trace(document, "tcp 10.0.0.5:1 10.0.0.1:2")).isEqualTo("2-1");
    Document evaluated =
        accepted("alert tcp 10.0.0.1 any → 10.0.0.5 any (msg:\"1-2-3\"; sid:33333)");
    assertThat(trace(evaluated, "tcp 10.0.0.1:1 10.0.0.5:2")).isEqualTo("1-2-3");
  }

  @Test
  void theOtherSideOfANarrowRuleBeatsAWideOneOfEqualPriority() {
    Document document =
        accepted("allow ip any any -> any any\nallow tcp any any <> 10.0.0.1 80 (msg:\"a-b\")");
    assertThat(trace(document, "tcp 10.0.0.1:80 1.1.1.1:9")).isEqualTo("b-a");
    assertThat(trace(document, "tcp 10.0.0.1:80 10.0.0.1:80")).isEqualTo("a-b");
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
          drop tcp any any -> any any (content:"a;)"; sid:1;) | 30 | "content" cannot be honoured
          drop tcp any any -> any any (nocase)                | 30 | "nocase" cannot be honoured
          drop tcp any any -> any any (metadata:a, dsize:1;)  | 42 | "dsize" cannot be honoured
          drop tcp any any -> any any (metadata:a dsize:1;)   | 41 | expected a ;
          drop tcp any any -> any any (priority:0;)           | 39 | from 1 to 255
          drop tcp any any -> any any (sid:1; sid:2;)         | 37 | twice
          drop tcp any any -> any any (msg:"a;)               | 34 | never closed
          allow tcp any any -> any any (msg:"a--b";)          | 35 | must not be empty
          alert tcp any any -> any any                        | 1  | needs a chain
          reject tcp any any -> any any                       | 1  | start with allow
          drop http any any -> any any                        | 6  | not a protocol
          drop icmp any any -> any 80                         | 6  | only with tcp and udp
          drop tcp any any <- any any                         | 18 | not a direction
          drop tcp !any any -> any any                        | 10 | matches nothing
          drop tcp ::1 any -> 1.1.1.1 any                     | 21 | one family
          drop tcp any 9:1 -> any any                         | 14 | rising range
          drop tcp any [[1:100,!80],80] -> any any            | 14 | two ways
          drop tcp any [80,[!443]] -> any any                 | 14 | to add or to exclude
          var A [1.1.1.1,$A]                                  | 16 | undefined variable "$A"
          var A [1.1.1.1,80]                                  | 7  | mixes
          """)
  void refuses(String line, int column, String message) {
    assertThat(read("\n" + line).findings())
        .singleElement()
        .satisfies(
            finding -> {
              assertThat(finding.message()).contains(message);
              assertThat(finding.line() + ":" + finding.column()).isEqualTo("2:" + column);
            });
  }

  @Test
  void listsEveryErrorOnceAtItsOwnLine() {
    String text =
        """
        var BAD 10.1
        var P 80
        drop tcp $BAD any -> any any (sid:1;)
        drop tcp $P any -> any any \\
          (flow:established; sid:1;)
        drop ip any any -> any any # hides \\
        drop udp any any -> any any
        """;
    assertThat(read(text).findings())
        .map(finding -> finding.line() + ":" + finding.column())
        .containsExactly("1:9", "4:10", "5:4", "5:26", "6:28");
    assertThat(read("# nothing\n").status()).isEqualTo(Parsed.Status.UNREADABLE);
  }

  @Test
  void theCompilersFindingsHaveLines() {
    Parsed parsed = read("\ndrop tcp any any -> any 80\nallow tcp any any -> 1.1.1.1 any");
    assertThat(
            Compiler.compile(Objects.requireNonNull(parsed.document()), parsed.positions())
                .findings())
        .singleElement()
        .satisfies(finding -> assertThat(finding.line()).isBetween(2, 3));
  }

  @Test
  void variablesDoNotMultiplyAndNestingIsBounded() {
    accepted("var A 80\n" + "var A [$A,$A,$A]\n".repeat(200) + "drop tcp any $A -> any any");
    assertThat(read("var A " + "[!".repeat(50_000)).findings().get(0).message())
        .contains("nesting");
    accepted("drop ip any any -> any any (metadata:" + "a ".repeat(50_000) + ";)");
  }

  @Test
  void randomTwoWayRulesMatchExactlyTheirPacketsAndTheWrittenSideWins() {
    List<String> hosts = List.of("10.0.0.1", "10.0.0.2", "10.9.0.1", "8.8.8.8", "[fd00::1]");
    // Each expression, after a digit for every host or port that says whether it is matched.
    List<String> addresses =
        List.of(
            "11111any",
            "1110010.0.0.0/8",
            "00010!10.0.0.0/8",
            "00100[10.0.0.0/8,!10.0.0.0/16]",
            "11010![10.0.0.0/8,!10.0.0.0/16]",
            "00011[any,!10.0.0.0/8]",
            "10001[[10.0.0.1],fd00::/8]",
            "00110[!10.0.0.0/16,!fd00::/8]");
    List<String> ports = List.of("111any", "0102", "110:2", "101[1:3,![2]]", "101!2", "0112:");
    Random random = new Random(6);
    for (int round = 0; round < 40; round++) {
      String a = addresses.get(random.nextInt(addresses.size()));
      String b = addresses.get(random.nextInt(addresses.size()));
      String p = ports.get(random.nextInt(4));
      String q = ports.get(random.nextInt(ports.size()));
      String rule =
          "allow tcp %s %s <> %s %s (msg:\"x-y\";)"
              .formatted(a.substring(5), p.substring(3), b.substring(5), q.substring(3));
      Document document = accepted(rule);
      for (int n = 0; n < 225; n++) {
        int s = n % 5;
        int d = n / 5 % 5;
        int sp = n / 25 % 3;
        int dp = n / 75;
        if ((s == 4) == (d == 4)) {
          boolean written = has(a, s) && has(b, d) && has(p, sp) && has(q, dp);
          boolean other = has(a, d) && has(b, s) && has(p, dp) && has(q, sp);
          String packet = "tcp %s:%s %s:%s".formatted(hosts.get(s), sp + 1, hosts.get(d), dp + 1);
          assertThat(trace(document, packet))
              .as("%s on %s", rule, packet)
              .isEqualTo(written ? "x-y" : other ? "y-x" : "drop");
        }
      }
    }
  }

  private static boolean has(String expression, int index) {
    return expression.charAt(index) == '1';
  }

  @Test
  void damagedFilesAreReadOrRefusedWithAPosition() {
    Random random = new Random(7);
    String noise = "[]!$,;:()\"\\#-<> \n\t09a\u0007";
    for (int round = 0; round < 3000; round++) {
      StringBuilder text = new StringBuilder(SAMPLE);
      for (int edits = 1 + random.nextInt(3); edits > 0; edits--) {
        int at = random.nextInt(text.length());
        text.replace(at, at + random.nextInt(3), "" + noise.charAt(random.nextInt(noise.length())));
      }
      Parsed parsed = read(text.toString());
      assertThat(parsed.findings())
          .as("%s", text)
          .allMatch(f -> f.line() != null && f.column() != null && !f.message().contains("\u0007"));
      if (parsed.ok()) {
        String json = DocumentWriter.write(Objects.requireNonNull(parsed.document()), Format.JSON);
        assertThat(DocumentReader.read(json.getBytes(UTF_8), Format.JSON).document())
            .isEqualTo(parsed.document());
      }
    }
  }
}
