package dev.steer.policy.model;

import java.math.BigInteger;
import java.nio.ByteBuffer;

/**
 * The unsigned 128-bit numbers from {@code firstHi:firstLo} to {@code lastHi:lastLo}, inclusive.
 */
public record Interval(long firstHi, long firstLo, long lastHi, long lastLo) {
  public static Interval of(int first, int last) {
    return new Interval(0, first, 0, last);
  }

  public static Interval of(Prefix prefix) {
    return new Interval(prefix.hi(), prefix.lo(), prefix.lastHi(), prefix.lastLo());
  }

  public BigInteger first() {
    return unsigned(firstHi, firstLo);
  }

  public BigInteger last() {
    return unsigned(lastHi, lastLo);
  }

  private static BigInteger unsigned(long hi, long lo) {
    return new BigInteger(1, ByteBuffer.allocate(2 * Long.BYTES).putLong(hi).putLong(lo).array());
  }
}
