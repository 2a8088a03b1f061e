package dev.steer.policy.format.rules;

import dev.steer.policy.format.tree.ErrorCollector;
import dev.steer.policy.model.Names;
import dev.steer.policy.model.Position;
import java.util.Iterator;
import java.util.Map;
import java.util.Objects;
import java.util.TreeMap;
import java.util.function.Consumer;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** One statement of a rule file, with its continued lines joined, and a cursor in it. */
final class RuleLine {
  private final StringBuilder text = new StringBuilder();

  /** The line of the file that starts at each offset. */
  private final TreeMap<Integer, Integer> lines = new TreeMap<>();

  private final ErrorCollector problems;
  private int offset;
  private boolean faulty;

  private RuleLine(ErrorCollector problems) {
    this.problems = problems;
  }

  /** Visits each statement, until there are too many errors to go on. */
  static void each(String file, ErrorCollector problems, Consumer<RuleLine> visit) {
    RuleLine statement = new RuleLine(problems);
    Iterator<String> source = file.lines().iterator();
    for (int number = 1; source.hasNext() && !problems.isFull(); number++) {
      String line = source.next().replace((char) 0xa0, ' ').stripTrailing();
      if (line.stripLeading().startsWith("#")) {
        continue;
      }
      boolean continued = line.endsWith("\\");
      statement.lines.put(statement.text.length(), number);
      statement.text.append(line, 0, line.length() - (continued ? 1 : 0));
      if (!continued) {
        statement.offer(visit);
        statement = new RuleLine(problems);
      }
    }
    if (!statement.lines.isEmpty()) {
      statement.refuse(
          "the file ends after a \\; finish the line or remove the \\",
          statement.at(statement.text.length()));
    }
  }

  private void offer(Consumer<RuleLine> visit) {
    if (hasMore()) {
      visit.accept(this);
    }
  }

  /** Skips spaces, and says whether anything follows them. */
  boolean hasMore() {
    while (offset < text.length() && Character.isWhitespace(text.charAt(offset))) {
      offset++;
    }
    return offset < text.length();
  }

  /** Where the next word starts. */
  Position here() {
    hasMore();
    return at(offset);
  }

  private Position at(int index) {
    Map.Entry<Integer, Integer> line = Objects.requireNonNull(lines.floorEntry(index));
    return new Position(line.getValue(), index - line.getKey() + 1);
  }

  boolean sees(char c) {
    return hasMore() && text.charAt(offset) == c;
  }

  boolean take(char c) {
    boolean seen = sees(c);
    offset += seen ? 1 : 0;
    return seen;
  }

  /** Takes what the pattern matches after any spaces, which may be nothing. */
  String take(Pattern pattern) {
    hasMore();
    Matcher matcher = pattern.matcher(text).region(offset, text.length());
    if (!matcher.lookingAt()) {
      return "";
    }
    offset = matcher.end();
    return matcher.group();
  }

  /** What the pattern matches after any spaces, which stays to be taken. */
  String peek(Pattern pattern) {
    String seen = take(pattern);
    offset -= seen.length();
    return seen;
  }

  /** Takes a quoted string, in which a backslash makes the next character plain. */
  String quoted() {
    Position start = here();
    StringBuilder value = new StringBuilder();
    for (offset++; offset < text.length() && text.charAt(offset) != '"'; offset++) {
      if (text.charAt(offset) == '\\' && offset + 1 < text.length()) {
        offset++;
      }
      value.append(text.charAt(offset));
    }
    if (!take('"')) {
      throw new Garbled("this quote is never closed; add a \" at the end of the text", start);
    }
    return value.toString();
  }

  /** Allows only a comment to remain, and not one whose backslash would hide the next line. */
  void end() {
    if (hasMore() && !sees('#')) {
      throw expected("the end of the line; start a comment with #");
    } else if (sees('#') && lines.higherKey(offset) != null) {
      throw new Garbled("a comment cannot be continued; remove it or its \\", here());
    }
  }

  Garbled expected(String what) {
    String found = hasMore() ? Names.quote(text.substring(offset)) : "the end of the line";
    return new Garbled("found " + found + ", but expected " + what, here());
  }

  void refuse(String message, Position at) {
    faulty = true;
    problems.add(message, at);
  }

  /** Marks the statement as unusable for a reason that has been reported elsewhere. */
  void spoil() {
    faulty = true;
  }

  boolean isFaulty() {
    return faulty;
  }

  /** A fault after which the rest of one statement cannot be made out. */
  static final class Garbled extends RuntimeException {
    private final String reason;
    private final Position at;

    Garbled(String reason, Position at) {
      super(reason, null, false, false);
      this.reason = reason;
      this.at = at;
    }

    void report(RuleLine line) {
      line.refuse(reason, at);
    }
  }
}
