package dev.steer.policy.headerspace;

/**
 * A field's value as an unsigned 128-bit number. Narrower fields sit at the top, so that prefixes
 * and complements work alike in all of them.
 */
public record FieldValue(long hi, long lo) implements Comparable<FieldValue> {
  static final int BITS = 128;
  static final FieldValue MIN = new FieldValue(0, 0);
  static final FieldValue MAX = new FieldValue(-1, -1);

  /** A number in a field of that many bits. */
  public static FieldValue of(long number, int bits) {
    return new FieldValue(number << (Long.SIZE - bits), 0);
  }

  /** The number that this value stands for in a field of that many bits. */
  public long number(int bits) {
    return hi >>> (Long.SIZE - bits);
  }

  /** The upper half, offset so that signed comparison puts it in order. */
  long upper() {
    return hi ^ Long.MIN_VALUE;
  }

  /** The last value that shares this one's first {@code length} bits. */
  FieldValue filled(int length) {
    return length < Long.SIZE
        ? new FieldValue(hi | -1L >>> length, -1)
        : new FieldValue(hi, length == BITS ? lo : lo | -1L >>> (length - Long.SIZE));
  }

  /** The length of the shortest prefix that starts at this value. */
  int alignment() {
    return lo != 0
        ? BITS - Long.numberOfTrailingZeros(lo)
        : Long.SIZE - Long.numberOfTrailingZeros(hi);
  }

  /** The length of the longest prefix that holds both values. */
  int commonBits(FieldValue other) {
    return hi != other.hi
        ? Long.numberOfLeadingZeros(hi ^ other.hi)
        : Long.SIZE + Long.numberOfLeadingZeros(lo ^ other.lo);
  }

  FieldValue minus(FieldValue other) {
    return new FieldValue(
        hi - other.hi - (Long.compareUnsigned(lo, other.lo) < 0 ? 1 : 0), lo - other.lo);
  }

  int bitCount() {
    return Long.bitCount(hi) + Long.bitCount(lo);
  }

  FieldValue next() {
    return new FieldValue(lo == -1 ? hi + 1 : hi, lo + 1);
  }

  FieldValue previous() {
    return new FieldValue(lo == 0 ? hi - 1 : hi, lo - 1);
  }

  // A record's generated methods go through method handles, which are slow until the
  // optimizing JIT compiler has run.
  @Override
  public boolean equals(Object other) {
    return other instanceof FieldValue key && hi == key.hi && lo == key.lo;
  }

  @Override
  public int hashCode() {
    return 31 * Long.hashCode(hi) + Long.hashCode(lo);
  }

  @Override
  public int compareTo(FieldValue other) {
    return hi != other.hi ? Long.compareUnsigned(hi, other.hi) : Long.compareUnsigned(lo, other.lo);
  }
}
