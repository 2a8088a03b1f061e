package dev.steer.policy.format.tree;

import dev.steer.policy.model.Finding;
import dev.steer.policy.model.Names;
import dev.steer.policy.model.Position;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** A fault after which reading cannot go on. */
public final class FatalSyntaxError extends RuntimeException {
  private final boolean tooLarge;
  private final Finding finding;

  private FatalSyntaxError(boolean tooLarge, String message, @Nullable Position at) {
    super(message, null, false, false);
    this.tooLarge = tooLarge;
    this.finding = Finding.invalid(Names.escape(message)).at(Optional.ofNullable(at));
  }

  public static FatalSyntaxError unreadable(String message, Position at) {
    return new FatalSyntaxError(false, message, at);
  }

  public static FatalSyntaxError tooLarge(String message, @Nullable Position at) {
    return new FatalSyntaxError(true, message, at);
  }

  public static FatalSyntaxError empty() {
    return unreadable(
        "the document is empty; to say that there are no policies, write {} or <steer/>",
        new Position(1, 1));
  }

  /** Passes on a parser's own words, which may quote any amount of the file. */
  public static FatalSyntaxError malformed(String format, String detail, Position at) {
    String brief = detail.length() > 300 ? detail.substring(0, 300) + "..." : detail;
    return unreadable("not valid " + format + ": " + brief.strip(), at);
  }

  /** Adds the likely cause when the text shows marks of having been pasted from a page. */
  public FatalSyntaxError explainedBy(String text) {
    Integer line = finding.line();
    Integer column = finding.column();
    if (tooLarge || line == null || column == null) {
      return this;
    }
    Position at = new Position(line, column);
    if (text.stripLeading().startsWith("```")) {
      return unreadable("the file starts with a Markdown fence; remove the ``` lines", at);
    }
    boolean hardSpace =
        text.lines()
            .limit(line)
            .skip(Math.max(0, line - 2))
            .anyMatch(near -> near.indexOf(0xa0) >= 0);
    return hardSpace
        ? unreadable(
            finding.message() + " (this line or the one above has a no-break space; retype it)", at)
        : this;
  }

  public Finding finding() {
    return finding;
  }

  /** Whether the file is past a limit, rather than malformed. */
  public boolean isTooLarge() {
    return tooLarge;
  }
}
