package dev.steer.core.simulation;

import dev.steer.core.flow.Action;
import dev.steer.core.flow.Field;
import java.math.BigInteger;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.IntBuffer;
import java.util.Arrays;

/**
 * The hashes of {@link Action.Multipath}, as a little-endian switch computes them: Bob Jenkins's
 * lookup3 over the exclusive or of the two ends' addresses and ports.
 */
final class SymmetricHash {
  private static final int[] MIX_ROTATIONS = {4, 6, 8, 16, 19, 4};
  private static final int[] FINAL_ROTATIONS = {14, 11, 25, 16, 4, 14, 24};

  private SymmetricHash() {}

  static int of(SimulatedFrame frame, Action.Multipath action) {
    boolean withPorts = action.fields() == Action.Multipath.Fields.SYMMETRIC_L4;
    ByteBuffer key = ByteBuffer.allocate(withPorts ? 32 : 20);
    BigInteger v6 = frame.wide(Field.IPV6_SRC).xor(frame.wide(Field.IPV6_DST));
    long v4 = frame.get(Field.IPV4_SRC) ^ frame.get(Field.IPV4_DST);
    key.putLong(v6.shiftRight(Long.SIZE).longValue() | v4 << Integer.SIZE).putLong(v6.longValue());
    key.putShort((short) frame.get(Field.ETH_TYPE));
    if (withPorts) {
      long macs = frame.get(Field.ETH_SRC) ^ frame.get(Field.ETH_DST);
      key.putShort((short) (frame.get(Field.VLAN_TCI) & 0xfff));
      key.putShort((short) (frame.get(Field.TCP_SRC) ^ frame.get(Field.TCP_DST)));
      key.putShort((short) (macs >>> Integer.SIZE)).putInt((int) macs);
      key.put((byte) frame.get(Field.IP_PROTO));
    }
    return Integer.remainderUnsigned(lookup3(key.array(), action.basis()), action.links());
  }

  /** For keys of whole words that do not fill their last block. */
  private static int lookup3(byte[] key, int basis) {
    IntBuffer words = ByteBuffer.wrap(key).order(ByteOrder.LITTLE_ENDIAN).asIntBuffer();
    int[] state = new int[3];
    Arrays.fill(state, 0xdeadbeef + key.length + basis);
    for (int index = 0; words.hasRemaining(); index++) {
      state[index % 3] += words.get();
      for (int round = 0; index % 3 == 2 && round < MIX_ROTATIONS.length; round++) {
        int before = state[(round + 2) % 3];
        state[round % 3] =
            state[round % 3] - before ^ Integer.rotateLeft(before, MIX_ROTATIONS[round]);
        state[(round + 2) % 3] += state[(round + 1) % 3];
      }
    }
    for (int round = 0; round < FINAL_ROTATIONS.length; round++) {
      int before = state[(round + 1) % 3];
      int at = (round + 2) % 3;
      state[at] = (state[at] ^ before) - Integer.rotateLeft(before, FINAL_ROTATIONS[round]);
    }
    return state[2];
  }
}
