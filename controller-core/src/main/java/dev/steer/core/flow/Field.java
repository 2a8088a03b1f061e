package dev.steer.core.flow;

/**
 * A header or metadata field. Each is declared after the fields that a match on it requires. A new
 * one goes last, since the numbers of conjunctions depend on the places of the others.
 */
public enum Field {
  /** The 16-bit form, in which the local port is 0xfffe. */
  IN_PORT(16, false),
  ETH_SRC(48, true),
  ETH_DST(48, true),
  ETH_TYPE(16, false),
  /** Priority (3 bits), "a tag is present" (0x1000) and the VLAN id (12 bits). */
  VLAN_TCI(16, true),
  IP_PROTO(8, false),
  /** The upper six bits of the traffic class, of IPv4 or IPv6. */
  IP_DSCP(6, false),
  /** Bit 0: any fragment. Bit 1: a fragment other than the first. */
  IP_FRAG(2, true),
  IPV4_SRC(32, true),
  IPV4_DST(32, true),
  IPV6_SRC(128, true),
  IPV6_DST(128, true),
  IPV6_LABEL(20, true),
  TCP_SRC(16, true),
  TCP_DST(16, true),
  UDP_SRC(16, true),
  UDP_DST(16, true),
  TCP_FLAGS(12, true),
  ICMPV4_TYPE(8, false),
  ICMPV6_TYPE(8, false),
  /** The next protocol. NSH fields can be matched, and written by a move but not by a load. */
  NSH_NP(8, false),
  NSH_SPI(24, false),
  NSH_SI(8, false),
  PKT_MARK(32, true),
  CT_STATE(32, true),
  CT_ZONE(16, false),
  CT_MARK(32, true),
  CT_LABEL(128, true),
  /** The conjunction that has just matched, or 0. It can only be matched. */
  CONJ_ID(32, false),
  METADATA(64, true),
  REG0(32, true),
  REG1(32, true),
  REG2(32, true),
  REG3(32, true),
  REG4(32, true),
  REG5(32, true),
  REG6(32, true),
  REG7(32, true),
  REG8(32, true),
  REG9(32, true),
  REG10(32, true),
  REG11(32, true),
  REG12(32, true),
  REG13(32, true),
  REG14(32, true),
  REG15(32, true),
  /** The first context word of MD type 1. It reads as 0 under MD type 2. */
  NSH_C1(32, true);

  private final int width;
  private final boolean maskable;

  Field(int width, boolean maskable) {
    this.width = width;
    this.maskable = maskable;
  }

  /** The field's size in bits. */
  public int width() {
    return width;
  }

  /** Whether a match may name only some of the field's bits. */
  public boolean maskable() {
    return maskable;
  }

  public Slice all() {
    return new Slice(this, 0, width);
  }

  public Slice slice(int offset, int bits) {
    return new Slice(this, offset, bits);
  }

  /** A one for each of the field's bits 0 to 63. */
  public long onesLo() {
    return width >= 64 ? -1L : (1L << width) - 1;
  }

  /** A one for each of the field's bits 64 to 127. */
  public long onesHi() {
    return width > 64 ? -1L : 0;
  }
}
