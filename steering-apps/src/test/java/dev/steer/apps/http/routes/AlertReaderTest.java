package dev.steer.apps.http.routes;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.steer.apps.control.Alert;
import dev.steer.apps.control.ViewJson;
import dev.steer.apps.http.FakeAlerts;
import dev.steer.policy.model.Header;
import dev.steer.policy.model.Names;
import java.util.List;
import java.util.Optional;
import java.util.Random;
import org.junit.jupiter.api.Test;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.ObjectNode;

class AlertReaderTest {
  private static JsonNode json(String text) {
    return ViewJson.read(text.getBytes(UTF_8));
  }

  @Test
  void numbersMayComeAsTextOrAsWholeFractions() {
    Optional<Alert> plain = AlertReader.read(json(FakeAlerts.ALERT));
    assertThat(plain).isPresent();
    for (String form : List.of(": \"$1\"", ": $1.0")) {
      assertThat(AlertReader.read(json(FakeAlerts.ALERT.replaceAll(": (\\d+)", form))))
          .isEqualTo(plain);
    }
  }

  @Test
  void anyValueInSnortsRecordOrATunnelIsReadOrRefusedInWords() {
    JsonNode values =
        json("[null, true, {}, [1], \"\", \":\", \"::1:99999\", \"\\u001b:\", -1, 0, 1.5, 1e400]");
    String snort =
        """
        {"proto": "TCP", "dir": "S2C", "src_ap": "10.0.0.2:80", "dst_ap": "10.9.9.9:999",
         "rule": "1:7:1", "priority": 1, "msg": "odd"}""";
    String tunnel =
        """
        {"proto": "UDP", "src_ip": "192.0.2.1", "src_port": 5, "dest_ip": "192.0.2.2",
         "dest_port": 4789, "depth": 1}""";
    for (String text : List.of(snort, tunnel)) {
      for (String key : json(text).propertyNames()) {
        for (JsonNode value : values) {
          ObjectNode part = ((ObjectNode) json(text)).set(key, value);
          JsonNode event =
              text.equals(snort) ? part : ((ObjectNode) json(FakeAlerts.ALERT)).set("tunnel", part);
          Alert alert;
          try {
            alert = AlertReader.read(event).orElseThrow();
          } catch (IllegalArgumentException e) {
            assertThat(e).as("%s", event).isExactlyInstanceOf(IllegalArgumentException.class);
            assertThat(e.getMessage()).matches(Names::isPrintable);
            continue;
          }
          boolean inner = key.equals("depth") && value.toString().equals("0");
          assertThat(alert.packet().src().toString())
              .as("%s", event)
              .isEqualTo(text.equals(snort) ? "10.0.0.2" : inner ? "10.9.9.9" : "192.0.2.1");
        }
      }
    }
  }

  @Test
  void anyValueUnderAnyKeyIsReadOrRefusedInWords() {
    JsonNode values =
        json(
            """
            [null, true, {}, [], [1], "", "alert", "udp", "0", "058", "::1", "10.0.0.1", "\\u001b[1m",
             -1, 0, 1.5, 255, 65536, 4294967296, 1e400, 99999999999999999999999]\
            """);
    List<String> outer =
        List.of(
            "event_type",
            "proto",
            "src_ip",
            "src_port",
            "dest_ip",
            "dest_port",
            "alert",
            "tunnel",
            "flow",
            "direction",
            "icmp_type",
            "MESSAGE");
    List<String> inner = List.of("signature_id", "severity", "signature");
    Random random = new Random(1);
    int accepted = 0;
    for (int round = 0; round < 5000; round++) {
      ObjectNode event = (ObjectNode) json(FakeAlerts.ALERT);
      ObjectNode rule = (ObjectNode) event.get("alert");
      for (int edits = 1 + random.nextInt(2); edits > 0; edits--) {
        boolean outside = random.nextBoolean();
        List<String> keys = outside ? outer : inner;
        (outside ? event : rule)
            .set(keys.get(random.nextInt(keys.size())), values.get(random.nextInt(values.size())));
      }
      Optional<Alert> alert;
      try {
        alert = AlertReader.read(event);
      } catch (IllegalArgumentException e) {
        assertThat(e).as("%s", event).isExactlyInstanceOf(IllegalArgumentException.class);
        assertThat(e.getMessage()).matches(Names::isPrintable);
        continue;
      }
      if (alert.isPresent()) {
        Header packet = alert.get().packet();
        assertThat(Header.parse(packet.toString())).isEqualTo(packet);
        assertThat(alert.get().message()).matches(Names::isPrintable);
        accepted++;
      }
    }
    assertThat(accepted).isBetween(500, 4500);
  }
}
