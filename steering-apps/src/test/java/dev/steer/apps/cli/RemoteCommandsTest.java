package dev.steer.apps.cli;

import static java.nio.charset.StandardCharsets.UTF_16;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import com.sun.net.httpserver.HttpServer;
import dev.steer.apps.cli.command.Exit;
import dev.steer.apps.control.ChangeOptions;
import dev.steer.apps.control.Edit;
import dev.steer.apps.control.Refusal;
import dev.steer.apps.http.ApiServer;
import dev.steer.apps.http.FakeControl;
import dev.steer.apps.http.auth.Tokens;
import dev.steer.policy.format.DocumentWriter;
import dev.steer.policy.format.Format;
import dev.steer.policy.model.Finding;
import dev.steer.policy.model.Middlebox;
import dev.steer.policy.model.PortRef;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.net.Socket;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.EnumSet;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class RemoteCommandsTest {
  private static final InetSocketAddress ANY_PORT = new InetSocketAddress("127.0.0.1", 0);

  private final FakeControl control = new FakeControl();
  private final Map<String, String> env = new HashMap<>();
  private ApiServer server;
  private String stdin = "{}";

  @BeforeEach
  void start() throws IOException {
    server = ApiServer.start(new ApiServer.Settings(ANY_PORT, Tokens.of("sesame"), null), control);
    env.put("STEER_API", "http://127.0.0.1:" + server.boundAddress().getPort());
    env.put("STEER_TOKEN", "sesame");
  }

  @AfterEach
  void stop() {
    server.close();
  }

  private Run steer(String... args) {
    return Run.of(env, stdin, false, args);
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
          status                                  | /version          | 7         | 2 of 3 connected
          history                                 | /1/summary        | added web | 7 (current)
          export                                  | /policies/0/name  | web       | "fw1"
          export --to YAML                        | /format           | yaml      | name: web
          plan -                                  | /changes/0/method | fence     | 150 ms
          apply -                                 | /version          | 8         | now at version 8
          rollback                                | /version          | 8         | Rolled back
          middlebox list                          | /0/health/state   | up        | probes cross
          middlebox add fw1 --type fw --in s1:1   | /version          | 8         | Registered fw1
          middlebox drain fw1                     | /name             | fw1       | Draining fw1
          middlebox resume fw1                    | /name             | fw1       | it is active
          middlebox remove fw1                    | /version          | 8         | Removed fw1
          switch list                             | /1/cutOff         | true      | cut off
          switch forget s3                        | /forgotten        | s3        | Forgot s3
          trace --from s1:1 udp 1.1.1.1:1 2.2.2.2:2 | /via/0          | fw        | fw [fw2]
          """)
  void everyCommandAnswersInWordsAndInJson(
      String command, String pointer, String value, String words) {
    Run plain = steer(command.split(" "));
    assertThat(plain.status()).as(plain.err()).isZero();
    assertThat(plain.out()).contains(words).doesNotContain("\033");
    Run json = steer((command + " --json").split(" "));
    assertThat(json.status()).isZero();
    assertThat(json.json().at(pointer).asString()).isEqualTo(value);
  }

  @Test
  void applySendsTheFileAsItWasSaved(@TempDir Path folder) throws IOException {
    Path file = folder.resolve("my policy.XML");
    String text = DocumentWriter.write(FakeControl.DOCUMENT, Format.XML);
    Files.writeString(file, text.replace("UTF-8", "UTF-16"), UTF_16);
    Run run =
        steer(
            "apply", "" + file, "--existing=keep", "--keep-seconds=9", "--force", "--if-version=7");
    assertThat(run.err()).isEqualTo(file + ": warning: no-instance: ids has no instance\n");
    assertThat(((Edit.Replace) control.lastEdit()).document()).isEqualTo(FakeControl.DOCUMENT);
    assertThat(control.lastOptions())
        .isEqualTo(new ChangeOptions(ChangeOptions.Existing.KEEP, 9, true, 7L));
  }

  @Test
  void applySendsARuleFileWithItsLines(@TempDir Path folder) throws IOException {
    Path file = folder.resolve("site.rules");
    Files.writeString(file, "# web\nallow tcp any any -> any 80 (msg:\"fw\"; sid:5;)\n");
    assertThat(steer("apply", "" + file).status()).isZero();
    assertThat(((Edit.Replace) control.lastEdit()).document().typeNames()).containsExactly("fw");
    Files.writeString(file, "# web\npass tcp any any -> any 80\n");
    assertThat(steer("plan", "" + file).err()).contains(file + ":2:1", "starts no rule");
  }

  @Test
  void addPassesOnEverySetting() {
    String options =
        " --type fw --in s2:3 --out s3:eth1 --mac 02:00:00:00:00:09 --ip 10.0.0.9 --weight 3"
            + " --standby --description \"é\"";
    steer(("middlebox add @a/b+é" + options).split(" "));
    assertThat(((Edit.PutMiddlebox) control.lastEdit()).middlebox())
        .isEqualTo(
            new Middlebox(
                "@a/b+é",
                "\"é\"",
                "fw",
                PortRef.parse("s2:3"),
                PortRef.parse("s3:eth1"),
                "02:00:00:00:00:09",
                "10.0.0.9",
                3,
                true,
                null,
                List.of(),
                Middlebox.CheckedBy.DAEMON));
  }

  @Test
  void namesAndVersionsReachTheDaemon() {
    steer("rollback", "3");
    assertThat(control.lastEdit()).isEqualTo(new Edit.Restore(3L));
    steer("middlebox", "remove", FakeControl.ODD_NAME, "--force");
    assertThat(control.lastEdit()).isEqualTo(new Edit.DeleteMiddlebox(FakeControl.ODD_NAME));
    assertThat(control.lastOptions().force()).isTrue();
  }

  @Test
  void tablesAreAligned() {
    assertThat(steer("switch", "list").out())
        .isEqualTo(
            """
            NAME      DPID              STATE      PORTS             FLOWS
            s1        0000000000000001  connected  2 up (1 probing)     40
            basement  00000000000000ff  cut off    0 up                  0
            warning: basement: in-band
            """);
  }

  @Test
  void theOnlyEscapesOnATerminalAreOurColours() {
    String coloured = Run.of(env, "", true, "status").out();
    assertThat(coloured).contains("\033[32mactive");
    assertThat(coloured.replaceAll("\033\\[\\d+m", ""))
        .isEqualTo(steer("status").out())
        .contains("u001b[2Jabsent", "u000alines");
  }

  @Test
  void errorsInADocumentPointIntoIt() {
    stdin = "policies:\n  - name: web\n    prority: 1\n";
    Run run = steer("apply", "-");
    assertThat(run.status()).isEqualTo(Exit.REFUSED);
    assertThat(run.out()).isEmpty();
    assertThat(run.err()).startsWith("<stdin>:3:5: error: invalid: ");
    assertThat(steer("apply", "-", "--json").json().at("/findings/0/line").asInt()).isEqualTo(3);
    stdin = "{";
    assertThat(steer("apply", "-").status()).isEqualTo(Exit.USAGE);
    assertThat(control.calls).isEmpty();
  }

  @Test
  void aLoneErrorIsSaidOnce() {
    control.failWith(
        new Refusal(
            Refusal.Reason.REFUSED, "web needs fw", List.of(Finding.invalid("web needs fw"))));
    assertThat(steer("middlebox", "remove", "fw1").err()).containsOnlyOnce("web needs fw");
  }

  @Test
  void everyRefusalExitsWithOne() {
    for (Refusal.Reason reason : EnumSet.complementOf(EnumSet.of(Refusal.Reason.MISTAKEN))) {
      control.failWith(new Refusal(reason, "s3 is\nabsent"));
      assertThat(steer("rollback"))
          .isEqualTo(new Run(Exit.REFUSED, "", "steer: s3 is\\" + "u000aabsent\n"));
    }
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
          aply -                                    | did you mean "apply"?
          completion fish                           | bash and zsh
          middlebox rm fw1                          | expected one of "add", "list"
          apply - --froce                           | did you mean "--force"?
          apply - --exsting=keep                    | did you mean "--existing"?
          rollback -1                               | "-1" is not a version
          apply                                     | FILE
          apply - --existing drop                   | "drop" is not move or keep
          apply - --keep-seconds 5                  | needs --existing keep
          apply - --existing keep --keep-seconds 0  | from 1 to
          apply /no/such/file.json                  | no such file
          apply /                                   | cannot read /
          rollback yesterday                        | "yesterday" is not a version
          export --to toml                          | json, xml or yaml
          middlebox                                 | drain
          middlebox add fw1 --in s1:1               | --type
          status --api ftp://127.0.0.1              | not an API address
          status --api 127.0.0.1:99999              | not an API address
          trace --from s1: udp 1.1.1.1:1 2.2.2.2:2   | not a port
          """)
  void badUsageExitsWithTwo(String command, String words) {
    Run run = steer(command.split(" "));
    assertThat(run.status()).isEqualTo(Exit.USAGE);
    assertThat(run.err()).contains(words).doesNotContain("Exception");
    assertThat(control.calls).isEmpty();
  }

  @Test
  void aWrongOrMissingTokenIsNamed() {
    for (String token : List.of("guess", "")) {
      env.put("STEER_TOKEN", token);
      for (Run run : List.of(steer("status"), steer("apply", "-"))) {
        assertThat(run.status()).isEqualTo(Exit.REFUSED);
        assertThat(run.err()).contains("STEER_TOKEN").doesNotContain("guess");
      }
    }
  }

  @Test
  void theOptionOutranksTheVariableAndASilentPortMeansNoDaemon() throws IOException {
    String live = env.get("STEER_API");
    try (Socket reserved = new Socket()) {
      reserved.bind(ANY_PORT);
      env.put("STEER_API", "127.0.0.1:" + reserved.getLocalPort());
      Run run = steer("status", "--json");
      assertThat(run.status()).isEqualTo(Exit.NO_DAEMON);
      assertThat(run.json().get("detail").asString()).contains("steer serve");
      assertThat(steer("status", "--api", live + "/api/v1/").status()).isZero();
      assertThat(steer("--api", live, "--json", "switch", "list").json()).hasSize(2);
    }
  }

  /** Runs a command against a server that gives the same JSON to every request. */
  private Run answeredWith(String json, String... args) throws IOException {
    HttpServer other = HttpServer.create(ANY_PORT, 0);
    other.createContext(
        "/",
        exchange -> {
          exchange.getResponseHeaders().add("Content-Type", "application/json");
          exchange.sendResponseHeaders(200, 0);
          exchange.getResponseBody().write(json.getBytes(UTF_8));
          exchange.close();
        });
    other.start();
    try {
      env.put("STEER_API", "127.0.0.1:" + other.getAddress().getPort());
      return steer(args);
    } finally {
      other.stop(0);
    }
  }

  @Test
  void whatANewerDaemonAddsPassesThroughJsonAndDoesNotBreakText() throws IOException {
    String boxes = "[{\"name\":\"fw1\",\"state\":\"warming\",\"mbps\":10.50,\"zone\":{\"id\":3}}]";
    assertThat(answeredWith(boxes, "middlebox", "list", "--json"))
        .isEqualTo(new Run(Exit.DONE, boxes + "\n", ""));
    assertThat(answeredWith(boxes, "middlebox", "list").out()).containsPattern("fw1 .* unknown");
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
          status                                    | {"load": {"lastChange": {}}, "kept": {}}
          status                                    | {"middleboxes": [{}], "events": [{}]}
          counters                                  | {"hops": [{"packets": 1}]}
          cluster                                   | {"member": "a"}
          audit                                     | {"clean": true, "switches": [{}, {}]}
          apply -                                   | {"findings": [{}], "changes": [{}]}
          plan -                                    | {}
          trace --from s1:1 udp 1.1.1.1:1 2.2.2.2:2 | {"hops": [{}], "back": {"path": [{}]}}
          history                                   | [{}]
          tags                                      | [{}]
          switch list                               | [{}]
          reaction list                             | [{}]
          """)
  void keysThatAnOlderDaemonLacksAreTolerated(String command, String json) throws IOException {
    Run run = answeredWith(json, command.split(" "));
    assertThat(run.status()).as(run.err()).isZero();
    assertThat(run.out()).isNotEmpty().doesNotContain("null");
  }

  @Test
  void jsonOfAnotherShapeIsNotMistakenForTheDaemon() throws IOException {
    for (String json : List.of("", "[]", "{\"version\": \"one\"}")) {
      Run run = answeredWith(json, "status");
      assertThat(run.status()).as(run.err()).isEqualTo(Exit.NO_DAEMON);
      assertThat(run.err()).contains("is not steer");
    }
  }

  @Test
  void anotherServerIsNotMistakenForTheDaemonAndNoChangeIsSentTwice() throws IOException {
    AtomicInteger changes = new AtomicInteger();
    HttpServer other = HttpServer.create(ANY_PORT, 0);
    other.createContext(
        "/",
        exchange -> {
          if (exchange.getRequestMethod().equals("GET")) {
            exchange.getResponseHeaders().add("Content-Type", "text/html");
            exchange.sendResponseHeaders(200, 0);
            exchange.getResponseBody().write("<html>".getBytes(UTF_8));
          } else {
            changes.incrementAndGet();
          }
          exchange.close();
        });
    other.start();
    try {
      env.put("STEER_API", "127.0.0.1:" + other.getAddress().getPort());
      assertThat(steer("export").err()).contains("is not steer");
      Run run = steer("rollback");
      assertThat(run.status()).isEqualTo(Exit.NO_DAEMON);
      assertThat(run.err()).contains("may still have been made");
      assertThat(changes).hasValue(1);
    } finally {
      other.stop(0);
    }
  }
}
