package dev.steer.apps.health;

import dev.steer.core.discovery.Frames;
import dev.steer.core.discovery.OwnFrames;
import java.nio.ByteBuffer;
import org.jspecify.annotations.Nullable;

/**
 * A signed frame of the test for MAC learning.
 *
 * @param round a random number that names one test and gives it its own address, since a bridge
 *     remembers the old ones for minutes after its learning is turned off
 */
record BridgeProbe(long round, Kind kind) {
  private static final int SIGNED = Frames.HEADER + Long.BYTES + 1;

  // All even, since health probes come from odd addresses.
  private static final long NEVER_SENDS = OwnFrames.APP_PREFIX;
  private static final long NEVER_RECEIVES = OwnFrames.APP_PREFIX | 8;
  private static final long SUBJECTS = OwnFrames.APP_PREFIX | 0x40_0000;

  /** The three frames of a round, which all enter by one side. */
  enum Kind {
    FROM_SUBJECT,
    TO_SUBJECT,
    CONTROL
  }

  byte[] frame(OwnFrames keys) {
    long subject = SUBJECTS | round & 0x3f_fffe;
    ByteBuffer frame =
        Frames.begin(
            kind == Kind.TO_SUBJECT ? subject : NEVER_SENDS,
            kind == Kind.FROM_SUBJECT ? subject : NEVER_RECEIVES,
            Frames.EXPERIMENTAL,
            Frames.LEAST);
    return keys.seal(frame.putLong(round).put((byte) kind.ordinal()));
  }

  /** Null unless the frame is such a probe with a good signature. */
  static @Nullable BridgeProbe read(byte[] frame, OwnFrames keys) {
    if (!keys.isSealed(frame, SIGNED)) {
      return null;
    }
    return new BridgeProbe(
        ByteBuffer.wrap(frame).getLong(Frames.HEADER), Kind.values()[frame[SIGNED - 1]]);
  }
}
