package dev.steer.agent.alerts;

import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * A line of a system log without its header: that of RFC 5424, of RFC 3164 as syslog daemons write
 * it to files, or of one of journalctl's short formats.
 *
 * @param program empty if the header names none
 */
record SyslogLine(String program, String message) {
  /** Over TCP, a count of bytes can come first. */
  private static final String PRIORITY = "(?:\\d{1,7} )?<\\d{1,3}>";

  private static final String CLOCK = "\\d\\d:\\d\\d:\\d\\d\\S*+";
  private static final String TIME =
      String.join(
          "|",
          "(?:\\p{L}{3,5}\\.? ++){1,2}\\d{1,2} (?:\\d{4} )?" + CLOCK,
          "(?:\\p{L}{2,3} )?\\d{4}-\\d\\d-\\d\\d[T ]" + CLOCK,
          "\\[ *+\\d{1,10}\\.\\d{6}]",
          "\\d{10}\\.\\d{6}");

  /** The version, time, host, program, process and message id, and then the structured data. */
  private static final Pattern RFC_5424 =
      Pattern.compile(
          PRIORITY
              + "1 \\S++ \\S++ (\\S++) \\S++ \\S++ "
              + "(?:-|(?:\\[(?:[^\\]\"]++|\"(?:[^\"\\\\]++|\\\\.)*+\")*+])++)(?: |$)");

  private static final Pattern RFC_3164 =
      Pattern.compile("(?:%s)?(?:%s) ++|%s".formatted(PRIORITY, TIME, PRIORITY));

  private static final Pattern TAG =
      Pattern.compile("([^\\s:\\[]++)(?:\\[\\d{1,10}]:|:(?![0-9A-Fa-f:]))");
  private static final Pattern WORD = Pattern.compile("\\S++\\s*+");

  /** What rsyslog writes in place of a run of equal messages. */
  private static final Pattern REPEATED = Pattern.compile("message repeated \\d++ times: \\[(.*)]");

  /** A year, a time zone, a facility and a host can stand between the time and the tag. */
  private static final int MAX_WORDS = 4;

  /** Empty if the line has no such header. */
  static Optional<SyslogLine> parse(String line) {
    Matcher header = RFC_5424.matcher(line);
    if (header.lookingAt()) {
      return Optional.of(of(header.group(1), line.substring(header.end())));
    }
    if (!header.usePattern(RFC_3164).lookingAt()) {
      return Optional.empty();
    }
    String rest = line.substring(header.end());
    for (int words = 0; words <= MAX_WORDS && !LogLines.startsAlert(rest); words++) {
      Matcher next = TAG.matcher(rest);
      if (next.lookingAt()) {
        return Optional.of(of(next.group(1), rest.substring(next.end())));
      }
      if (next.usePattern(WORD).lookingAt()) {
        rest = rest.substring(next.end());
      }
    }
    return Optional.of(of("", rest));
  }

  /** Without the spaces round it, a byte order mark, or the no-break spaces of a web page. */
  static String trim(String text) {
    return (text.startsWith("\ufeff") ? text.substring(1) : text).replace((char) 0xa0, ' ').strip();
  }

  private static SyslogLine of(String program, String text) {
    String message = trim(text);
    Matcher repeated = REPEATED.matcher(message);
    return new SyslogLine(program, repeated.matches() ? trim(repeated.group(1)) : message);
  }
}
