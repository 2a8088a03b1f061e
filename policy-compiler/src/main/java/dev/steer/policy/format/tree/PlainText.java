package dev.steer.policy.format.tree;

/** Decodes other text files as documents are decoded. */
public final class PlainText {
  private PlainText() {}

  /** Throws an {@link IllegalArgumentException}, which quotes none of the file. */
  public static String decode(byte[] bytes) {
    try {
      return Encodings.decode(bytes);
    } catch (FatalSyntaxError error) {
      throw new IllegalArgumentException(error.finding().message(), error);
    }
  }
}
