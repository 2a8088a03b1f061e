package dev.steer.policy.format.rules;

import dev.steer.policy.format.tree.SyntaxNode;
import dev.steer.policy.model.Names;
import dev.steer.policy.model.Position;
import dev.steer.policy.model.Suggestions;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** The options in a rule's parentheses. One that is not known is refused, never passed over. */
final class RuleOptions {
  static final int LOWEST_PRIORITY = 255;

  private static final List<String> KNOWN =
      List.of(
          "msg",
          "priority",
          "sid",
          "rev",
          "gid",
          "timestamp",
          "classtype",
          "reference",
          "metadata");
  private static final Pattern KEY = Pattern.compile("[\\w.-]+");
  private static final Pattern WORD = Pattern.compile("[^\\s;,)]+");

  /** Free text stops short of anything that could be another option with its ; forgotten. */
  private static final Pattern METADATA =
      Pattern.compile("(?:(?![,\\s]\\s?[\\w.]++:|\\)\\s*+(?:#|$))[^;\"])++");

  private static final Pattern REFERENCE =
      Pattern.compile("(?:[\\w-]++\\s*+,\\s*+)?(?:(?!,\\s|,[\\w.]++:|\\)(?:\\s|$))[^;\"\\s])++");
  private static final Pattern UNQUOTED = Pattern.compile("(?:(?!\\)\\s*+(?:#|$))[^;\"])++");

  private final Map<String, SyntaxNode.Scalar> values = new HashMap<>();
  private final List<String> notes = new ArrayList<>();
  private final RuleLine line;

  /** Reads the parentheses, if the rule has any. */
  RuleOptions(RuleLine line) {
    this.line = line;
    if (line.take('(')) {
      while (!line.take(')')) {
        option();
        if (!line.take(';') && !line.take(',') && !line.sees(')')) {
          throw line.expected("a ; after the option, or the closing )");
        }
      }
    }
  }

  SyntaxNode.@Nullable Scalar get(String key) {
    return values.get(key);
  }

  /** The options that only annotate, as they were written. */
  List<String> notes() {
    return notes;
  }

  private void option() {
    Position at = line.here();
    String key = line.take(KEY).toLowerCase(Locale.ROOT);
    if (key.isEmpty()) {
      throw line.expected("an option such as sid:1; or the closing ), on this line or after a \\");
    } else if (!KNOWN.contains(key)) {
      line.refuse(
          "the option "
              + Names.quote(key)
              + " cannot be honoured by a switch"
              + Suggestions.closest(key, KNOWN)
                  .map(known -> "; did you mean " + Names.quote(known) + "?")
                  .orElse("; leave that test to a box in the chain, and steer by the header alone"),
          at);
      for (line.take(UNQUOTED); line.sees('"'); line.take(UNQUOTED)) {
        line.quoted();
      }
      return;
    } else if (!line.take(':')) {
      throw line.expected("a colon and a value after " + key);
    }
    Position valueAt = line.here();
    String value = value(key);
    if (!Names.isPrintable(value.replace('\t', ' '))) {
      line.refuse(key + " holds a control character; remove it", valueAt);
    }
    boolean repeatable = key.equals("reference") || key.equals("metadata");
    if (values.put(key, new SyntaxNode.Scalar(value, valueAt)) != null && !repeatable) {
      line.refuse(key + " is given twice; remove one", at);
    }
    if (!List.of("msg", "priority", "sid").contains(key)) {
      notes.add(key + ":" + value);
    }
  }

  private String value(String key) {
    if (key.equals("msg")) {
      if (!line.sees('"')) {
        throw line.expected("text in straight quotes, as in msg:\"fw-ids\"");
      }
      return line.quoted();
    }
    Position at = line.here();
    String value =
        line.take(key.equals("metadata") ? METADATA : key.equals("reference") ? REFERENCE : WORD);
    if (value.isEmpty()) {
      throw line.expected("a value for " + key + ", without quotes");
    }
    return switch (key) {
      case "priority" -> number(key, value, 1, LOWEST_PRIORITY, at);
      case "sid", "rev", "gid" -> number(key, value, 0, 0xffffffffL, at);
      case "timestamp" -> number(key, value, 0, Long.MAX_VALUE / 10, at);
      default -> value.strip();
    };
  }

  private String number(String key, String text, long min, long max, Position at) {
    long number = text.matches("[0-9]{1,18}") ? Long.parseLong(text) : -1;
    if (number < min || number > max) {
      line.refuse(
          "%s cannot be %s; write a whole number from %s to %s"
              .formatted(key, Names.quote(text), min, max),
          at);
      return Names.escape(text);
    }
    return Long.toString(number);
  }
}
