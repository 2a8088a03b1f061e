package dev.steer.apps.cli.terminal;

import dev.steer.policy.model.Names;
import java.io.InputStream;
import java.io.PrintWriter;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * A command's surroundings. Lines are escaped here, so nobody's text can drive the terminal.
 *
 * @param colour whether standard output is a terminal that wants it
 */
public record Terminal(
    InputStream in,
    PrintWriter out,
    PrintWriter err,
    Map<String, String> env,
    boolean colour,
    Progress progress) {

  /** How a piece of text stands out. */
  public enum Style {
    PLAIN("0"),
    BOLD("1"),
    BAD("31"),
    GOOD("32"),
    DOUBTFUL("33");

    private final String code;

    Style(String code) {
      this.code = code;
    }
  }

  /** Prints one line of the result. */
  public void say(String line) {
    out.println(Names.escape(line));
  }

  /** Prints one line of a list of names and values. */
  public void field(String name, String value, Style style) {
    out.println(paint(name, Style.BOLD) + " ".repeat(10 - name.length()) + paint(value, style));
  }

  public void field(String name, String value) {
    field(name, value, Style.PLAIN);
  }

  /** Prints one line on standard error. */
  public void complain(String line) {
    out.flush();
    err.println(Names.escape(line));
    err.flush();
  }

  /** The text, escaped and ready for standard output. */
  public String paint(String text, Style style) {
    String safe = Names.escape(text);
    return colour && style != Style.PLAIN ? "\033[" + style.code + "m" + safe + "\033[0m" : safe;
  }

  /** An environment variable; an empty one counts as unset. */
  public @Nullable String variable(String name) {
    String value = env.get(name);
    return value == null || value.isBlank() ? null : value.strip();
  }
}
