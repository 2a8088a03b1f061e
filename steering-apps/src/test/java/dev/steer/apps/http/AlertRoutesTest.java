package dev.steer.apps.http;

import static org.assertj.core.api.Assertions.assertThat;

import dev.steer.apps.control.ViewJson;
import dev.steer.apps.http.routes.AlertBody;
import java.net.http.HttpResponse;
import java.util.Collections;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class AlertRoutesTest extends ServedApi {
  private static final String ALERT = FakeAlerts.ALERT;

  @Test
  void eachRecordOfABatchHasItsOwnOutcome() throws Exception {
    String batch =
        String.join(
            ",",
            "{\"event_type\": \"dns\"}",
            ALERT.replace("10.9.9.9", "x.x.9.9"),
            ALERT,
            ALERT.replace("TCP", "047"),
            ALERT
                .replace("TCP", "ICMP")
                .replace("10.9.9.9", "fd00::1")
                .replace("10.0.0.2", "fd00::2"),
            ALERT.replace("TCP", "Stream"),
            ALERT.replace("src_port", "icmp_type"));
    assertThat(json(send("POST", "alerts", "[" + batch + "]")).valueStream())
        .map(it -> it.get("result").asString() + " " + it.get("detail").asString().split(" ")[0])
        .containsExactly(
            "ignored it",
            "invalid \"x.x.9.9\"",
            "applied tcp",
            "applied gre",
            "applied icmpv6",
            "ignored 255",
            "ignored tcp");
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
          999      | 70000      | src_port
          10.9.9.9 | 10.0.0.0/8 | 10.0.0.0/8
          10.9.9.9 | fd00::1    | different families
          dest_ip  | dst_ip     | dest_ip
          : 7      | : 7.5      | signature_id
          }}       | }          | not JSON
          """)
  void aWrongAlertIsExplained(String right, String wrong, String words) throws Exception {
    HttpResponse<String> response = send("POST", "alerts", ALERT.replace(right, wrong));
    assertThat(response.statusCode()).isEqualTo(400);
    assertThat(json(response).get("detail").asString().split("; send a body")[0]).contains(words);
  }

  @Test
  void aLogIsTakenAsLinesOrInAnArray() throws Exception {
    List<String> lines =
        List.of(
            "{ \"proto\" : \"TCP\", \"src_ap\" : \"10.0.0.1:1\", \"dst_ap\" : \"10.0.0.2:80\","
                + " \"rule\" : \"1:7:1\" }",
            "<33>Mar 14 09:26:53 ids snort[9]: [1:7:1] odd {UDP} fd00::1:2 -> fd00::2:53",
            "Mar 14 09:26:53 ids CRON[9]: (root) CMD (true)",
            "[1:7:1] odd {UDP} 10.0.0.1:3 -> 10.0.0.2:65536",
            "Mar 14 09:26:53 ids suricata[9]: "
                + ALERT
                    .replace("\n", "")
                    .replace(
                        "}}",
                        "}, \"tunnel\": {\"proto\": \"IPv6\", \"src_ip\": \"192.0.2.1\","
                            + " \"dest_ip\": \"192.0.2.2\", \"depth\": 1}}"));
    for (String body : List.of(String.join("\r\n\r\n", lines), ViewJson.line(lines))) {
      assertThat(json(send("POST", "alerts", body)).valueStream())
          .map(it -> it.get("result").asString() + " " + it.get("detail").asString())
          .containsExactly(
              "applied tcp 10.0.0.1:1 10.0.0.2:80",
              "applied udp [fd00::1]:2 [fd00::2]:53",
              "ignored it is not an alert about an IP packet",
              "invalid \"dest_port\" must be a whole number from 0 to 65535",
              "applied 41 192.0.2.1 192.0.2.2");
    }
    for (String alone : List.of(lines.get(0), lines.get(1), lines.get(3).replace("655", ""))) {
      assertThat(json(send("POST", "alerts", alone)).at("/0/result").asString())
          .isEqualTo("applied");
    }
  }

  @Test
  void anArrayThatIsCutShortChangesNothing() throws Exception {
    HttpResponse<String> response = send("POST", "alerts", "[\n" + ALERT.replace("\n", "") + "\n");
    assertThat(response.statusCode()).isEqualTo(400);
    assertThat(response.body()).contains("not JSON");
  }

  @Test
  void aRequestHasALimit() throws Exception {
    String batch = String.join(",", Collections.nCopies(AlertBody.MAX_ALERTS + 1, ALERT));
    assertThat(send("POST", "alerts", "[" + batch + "]").statusCode()).isEqualTo(413);
    assertThat(send("POST", "alerts", "a\n".repeat(1001)).statusCode()).isEqualTo(413);
  }
}
