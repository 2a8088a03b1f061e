package dev.steer.apps.http.routes;

import dev.steer.agent.alerts.LogLines;
import dev.steer.apps.control.Alert;
import dev.steer.policy.model.Header;
import dev.steer.policy.model.Names;
import dev.steer.policy.model.PortRange;
import dev.steer.policy.model.Prefix;
import dev.steer.policy.model.Protocols;
import dev.steer.policy.reaction.ReactionTarget;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.regex.Pattern;
import tools.jackson.databind.JsonNode;

/** Checks what {@link LogLines} makes of a detector's record, and gives it its types. */
final class AlertReader {
  private static final int MAX_MESSAGE = 200;
  private static final long MAX_SID = 0xffff_ffffL;
  private static final Pattern DIGITS = Pattern.compile("[0-9]{1,10}");

  /** Snort gives this number to alerts that sum up many packets. */
  private static final int NO_PROTOCOL = ReactionTarget.ANY_PROTOCOL;

  /** Suricata's names for tunnels, and Snort's from /etc/protocols, that policies do not have. */
  private static final Map<String, Integer> TUNNELS =
      Map.of("IP-IN-IP", 4, "IPV4", 4, "IPENCAP", 4, "IPV6", 41, "ETHERIP", 97, "L2TP", 115);

  private AlertReader() {}

  /**
   * Empty for another kind of event.
   *
   * @param item a detector's JSON record, or a string with a line of its log
   * @throws IllegalArgumentException with a message for the user
   */
  static Optional<Alert> read(JsonNode item) {
    if (!item.isObject() && !item.isString()) {
      throw new IllegalArgumentException("an alert must be a JSON object, or a line of a log");
    }
    try {
      return (item.isString() ? LogLines.read(item.stringValue()) : LogLines.read(item))
          .map(AlertReader::alert);
    } catch (IllegalArgumentException e) {
      throw new IllegalArgumentException(Names.escape(String.valueOf(e.getMessage())), e);
    }
  }

  private static Alert alert(JsonNode event) {
    JsonNode alert = event.path("alert");
    long sid = number(alert.path("signature_id"), "alert.signature_id", MAX_SID);
    long severity =
        alert.hasNonNull("severity") ? number(alert.path("severity"), "alert.severity", 255) : 0;
    Prefix src = address(event, "src_ip");
    Prefix dst = address(event, "dest_ip");
    String name = event.path("proto").asString("");
    int proto = protocol(name, src.family());
    boolean ports =
        Header.hasPorts(proto) && event.hasNonNull("src_port") && event.hasNonNull("dest_port");
    Header packet =
        new Header(
            proto,
            src,
            ports ? (int) number(event.path("src_port"), "src_port", PortRange.MAX) : 0,
            dst,
            ports ? (int) number(event.path("dest_port"), "dest_port", PortRange.MAX) : 0);
    String message = alert.path("signature").asString("");
    return new Alert(
        sid,
        (int) severity,
        Names.escape(
            message.length() > MAX_MESSAGE ? message.substring(0, MAX_MESSAGE) + "..." : message),
        packet,
        Header.hasPorts(proto) ? ports : proto != NO_PROTOCOL || name.equalsIgnoreCase("IP"),
        switch (event.path("direction").asString("")) {
          case "to_server" -> packet;
          case "to_client" -> packet.swapped();
          default -> null;
        });
  }

  /** Some log shippers turn every number into text, and others into a fraction. */
  private static long number(JsonNode value, String key, long most) {
    double number = -1;
    if (value.isString() && DIGITS.matcher(value.stringValue()).matches()) {
      number = Long.parseLong(value.stringValue());
    } else if (value.isNumber()) {
      number = value.numberValue().doubleValue();
    }
    if (number < 0 || number > most || number != Math.rint(number)) {
      throw new IllegalArgumentException(
          Names.quote(key) + " must be a whole number from 0 to " + most);
    }
    return (long) number;
  }

  private static Prefix address(JsonNode event, String key) {
    if (!event.path(key).isString()) {
      throw new IllegalArgumentException(Names.quote(key) + " must be an IP address, as a string");
    }
    return Prefix.parseAddress(event.path(key).stringValue());
  }

  /** Detectors name more protocols than steer does, and the sender can be known without. */
  private static int protocol(String name, Prefix.Family family) {
    try {
      int proto = Protocols.parse(name.replaceFirst("^0+(?=[0-9])", ""));
      return proto == Protocols.ICMP && family == Prefix.Family.IPV6 ? Protocols.ICMPV6 : proto;
    } catch (IllegalArgumentException e) {
      return TUNNELS.getOrDefault(name.toUpperCase(Locale.ROOT), NO_PROTOCOL);
    }
  }
}
