package dev.steer.policy.format.tree;

import dev.steer.policy.model.Position;

/** The bounds on what is read, which keep a careless file from exhausting the reader. */
public final class Limits {
  public static final int BYTES = 32 << 20;
  public static final int POLICIES = 100_000;
  public static final int HOPS = 16;
  public static final int WAYS = 64;
  public static final int NESTING = 64;
  public static final int VALUES = 5_000_000;
  public static final int NAME_LENGTH = 1024;
  public static final int FINDINGS = 1000;

  private Limits() {}

  public static void checkNesting(int depth, Position at) {
    if (depth > NESTING) {
      throw FatalSyntaxError.unreadable(
          "the nesting is deeper than the limit of " + NESTING + " levels", at);
    }
  }

  /** The parsers call this as they go, so that the rest of an overlong file is not read. */
  public static void checkPolicies(int count, Position at) {
    if (count > POLICIES) {
      throw FatalSyntaxError.tooLarge(
          "the document has more than the limit of 100,000 policies", at);
    }
  }

  public static void checkValues(long count, Position at) {
    if (count > VALUES) {
      throw FatalSyntaxError.tooLarge(
          "the document holds more than the limit of 5,000,000 values", at);
    }
  }
}
