package dev.steer.policy.model;

/** Reads the small numbers inside addresses and ranges. */
final class Decimals {
  private Decimals() {}

  /** The value, or -1 if it is above max, is not plain digits, or could be taken for octal. */
  static int parse(String text, int max) {
    return parse(text, 0, text.length(), max);
  }

  /** The same, of a part of the text. */
  static int parse(String text, int from, int to, int max) {
    int length = to - from;
    if (length <= 0 || length > 9 || (length > 1 && text.charAt(from) == '0')) {
      return -1;
    }
    int value = 0;
    for (int i = from; i < to; i++) {
      char c = text.charAt(i);
      if (c < '0' || c > '9') {
        return -1;
      }
      value = value * 10 + (c - '0');
    }
    return value <= max ? value : -1;
  }
}
