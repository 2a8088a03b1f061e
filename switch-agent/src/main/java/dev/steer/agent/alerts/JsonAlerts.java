package dev.steer.agent.alerts;

import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.Set;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.JsonNodeFactory;
import tools.jackson.databind.node.ObjectNode;

/** Reads a record of Suricata's eve.json or of Snort 3's alert_json. */
final class JsonAlerts {
  private static final int MAX_TEXT = 256;
  private static final String TO_SERVER = "to_server";
  private static final String TO_CLIENT = "to_client";
  private static final Pattern RULE = Pattern.compile("\\d{1,10}:(\\d{1,10}):\\d{1,10}");
  private static final Set<String> WITH_PORTS = Set.of("TCP", "UDP", "SCTP", "6", "17", "132");
  private static final Set<String> ICMP = Set.of("ICMP", "IPV6-ICMP", "ICMPV6", "1", "58");
  private static final Set<String> SNORT_IP = Set.of("", "IP", "ICMP", "TCP", "UDP");

  /** Requests and replies. Any other message can come from a third party, such as a router. */
  private static final Set<String> ICMP_QUERIES =
      Set.of("0", "8", "13", "14", "17", "18", "128", "129");

  private JsonAlerts() {}

  static boolean recognises(JsonNode event) {
    return event.path("event_type").isString()
        || event.path("alert").has("signature_id")
        || isSnorts(event);
  }

  private static boolean isSnorts(JsonNode event) {
    return !event.has("event_type")
        && !event.has("alert")
        && (Stream.of("src_ap", "src_addr", "pkt_num").anyMatch(event::has)
            || RULE.matcher(event.path("rule").asString("")).matches());
  }

  /** Empty for another kind of event, or for Snort's alert about a frame that is not IP. */
  static Optional<ObjectNode> read(JsonNode event) {
    if (isSnorts(event)) {
      return snort(event);
    }
    boolean alert =
        !event.has("event_type") || text(event, "event_type").strip().equalsIgnoreCase("alert");
    return alert ? Optional.of(suricata(event)) : Optional.empty();
  }

  /**
   * A switch sees a tunnel's outermost packet, which is the one under {@code tunnel}. A reassembled
   * datagram has that key too, for its last fragment, with a depth of 0.
   */
  private static ObjectNode suricata(JsonNode event) {
    JsonNode tunnel = event.path("tunnel");
    boolean tunnelled = tunnel.isObject() && tunnel.path("depth").asInt(1) != 0;
    JsonNode packet = tunnelled ? tunnel : event;
    boolean portless =
        tunnelled
            && tunnel.path("src_port").asInt(0) == 0
            && tunnel.path("dest_port").asInt(0) == 0;
    ObjectNode alert = JsonNodeFactory.instance.objectNode();
    for (String key : List.of("proto", "src_ip", "src_port", "dest_ip", "dest_port")) {
      if (!portless || !key.endsWith("_port")) {
        copy(packet.path(key), key, alert);
      }
    }
    if (portless && hasPorts(text(tunnel, "proto"))) {
      // The outer packet came in fragments, which Snort too calls plain IP.
      alert.put("proto", "IP");
    }
    ObjectNode rule = alert.putObject("alert");
    List.of("signature_id", "severity", "signature")
        .forEach(key -> copy(event.path("alert").path(key), key, rule));
    direct(event, direction(event), alert);
    return alert;
  }

  /** Suricata says it twice: as a direction, and by the flow's source, which is its opener. */
  private static String direction(JsonNode event) {
    String stated = text(event, "direction");
    String opener = text(event.path("flow"), "src_ip");
    boolean forth = opener.equalsIgnoreCase(text(event, "src_ip"));
    boolean back = opener.equalsIgnoreCase(text(event, "dest_ip"));
    return switch (stated) {
      case TO_SERVER -> opener.isEmpty() || forth ? stated : "";
      case TO_CLIENT -> opener.isEmpty() || back ? stated : "";
      default -> opener.isEmpty() ? "" : forth ? TO_SERVER : back ? TO_CLIENT : "";
    };
  }

  private static Optional<ObjectNode> snort(JsonNode event) {
    String proto = text(event, "proto");
    boolean joined = event.has("src_ap") && event.has("dst_ap");
    boolean apart = event.has("src_addr") && event.has("dst_addr");
    if (text(event, "src_ap").equals(":0") || (!joined && !apart && !SNORT_IP.contains(proto))) {
      return Optional.empty();
    }
    ObjectNode alert = JsonNodeFactory.instance.objectNode();
    copy(event.path("proto"), "proto", alert);
    if (joined) {
      TextAlerts.splitPort(text(event, "src_ap"), hasPorts(proto), "src", alert);
      TextAlerts.splitPort(text(event, "dst_ap"), hasPorts(proto), "dest", alert);
    } else if (apart) {
      copy(event.path("src_addr"), "src_ip", alert);
      copy(event.path("src_port"), "src_port", alert);
      copy(event.path("dst_addr"), "dest_ip", alert);
      copy(event.path("dst_port"), "dest_port", alert);
    } else {
      throw new IllegalArgumentException(
          "it names no addresses; add src_ap and dst_ap to Snort's alert_json.fields");
    }
    ObjectNode details = alert.putObject("alert");
    Matcher rule = RULE.matcher(text(event, "rule"));
    if (rule.matches()) {
      details.put("signature_id", Long.parseLong(rule.group(1)));
    } else if (event.hasNonNull("sid")) {
      copy(event.path("sid"), "signature_id", details);
    } else {
      throw new IllegalArgumentException("it names no rule; add rule to Snort's alert_json.fields");
    }
    copy(event.path("priority"), "severity", details);
    copy(event.path("msg"), "signature", details);
    // Snort calls a fragment IP, and the sender of a datagram's first fragment its client.
    if (!proto.equals("IP")) {
      String dir = text(event, "dir");
      direct(event, dir.equals("C2S") ? TO_SERVER : dir.equals("S2C") ? TO_CLIENT : "", alert);
    }
    return Optional.of(alert);
  }

  /** Keeps a direction only if it shows which of the packet's two ends opened the connection. */
  private static void direct(JsonNode event, String direction, ObjectNode alert) {
    boolean icmp = ICMP.contains(text(event, "proto").toUpperCase(Locale.ROOT));
    if (!direction.isEmpty() && (!icmp || ICMP_QUERIES.contains(text(event, "icmp_type")))) {
      alert.put("direction", direction);
      if (icmp) {
        copy(event.path("icmp_type"), "icmp_type", alert);
      }
    }
  }

  static boolean hasPorts(String proto) {
    return WITH_PORTS.contains(proto.toUpperCase(Locale.ROOT));
  }

  private static String text(JsonNode object, String key) {
    return object.hasNonNull(key) ? brief(object.path(key).asString("")) : "";
  }

  /** A value of the wrong kind becomes empty text, which the daemon refuses in its turn. */
  private static void copy(JsonNode value, String key, ObjectNode to) {
    if (value.isNumber()) {
      to.set(key, value);
    } else if (!value.isMissingNode() && !value.isNull()) {
      to.put(key, value.isString() ? brief(value.stringValue()) : "");
    }
  }

  static String brief(String text) {
    return text.codePoints()
        .limit(MAX_TEXT)
        .collect(StringBuilder::new, StringBuilder::appendCodePoint, StringBuilder::append)
        .toString();
  }
}
