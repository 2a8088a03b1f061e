package dev.steer.core.network;

/**
 * What the application's frames ask of a link.
 *
 * @param tagged whether their Ethernet header has a VLAN tag
 * @param addressed whether they go behind an {@link NshHeader}, from one port's {@link
 *     Endpoint#address} to another's
 */
public record Framing(boolean tagged, boolean addressed) {
  /** The payload of a full-size frame. */
  public static final int ETHERNET_MTU = 1500;

  public static final Framing PLAIN = new Framing(false, false);

  /** The bytes that the largest frame between two switches has after its Ethernet header. */
  public int mtu(Switch a, Switch b) {
    return addressed ? Math.max(a.nsh().mtu(), b.nsh().mtu()) : ETHERNET_MTU;
  }
}
