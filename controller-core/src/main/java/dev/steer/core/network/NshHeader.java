package dev.steer.core.network;

/** The forms of Network Service Header (RFC 8300) that a switch adds. Every switch reads both. */
public enum NshHeader {
  /** MD type 2 with no metadata, before the whole frame. The kernel datapath refuses to add it. */
  MD2(2, 8, 4),
  /**
   * MD type 1. The frame's VLAN tag moves into the first context word, as the kernel datapath would
   * leave it on the outer Ethernet header.
   */
  MD1(1, 24, 0);

  public static final int ETHER_TYPE = 0x894f;

  private static final int ETHERNET_HEADER = 14;

  private final int mdType;
  private final int bytes;
  private final int tagBytes;

  NshHeader(int mdType, int bytes, int tagBytes) {
    this.mdType = mdType;
    this.bytes = bytes;
    this.tagBytes = tagBytes;
  }

  public int mdType() {
    return mdType;
  }

  public int bytes() {
    return bytes;
  }

  /** The MTU that carries a full-size tagged frame behind this header. */
  public int mtu() {
    return bytes + ETHERNET_HEADER + tagBytes + Framing.ETHERNET_MTU;
  }
}
