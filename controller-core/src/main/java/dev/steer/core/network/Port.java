package dev.steer.core.network;

/**
 * A switch's port. Numbers are in Open vSwitch's 16-bit form.
 *
 * @param name as OpenFlow shows it: cut to {@link #NAME_BYTES}, so two ports may have the same
 * @param id unique on its switch, and not shared with a different device that had the name before
 * @param numberReused whether the port rules know its number as that of another port
 */
public record Port(
    int number, String name, boolean up, PortRole role, String id, boolean numberReused) {
  /** The bridge's own interface. */
  public static final int LOCAL = 0xfffe;

  public static final int NAME_BYTES = 15;

  /** A port whose name is unique. */
  public Port(int number, String name, boolean up, PortRole role) {
    this(number, name, up, role, name, false);
  }
}
