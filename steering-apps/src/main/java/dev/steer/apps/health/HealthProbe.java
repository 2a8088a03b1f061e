package dev.steer.apps.health;

import dev.steer.core.discovery.Frames;
import dev.steer.core.discovery.OwnFrames;
import java.nio.ByteBuffer;
import org.jspecify.annotations.Nullable;

/**
 * A signed health frame. Its destination is a unicast address that never sends, so a learning
 * bridge always passes it on.
 *
 * @param series a random number that names one run of probes, and so defeats replays
 * @param number its place in the series
 */
record HealthProbe(long series, long number) {
  private static final long DESTINATION = OwnFrames.APP_PREFIX;
  private static final int SIGNED = Frames.HEADER + 2 * Long.BYTES;

  /** Each series has its own source address, so that no bridge sees one flap between ports. */
  byte[] frame(OwnFrames keys) {
    long source = OwnFrames.APP_PREFIX | (series & 0x7f_ffff) | 1;
    ByteBuffer frame = Frames.begin(DESTINATION, source, Frames.EXPERIMENTAL, Frames.LEAST);
    return keys.seal(frame.putLong(series).putLong(number));
  }

  /** Null unless the frame is a probe with a good signature. */
  static @Nullable HealthProbe read(byte[] frame, OwnFrames keys) {
    if (!keys.isSealed(frame, SIGNED)) {
      return null;
    }
    ByteBuffer fields = ByteBuffer.wrap(frame);
    return new HealthProbe(
        fields.getLong(Frames.HEADER), fields.getLong(Frames.HEADER + Long.BYTES));
  }
}
