package dev.steer.apps.control;

import java.util.List;

/**
 * A switch as the API shows it.
 *
 * @param dpid 16 hexadecimal digits
 * @param cutOff whether it missed a change and gets no traffic until it has caught up
 * @param updating whether flows are on their way to it
 */
public record SwitchView(
    String name,
    @Schema(pattern = "^[0-9a-f]{16}$") String dpid,
    boolean connected,
    boolean cutOff,
    boolean updating,
    int flows,
    long flowModsSent,
    List<Port> ports,
    List<String> warnings) {

  /** What is cabled to a port. */
  public enum Role {
    /** Not known, and not probed until it comes up. */
    DOWN,
    /** Not known yet: discovery has still to show that it is no link. */
    PROBING,
    EDGE,
    LINK,
    MIDDLEBOX
  }

  /** One port of the switch. */
  public record Port(long number, String name, boolean up, Role role) {}
}
