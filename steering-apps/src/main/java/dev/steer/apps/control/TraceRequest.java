package dev.steer.apps.control;

import dev.steer.policy.model.Header;
import dev.steer.policy.model.Names;
import dev.steer.policy.model.PortRef;
import java.util.Locale;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * A packet to trace.
 *
 * @param from a port, a location, a type or {@code any}
 * @param mac the sender's, in lower case with colons; else that of the host at the port
 * @param vlan the sender's own tag
 * @param to the receiver's port or MAC; else the host that has the destination address
 * @param on by type, the context that its box is taken to report of the packet
 * @param onReply the same for the reply
 */
public record TraceRequest(
    String from,
    Header packet,
    @Nullable String mac,
    @Nullable Integer vlan,
    @Nullable String to,
    Map<String, String> on,
    Map<String, String> onReply) {
  private static final int LAST_VLAN = 4094;

  /** Throws IllegalArgumentException, with a message for the user. */
  public TraceRequest {
    from = from.contains(":") ? PortRef.parse(from).toString() : from.strip();
    on = Map.copyOf(on);
    onReply = Map.copyOf(onReply);
    if (mac != null && !isMac(mac)) {
      throw new IllegalArgumentException(
          Names.quote(mac) + " is not a MAC address; write one such as 02:00:00:00:00:01");
    }
    if (vlan != null && (vlan < 1 || vlan > LAST_VLAN)) {
      throw new IllegalArgumentException(vlan + " is not a VLAN; write one from 1 to " + LAST_VLAN);
    }
    mac = mac == null ? null : canonical(mac);
    if (to != null) {
      to = isMac(to) ? canonical(to) : PortRef.parse(to).toString();
    }
  }

  public static boolean isMac(String text) {
    return text.matches("\\p{XDigit}{2}([:-]\\p{XDigit}{2}){5}");
  }

  private static String canonical(String mac) {
    return mac.replace('-', ':').toLowerCase(Locale.ROOT);
  }
}
