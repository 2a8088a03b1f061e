package dev.steer.policy.format.tree;

import dev.steer.policy.model.Position;

/**
 * Turns offsets in a text into positions, in linear time as long as the offsets do not decrease.
 */
public final class LineCounter {
  private final CharSequence text;
  private int offset;
  private int line = 1;
  private int lineStart;

  public LineCounter(CharSequence text) {
    this.text = text;
  }

  public Position at(int target) {
    for (; offset < target; offset++) {
      char c = text.charAt(offset);
      if (c == '\n'
          || (c == '\r' && (offset + 1 == text.length() || text.charAt(offset + 1) != '\n'))) {
        line++;
        lineStart = offset + 1;
      }
    }
    return new Position(line, target - lineStart + 1);
  }
}
