package dev.steer.agent.alerts;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;

import java.io.IOException;
import java.io.InputStream;
import java.util.List;
import java.util.Random;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.JsonNodeFactory;

/** Syslog, Snort 3's JSON and tunnels. Suricata 7.0.10 wrote the three logs from one capture. */
class LogFormatsTest {
  private static final List<String> HEADERS =
      List.of(
          "",
          "Mar  4 09:26:53 ids snort[12]: ",
          "Mar 14 09:26:53 ids snort: ",
          "<33>Mar 14 09:26:53 fd00::9 snort[12]:",
          "<33>snort[12]: ",
          "Mar 14 09:26:53 ids imfile-tag ",
          "Fri Mar 14 09:26:53 2025 auth.info snort[12]: ",
          "Mar 14 09:26:53 <auth.alert> ids snort[12]: ",
          "2025-03-14T09:26:53.589793+01:00 ids snort[12]: ",
          "<33>1 2025-03-14T09:26:53.589Z ids snort 12 - - ",
          "211 <33>1 - - snort - - [a@1 b=\"\\] [1:5:1] \\\"\"][timeQuality tzKnown=\"1\"] \ufeff",
          "März 14 09:26:53.589793 ids snort[12]: ",
          "Fri 2025-03-14 09:26:53 UTC ids snort[12]: ",
          "[  512.589793] ids snort[12]: ",
          "1741944413.589793 ids snort[12]: ");

  /** Each takes a sid, a priority, a protocol, and two addresses with their ports. */
  private static final List<String> MESSAGES =
      List.of(
          "[1:%d:2] odd [Classification: Misc activity] [Priority: %d] {%s} %s:%d -> %s:%d",
          "[1:%d:2] odd[Priority: %d]: {%s} %s:%d -> %s:%d",
          "[1:%d:2] \"odd\" [Priority: %d] <eth0> {%s} %s:%d -> %s:%d",
          "[wDrop] [1:%d:2] odd [Classification: (null)] [Priority: %d] {%s} %s:%d -> %s:%d",
          "03/14-09:26:53.589793  [**] [1:%d:2] odd [**] [Priority: %d] {%s} %s:%d -> %s:%d",
          """
          { "rule" : "1:%d:2", "priority" : %d, "proto" : "%s", "src_ap" : "%s:%d", \
          "dst_ap" : "%s:%d", "msg" : "odd" }""",
          """
          { "sid" : %d, "priority" : %d, "proto" : "%s", "src_addr" : "%s", "src_port" : %d, \
          "dst_addr" : "%s", "dst_port" : %d, "msg" : "odd" }""",
          """
          @cee: {"event_type":"alert","alert":{"signature":"odd","signature_id":%d,"severity":%d},\
          "proto":"%s","src_ip":"%s","src_port":%d,"dest_ip":"%s","dest_port":%d}""");

  private static final String WEB = "[1:7:2] odd [Priority: 2] {TCP} 10.0.0.1:999 -> 10.0.0.2:80";

  private static String read(String line, String... keys) {
    JsonNode alert = LogLines.read(line).orElseThrow();
    return Stream.concat(
            Stream.of("/proto", "/src_ip", "/src_port", "/dest_ip", "/dest_port"), Stream.of(keys))
        .map(key -> alert.at(key).isMissingNode() ? "-" : alert.at(key).asString())
        .collect(Collectors.joining(" "))
        .replace(":0000:0000:0000:0000:0000:0000:000", "::");
  }

  private static List<String> log(String name) throws IOException {
    try (InputStream in = LogFormatsTest.class.getResourceAsStream(name)) {
      return new String(in.readAllBytes(), UTF_8).lines().toList();
    }
  }

  @Test
  void anyMessageBehindAnyHeaderGivesItsAlert() {
    Random random = new Random(14);
    for (String header : HEADERS) {
      for (String message : MESSAGES) {
        for (String family :
            List.of("10.0.0.%d", "fd00::%x", "fd00::1:%d", "fd00:0:0:0:0:0:1:%x")) {
          Object[] values = {
            random.nextLong(1L << 32),
            1 + random.nextInt(255),
            random.nextBoolean() ? "TCP" : "UDP",
            family.formatted(random.nextInt(256)),
            random.nextInt(65536),
            family.formatted(random.nextInt(256)),
            random.nextInt(65536)
          };
          String line = header + message.formatted(values);
          assertThat(read(line, "/alert/signature_id", "/alert/severity", "/alert/signature"))
              .as(line)
              .isEqualTo("%3$s %4$s %5$d %6$s %7$d %1$d %2$d odd".formatted(values));
        }
      }
    }
  }

  @Test
  void aRepeatedMessageAndTheJournalsJsonAreUnwrapped() {
    assertThat(read(HEADERS.get(1) + "message repeated 3 times: [ " + WEB + "]"))
        .isEqualTo(read(WEB));
    assertThat(read(JsonNodeFactory.instance.objectNode().put("MESSAGE", WEB).toString()))
        .isEqualTo(read(WEB));
  }

