package dev.steer.apps.cli;

import static org.assertj.core.api.Assertions.assertThat;

import dev.steer.apps.cli.command.Exit;
import java.io.IOException;
import java.io.RandomAccessFile;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;
import tools.jackson.databind.JsonNode;

class OfflineCommandsTest {
  private static final String WEB = "tcp 10.9.9.9:999 10.0.0.2:80";
  private static final String GOOD =
      """
      middleboxes:
        - {name: fw1, type: fw, in: "s2:3", out: "s2:4"}
        - {name: ids1, type: ids, in: "s3:3", out: "s3:4"}
      policies:
        - {name: web, description: café, match: {proto: tcp, dstPort: 80}, via: [fw, ids]}
      """;
  private static final String CONFLICT =
      """
      policies:
        - {name: a, match: {src: 10.0.0.0/8}}
        - {name: b, match: {dst: 10.0.0.0/8}, action: drop}
      """;

  @TempDir Path folder;

  private String file(String name, String text) throws IOException {
    return Files.writeString(folder.resolve(name), text).toString();
  }

  private static Run steer(String... args) {
    return piped("", args);
  }

  private static Run piped(String stdin, String... args) {
    return Run.of(Map.of(), stdin, false, args);
  }

  @Test
  void aGoodDocumentPasses() throws IOException {
    String file = file("good.YML", GOOD);
    assertThat(steer("check", file)).isEqualTo(new Run(Exit.DONE, file + ": ok\n", ""));
    assertThat(piped(GOOD, "check", "-", "--json").out()).isEqualTo("{\"findings\":[]}\n");
  }

  @Test
  void warningsDoNotFail() {
    Run run = piped("types: [{name: fw}]\npolicies: [{name: a, via: [fw]}]", "check", "-");
    assertThat(run.status()).as(run.out()).isZero();
    assertThat(run.out()).contains(": warning: no-instance: ", "0 errors");
  }

  @Test
  void aSentenceInPlaceOfAChainIsPointedOut() {
    String rule = "alert icmp any any -> any any (msg:\"Ping from outside\"; sid:1;)";
    String warning = "<stdin>:1:36: warning: msg-as-chain: ";
    assertThat(piped(rule, "check", "-").out()).contains(warning, "0 errors");
    assertThat(piped(rule, "convert", "-", "--to", "yaml").err()).startsWith(warning);
  }

  @Test
  void everyErrorIsListedInTheOrderOfTheFile() {
    Run run = piped("policies:\n- {name: a, via: [nat]}\n- {name: b, prority: 1}\n", "check", "-");
    assertThat(run.status()).isEqualTo(Exit.REFUSED);
    assertThat(run.out().lines())
        .satisfiesExactly(
            line -> assertThat(line).startsWith("<stdin>:2:19: error: invalid: ").contains("nat"),
            line -> assertThat(line).startsWith("<stdin>:3:13: error: ").contains("priority"),
            line -> assertThat(line).isEqualTo("<stdin>: 2 errors, 0 warnings"));
  }

  @Test
  void aConflictStopsEveryCommandThatNeedsAMeaning() {
    for (Run run :
        List.of(
            piped(CONFLICT, "check", "-", "--json"),
            piped(CONFLICT, "compile", "-", "--json"),
            piped(CONFLICT, "trace", "--file", "-", "--from", "s1:1", WEB, "--json"))) {
      assertThat(run.status()).isEqualTo(Exit.REFUSED);
      JsonNode finding = run.json().at("/findings/0");
      assertThat(finding.get("kind").asString()).isEqualTo("conflict");
      assertThat(finding.get("example").asString()).contains("10.");
    }
    assertThat(piped(CONFLICT, "convert", "-", "--to", "xml").status()).isZero();
  }

  @ParameterizedTest
  @ValueSource(strings = {"", "{\"policies\": [", "<steer>", "\033[2J\0"})
  void anUnreadableFileExitsWithTwo(String text) {
    for (Run run : List.of(piped(text, "check", "-"), piped(text, "convert", "-", "--to=xml"))) {
      assertThat(run.status()).isEqualTo(Exit.USAGE);
      assertThat(run.out() + run.err()).contains("error: invalid").doesNotContain("\033", "\0");
    }
  }

  @Test
  void anEnormousFileIsRefusedWithoutBeingRead() throws IOException {
    String name = folder.resolve("sparse.json").toString();
    try (RandomAccessFile file = new RandomAccessFile(name, "rw")) {
      file.setLength(3L << 30);
    }
    Run run = steer("check", name);
    assertThat(run.status()).isEqualTo(Exit.REFUSED);
    assertThat(run.out()).contains("32 MiB");
  }

  @Test
  void aRuleFileIsKnownByItsExtension() throws IOException {
    assertThat(steer("convert", file("a.rules", "x"), "--to", "json").err())
        .contains("a.rules:1:1", "starts no rule");
  }

  @Test
  void convertingThroughEveryFormatLosesNothing() throws IOException {
    String json = steer("convert", file("a.yaml", GOOD), "--to", "json").out();
    String xml = steer("convert", file("b.json", json), "--to", "xml").out();
    String yaml = steer("convert", file("c.xml", xml), "--to", "yaml").out();
    assertThat(xml).contains("<steer");
    assertThat(piped(yaml, "convert", "-", "--json").out()).isEqualTo(json).contains("café");
  }

