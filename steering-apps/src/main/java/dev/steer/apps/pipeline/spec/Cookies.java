package dev.steer.apps.pipeline.spec;

import com.google.common.hash.Hashing;
import dev.steer.policy.table.Step;
import org.jspecify.annotations.Nullable;

/**
 * The cookies that lead from a flow back to what it stands for. Each is a kind and a 48-bit hash of
 * a name, so it is the same in every version and after every restart.
 */
public final class Cookies {
  /** What the cookies of all counting flows have in the bits of {@link #MASK}. */
  public static final long COUNTED = 0x7bL << 56;

  public static final long MASK = 0xffL << 56;
  public static final long UNMATCHED = policy("");
  public static final long UNATTRIBUTED = counted(0, "");

  private static final long RULE = 1L << 56;

  private Cookies() {}

  /** What is counted as one hop. {@code then} is null where the path rides in the MACs. */
  public record Hop(String type, Step.Side side, @Nullable String then) {
    public static Hop of(Step.Hop hop) {
      return new Hop(hop.pool().type(), hop.side(), hop.next().describe());
    }

    public long cookie() {
      return counted(2, type + "\n" + side + "\n" + then);
    }
  }

  /** Counts a policy's frames on the switches where its connections begin. */
  public static long policy(String name) {
    return policy(tag(name));
  }

  public static long policy(long tag) {
    return COUNTED | 1L << 48 | tag;
  }

  /** Counts the frames that are steered into a middlebox. */
  public static long middlebox(String name) {
    return counted(3, name);
  }

  static long drop(String reason) {
    return counted(4, reason);
  }

  /** Marks the classifier's flows for a policy. */
  public static long rule(long tag) {
    return RULE | tag;
  }

  /** What stands for a policy in a register or a connection's entry. The default's name is "". */
  public static long tag(String name) {
    return Hashing.murmur3_128().hashUnencodedChars(name).asLong() >>> 16;
  }

  private static long counted(long kind, String name) {
    return COUNTED | kind << 48 | tag(name);
  }
}