  @Test
  void aLineSurvivesBeingPastedOrRetyped() throws IOException {
    assertThat(read((HEADERS.get(1) + WEB).replace(' ', (char) 0xa0))).isEqualTo(read(WEB));
    String eve = log("suricata-7-eve.jsonl").get(0);
    assertThat(read(eve.replace(":\"alert\"", ":\"Alert \""))).isEqualTo(read(eve));
  }

  @Test
  void suricatasEveGivesTheOutermostPacketAndItsDirection() throws IOException {
    assertThat(log("suricata-7-eve.jsonl"))
        .map(line -> read(line, "/direction"))
        .containsExactly(
            "TCP 10.0.0.2 80 10.0.0.1 40000 to_client",
            "TCP fd00::2 80 fd00::1 40001 to_client",
            "UDP 192.0.2.2 50000 192.0.2.1 4789 to_client",
            "TCP 10.0.0.2 80 10.0.0.1 40003 to_server",
            "UDP 10.0.0.2 53 10.0.0.1 999 to_client",
            "ICMP 10.0.0.1 - 10.0.0.2 - to_server",
            // A router's error about someone else's connection.
            "ICMP 10.0.0.254 - 10.0.0.1 - -",
            "GRE 192.0.2.1 - 192.0.2.2 - to_server",
            // GRE inside VXLAN.
            "UDP 198.51.100.1 50000 198.51.100.2 4789 to_server",
            "253 10.0.0.1 - 10.0.0.2 - -",
            "253 fd00::1 - fd00::2 - -",
            // A reassembled datagram has a "tunnel" too; then a tunnel's own packet in fragments.
            "UDP 10.0.0.1 998 10.0.0.2 5000 to_server",
            "IP 192.0.2.1 - 192.0.2.2 - to_server");
  }

  @Test
  void suricatasSyslogSaysWhatItsFastLogDoes() throws IOException {
    assertThat(log("suricata-7-syslog.txt"))
        .map(line -> LogLines.read(line).orElseThrow())
        .hasSize(13)
        .isEqualTo(
            log("suricata-7-fast.txt").stream().map(l -> LogLines.read(l).orElseThrow()).toList());
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
          TCP  | S2C | 10.0.0.2:80  | 10.0.0.1:999 | TCP 10.0.0.2 80 10.0.0.1 999 to_client
          UDP  | C2S | fd00::1:999  | fd00::2:53   | UDP fd00::1 999 fd00::2 53 to_server
          UDP  | UNK | 10.0.0.1:999 | 10.0.0.2:53  | UDP 10.0.0.1 999 10.0.0.2 53 -
          ICMP | C2S | fd00::1:0    | fd00::2:0    | ICMP fd00::1 - fd00::2 - -
          IP   | C2S | 10.0.0.1:0   | 10.0.0.2:0   | IP 10.0.0.1 - 10.0.0.2 - -
          """)
  void snortsDefaultFieldsAreEnough(String proto, String dir, String from, String to, String want) {
    String line =
        """
        { "timestamp" : "03/14-09:26:53.589793", "pkt_num" : 5, "proto" : "%s", "pkt_gen" : "raw", \
        "pkt_len" : 84, "dir" : "%s", "src_ap" : "%s", "dst_ap" : "%s", "rule" : "1:7:2", \
        "action" : "allow" }"""
            .formatted(proto, dir, from, to);
    assertThat(read(line, "/direction", "/alert/signature_id")).isEqualTo(want + " 7");
    // Snort prints a rule's message as the rule has it.
    assertThat(read(line.replace("{", "{ \"msg\" : \"a\\;b\","), "/alert/signature"))
        .endsWith(" a;b");
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
          "flow":{"src_ip":"10.0.0.1"}                         | to_client
          "flow":{"src_ip":"10.0.0.2"}                         | to_server
          "flow":{"src_ip":"10.0.0.3"}                         | -
          "flow":{"pkts_toserver":1}                           | -
          "direction":"to_client"                              | to_client
          "direction":"to_server","flow":{"src_ip":"10.0.0.1"} | -
          """)
  void theOpenerIsKnownOnlyWhereTheRecordAgreesWithItself(String keys, String direction) {
    String line =
        """
        {"event_type":"alert","proto":"TCP","src_ip":"10.0.0.2","dest_ip":"10.0.0.1",%s}""";
    assertThat(read(line.formatted(keys), "/direction")).endsWith(" " + direction);
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
          {IP} 10.0.0.1 -> 10.0.0.2       | IP 10.0.0.1 - 10.0.0.2 -
          {IP} fd00::1:5 -> ff02::16      | IP fd00::1:5 - ff02::16 -
          {PROTO255} 10.0.0.1 -> 10.0.0.2 | 255 10.0.0.1 - 10.0.0.2 -
          {UDP} fd00::1:5 -> fd00::2      | UDP fd00::1:5 - fd00::2 -
          {UDP} fd00::1:5 -> fd00::1:a    | UDP fd00::1:5 - fd00::1:a -
          """)
  void snortLeavesOutThePortsOfFragmentsAndOtherProtocols(String packet, String expected) {
    assertThat(read(HEADERS.get(1) + "[1:7:2] odd [Priority: 2] " + packet)).isEqualTo(expected);
  }

  @Test
  void aMessageCannotPoseAsTheRuleThePriorityOrThePacket() {
    String message = "[1:5:1] [**] [1:6:1] [Priority: 1] {UDP} 1.1.1.1:1 -> 2.2.2.2:2";
    assertThat(
            read(
                HEADERS.get(1) + WEB.replace("odd", message),
                "/alert/signature_id",
                "/alert/severity"))
        .isEqualTo("TCP 10.0.0.1 999 10.0.0.2 80 7 2");
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "Mar 14 09:26:53 ids CRON[9]: (root) CMD (true)",
        "Mar 14 09:26:53 ids kernel: [  512.589793] eth0: link up",
        "Mar 14 09:26:53 ids snort[12]: Commencing packet processing (pid=12)",
        "Mar 14 09:26:53 ids etcd[5]: {\"level\":\"info\",\"rule\":\"none\"}",
        "Mar 14 09:26:53 ids app[5]: {not json",
        "Mar 14 09:26:53 ids suricata[5]: {\"event_type\":\"dns\",\"src_ip\":\"10.0.0.1\"}",
        "<33>1 2025-03-14T09:26:53Z ids sshd 12 - -",
        "-- Boot 0123456789abcdef0123456789abcdef --",
        "03/14-09:26:53.589793 [**] [112:1:1] \"spoof\" [**] [Priority: 3] {ARP}  -> ",
        "{ \"proto\" : \"ARP\", \"src_ap\" : \":0\", \"dst_ap\" : \":0\", \"rule\" : \"112:1:1\" }"
      })
  void otherProgramsAndFramesWithoutAddressesCallForNothing(String line) {
    assertThat(LogLines.read(line)).isEmpty();
  }

  @Test
  void anAlertThatAnotherProgramQuotesIsNotTaken() {
    for (String header : HEADERS.subList(1, HEADERS.size())) {
      for (String message : MESSAGES) {
        String line =
            header.replace("snort", "sshd").replace("]:", "]: ").replace("-tag", ":")
                + "Invalid user "
                + message.formatted(7, 1, "TCP", "10.0.0.1", 9, "10.0.0.2", 9);
        assertThatIllegalArgumentException()
            .as(line)
            .isThrownBy(() -> LogLines.read(line))
            .withMessageContaining("does not start");
      }
    }
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
          Mar 14 09:26:53 ids suricata[5]: {"event_type":"alert","src_i | not a whole JSON object
          Mar 14 09:26:53 ids snort[5]: [1:7:2] odd [Priority: 2] {TC   | does not end in
          { "proto" : "TCP", "rule" : "1:7:2" }                         | add src_ap and dst_ap
          { "src_ap" : "10.0.0.1:9", "dst_ap" : "10.0.0.2:9" }          | add rule
          { "src_ap" : "10.0.0.1", "dst_ap" : "10.0.0.2:9", "sid" : 7 } | does not end in a port
          """)
  void anAlertThatIsIncompleteSaysWhatItLacks(String line, String words) {
    assertThatIllegalArgumentException()
        .isThrownBy(() -> LogLines.read(line))
        .withMessageContaining(words);
  }