  @Test
  void compilePrintsATableForEachSwitch() {
    assertThat(piped(GOOD, "compile", "-").out())
        .containsSubsequence("Switch s2", "Switch s3", "Every other switch")
        .containsPattern("\nfw +.*80 +ids \\[ids1] +web\n");
    assertThat(piped(GOOD, "compile", "-", "--json").json().get("switches"))
        .extracting(each -> each.get("name").asString())
        .containsExactly("s2", "s3", "*");
  }

  @Test
  void traceNamesThePolicyOrTheDefault() {
    assertThat(piped(GOOD, "trace", "--file", "-", "--from", "s1:1", WEB).out())
        .startsWith("Policy    web\nVia       fw > ids\nOutcome   delivered\n");
    Run other = piped(GOOD, "trace", "--file=-", "--from=s1:1", "icmp fd00::1 fd00::2", "--json");
    assertThat(other.status()).isZero();
    assertThat(other.json().get("policy").isNull()).isTrue();
    assertThat(other.json().get("outcome").asString()).isEqualTo("dropped");
  }

  private static Run branching(String... options) {
    String document =
        """
        locations: [{name: guests, ports: ["s3:3"], vlans: [7]}]
        types:
          - {name: light, marks: [{dscp: 10, context: alarm}, {dscp: 12, context: odd}]}
          - {name: heavy, context: flowtags}
          - {name: proxy, rewrites: src, marks: [{dscp: 14, context: miss}]}
          - {name: filter}
        policies:
          - name: in
            from: guests
            via:
              - {type: light, on: {alarm: [{type: heavy, on: {bad: drop}}]}}
              - {type: proxy, onReply: {miss: [filter]}}
          - {name: out, from: proxy, match: {dst: 10.0.0.2}, via: [heavy], tracked: false, priority: -1}
        """;
    List<String> args = new ArrayList<>(List.of("trace", "--file=-", WEB));
    args.addAll(List.of(options));
    return piped(document, args.toArray(String[]::new));
  }

  @Test
  void traceShowsTheBranchesBothWaysAndFollowsThoseAskedFor() {
    assertThat(branching("--from=guests").out())
        .containsSubsequence(
            "Via       light > proxy\n",
            "if light reports alarm: heavy > proxy > delivered",
            "Back via  proxy > light\n",
            "if proxy reports miss: filter > light > delivered (follow it with --on-reply"
                + " proxy=miss)");
    assertThat(branching("--from=guests", "--on=light=alarm", "--on-reply=proxy=miss").out())
        .containsSubsequence(
            "Via       light > heavy > proxy\n",
            "if heavy reports bad: dropped",
            "Back via  proxy > filter > heavy > light\n");
    assertThat(branching("--from=guests", "--on=light=alarm", "--on=heavy=bad").out())
        .containsSubsequence("Via       light > heavy\n", "Outcome   dropped")
        .doesNotContain("Back via");
    assertThat(branching("--from=guests", "--on=light=odd").out())
        .containsSubsequence("Outcome   dropped", "which the policy does not list");
  }

  @Test
  void traceStartsWhereverAPolicyCan() {
    assertThat(branching("--from=proxy").out())
        .containsSubsequence("Policy    out", "Back via  heavy > proxy\n");
    assertThat(branching("--from=any").out()).startsWith("Policy    none");
    assertThat(branching("--from=s3:3", "--vlan=7").out()).startsWith("Policy    in");
  }

  @ParameterizedTest
  @CsvSource({
    "nowhere, light=alarm, is not a port",
    "guests, filter=alarm, no type \"filter\" with",
    "guests, light=alram, its contexts are [alarm",
    "proxy, heavy=bad, cannot report"
  })
  void traceRefusesWhatCannotBe(String from, String report, String message) {
    Run run = branching("--from", from, "--on", report);
    assertThat(run.status()).isEqualTo(Exit.USAGE);
    assertThat(run.err()).contains(message);
  }

  @Test
  void aConflictsExampleCanBeTracedInTheDocumentThatHasIt() {
    String example =
        piped(CONFLICT, "check", "-", "--json").json().at("/findings/0/example").asString();
    Run run = piped(CONFLICT, "trace", "--file=-", "--from=any", example);
    assertThat(run.out()).contains("one of several that nothing beats");
    assertThat(run.err()).contains("error: conflict");
  }

  @Test
  void everyCommandHasHelpWithAnExample() {
    List<String> commands = commands(steer("--help").out());
    assertThat(commands).contains("check", "switch");
    for (String command : commands) {
      String help = steer(command, "--help").out();
      assertThat(help).containsSubsequence("Examples:", "steer " + command);
      for (String nested : commands(help)) {
        assertThat(steer(command, nested, "--help").out())
            .containsSubsequence("--json", "Examples:", "steer " + command + " " + nested);
      }
    }
    assertThat(steer("help", "apply")).isEqualTo(steer("apply", "--help"));
    assertThat(steer().status()).isEqualTo(Exit.USAGE);
  }

  private static List<String> commands(String help) {
    return help.lines()
        .dropWhile(line -> !line.equals("Commands:"))
        .takeWhile(line -> !line.isEmpty())
        .filter(line -> line.matches(" {2}\\w.*"))
        .map(line -> line.strip().split(" ")[0])
        .toList();
  }
}
