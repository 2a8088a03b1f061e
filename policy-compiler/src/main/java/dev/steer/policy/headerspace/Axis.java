package dev.steer.policy.headerspace;

/** The things that tell one packet from another. */
public enum Axis {
  /** The number of the start class. */
  START(32),
  /** A second start class, for questions about two frames with one header. */
  PEER(32),
  FAMILY(1),
  PROTO(8),
  SRC(128),
  DST(128),
  SRC_PORT(16),
  DST_PORT(16);

  private final int bits;

  /** Every single number of a narrow axis. Most boxes have one of a few, and can share it. */
  @SuppressWarnings("ImmutableEnumChecker")
  private final Ranges[] singles;

  Axis(int bits) {
    this.bits = bits;
    singles = new Ranges[bits <= Byte.SIZE ? 1 << bits : 0];
    for (int number = 0; number < singles.length; number++) {
      singles[number] = Ranges.numbers(number, number, bits);
    }
  }

  public int bits() {
    return bits;
  }

  /** The set of that one number. */
  public Ranges only(int number) {
    return number < singles.length ? singles[number] : Ranges.numbers(number, number, bits);
  }
}
