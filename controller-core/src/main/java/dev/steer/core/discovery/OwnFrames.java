package dev.steer.core.discovery;

import com.google.common.hash.HashFunction;
import com.google.common.hash.Hashing;
import dev.steer.core.store.Store;
import java.nio.ByteBuffer;
import java.security.MessageDigest;
import java.security.SecureRandom;
import java.util.Arrays;
import java.util.Map;
import java.util.Set;

/**
 * The MAC addresses of steer's own frames, and the signature that proves a frame to be one. The
 * pipeline must send every frame from or to this range to the controller, on every port.
 */
public final class OwnFrames {
  /** 0e:57:ee:00:00:00, locally administered. */
  public static final long PREFIX = 0x0e57ee000000L;

  public static final long MASK = 0xffffff000000L;

  /** The upper half of the range. Frames from or to it are handed to the application. */
  public static final long APP_PREFIX = 0x0e57ee800000L;

  public static final long APP_MASK = 0xffffff800000L;

  /** The length of a signature. */
  public static final int TAG_BYTES = 16;

  private static final String KEY = "network/probe-key";

  private final HashFunction hmac;

  public OwnFrames(byte[] key) {
    this.hmac = Hashing.hmacSha256(key);
  }

  /** Signs with the key in the store, which is made on first use. */
  public static OwnFrames load(Store store) {
    return new OwnFrames(
        store
            .get(KEY)
            .orElseGet(
                () -> {
                  byte[] key = new byte[32];
                  new SecureRandom().nextBytes(key);
                  store.write(Map.of(KEY, key), Set.of());
                  return key;
                }));
  }

  public static boolean isOwn(long mac) {
    return (mac & MASK) == PREFIX;
  }

  public static boolean isApp(long mac) {
    return (mac & APP_MASK) == APP_PREFIX;
  }

  /** A truncated HMAC-SHA256. Put a nonce or a time in the message, or it can be replayed. */
  public byte[] sign(byte[] message) {
    return Arrays.copyOf(hmac.hashBytes(message).asBytes(), TAG_BYTES);
  }

  /** Signs what has been put in a frame so far, and returns the whole frame. */
  public byte[] seal(ByteBuffer frame) {
    return frame.put(sign(Arrays.copyOf(frame.array(), frame.position()))).array();
  }

  /** Whether a frame was sealed after so many bytes. */
  public boolean isSealed(byte[] frame, int signed) {
    int end = signed + TAG_BYTES;
    return frame.length >= end
        && verify(Arrays.copyOf(frame, signed), Arrays.copyOfRange(frame, signed, end));
  }

  public boolean verify(byte[] message, byte[] tag) {
    return MessageDigest.isEqual(sign(message), tag);
  }
}