  @Test
  void damagedLinesAreReadOrRefusedInWordsAndReadTheSameTwice() throws IOException {
    Random random = new Random(15);
    List<String> eve = log("suricata-7-eve.jsonl");
    String alphabet = "{}[]<>\":,.*-= 019\\\0\ufeff\ud83d";
    int[] verdicts = new int[2];
    for (int round = 0; round < 20_000; round++) {
      String message =
          round % 4 == 0
              ? eve.get(random.nextInt(eve.size()))
              : MESSAGES
                  .get(random.nextInt(MESSAGES.size()))
                  .formatted(7, 2, "UDP", "fd00::1", 999, "fd00::2", 53);
      StringBuilder line = new StringBuilder(HEADERS.get(random.nextInt(HEADERS.size())) + message);
      for (int edits = 1 + random.nextInt(3); edits > 0; edits--) {
        int at = random.nextInt(line.length() + 1);
        String noise =
            random.nextBoolean()
                ? String.valueOf(alphabet.charAt(random.nextInt(alphabet.length())))
                : line.substring(at, Math.min(line.length(), at + random.nextInt(12)));
        if (random.nextBoolean()) {
          line.delete(at, at + random.nextInt(8));
        } else {
          line.insert(at, noise.repeat(random.nextInt(round % 101 == 0 ? 20_000 : 4)));
        }
      }
      JsonNode alert;
      try {
        alert = LogLines.read(line.toString()).orElse(null);
      } catch (IllegalArgumentException e) {
        assertThat(e).as("%s", line).isExactlyInstanceOf(IllegalArgumentException.class);
        verdicts[1]++;
        continue;
      }
      if (alert != null) {
        // The daemon reads again what the agent has read.
        assertThat(LogLines.read(alert).orElseThrow().toString())
            .as("%s", line)
            .hasSizeLessThan(8_000)
            .isEqualTo(alert.toString());
        verdicts[0]++;
      }
    }
    assertThat(List.of(verdicts[0], verdicts[1])).allMatch(count -> count > 2_000);
  }
}
