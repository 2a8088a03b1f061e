package dev.steer.core.wire;

import io.netty.buffer.Unpooled;
import java.nio.charset.StandardCharsets;
import java.util.List;

/** Asks a switch what it is. A switch that will not say gives empty answers. */
public final class Description {
  private static final int MULTIPART_REQUEST = 18;
  private static final int DESC = 0;
  private static final int METER_FEATURES = 11;
  private static final int TEXT = 256;
  private static final int SOFTWARE_AT = Messages.MULTIPART_HEADER + 2 * TEXT;
  private static final int BANDS_AT = Messages.MULTIPART_HEADER + 12;

  private Description() {}

  public static byte[] releaseRequest(int version) {
    return request(version, DESC);
  }

  public static byte[] meterBandsRequest(int version) {
    return request(version, METER_FEATURES);
  }

  /** The release of its software, such as {@code 3.1.0}. */
  public static String release(List<byte[]> parts) {
    if (parts.isEmpty() || parts.get(0).length < SOFTWARE_AT + TEXT) {
      return "";
    }
    return Unpooled.wrappedBuffer(parts.get(0))
        .toString(SOFTWARE_AT, TEXT, StandardCharsets.US_ASCII)
        .split("\0", 2)[0];
  }

  /** The most bands that one of its meters can have. */
  public static int meterBands(List<byte[]> parts) {
    return parts.isEmpty() || parts.get(0).length <= BANDS_AT ? 0 : parts.get(0)[BANDS_AT] & 0xff;
  }

  private static byte[] request(int version, int kind) {
    return Messages.finish(
        Messages.begin(version, MULTIPART_REQUEST).writeShort(kind).writeZero(6));
  }
}
