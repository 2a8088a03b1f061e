package dev.steer.policy.compiler;

import java.util.function.LongFunction;

/**
 * The most flows that the caller has room for, on top of the compiler's fixed limits.
 *
 * @param explanation for the number that is needed, where the limit comes from and how to raise it
 */
public record FlowLimit(long flows, LongFunction<String> explanation) {
  public static final FlowLimit NONE = new FlowLimit(Long.MAX_VALUE, needed -> "");

  /** The same, but of no fewer flows than these. */
  public FlowLimit atLeast(long least) {
    return least <= flows ? this : new FlowLimit(least, explanation);
  }
}
