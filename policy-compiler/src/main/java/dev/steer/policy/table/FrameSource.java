package dev.steer.policy.table;

import dev.steer.policy.model.PortRef;
import org.jspecify.annotations.Nullable;

/**
 * Where a host's frame enters, and who sent it. Null stands for a value that no policy names.
 *
 * @param mac the sender's, in lower case with colons
 * @param vlan the host's own tag; null also for a frame without one
 */
public record FrameSource(@Nullable PortRef port, @Nullable String mac, @Nullable Integer vlan) {
  public static FrameSource of(PortRef port) {
    return new FrameSource(port, null, null);
  }

  public FrameSource at(PortRef other) {
    return new FrameSource(other, mac, vlan);
  }

  @Override
  public String toString() {
    if (port == null && mac == null && vlan == null) {
      return "any port that no policy names";
    }
    return (port == null ? "a host" : port.toString())
        + (mac == null ? "" : " with MAC " + mac)
        + (vlan == null ? "" : " in VLAN " + vlan);
  }
}
