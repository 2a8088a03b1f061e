package dev.steer.agent.alerts;

import java.util.Optional;
import java.util.regex.Pattern;
import tools.jackson.core.JacksonException;
import tools.jackson.core.json.JsonReadFeature;
import tools.jackson.databind.DeserializationFeature;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.json.JsonMapper;
import tools.jackson.databind.node.ObjectNode;

/**
 * Reads what Snort and Suricata log. Every format becomes the few keys of an eve.json alert that
 * the daemon acts on. Their values are the daemon's to check.
 */
public final class LogLines {
  /** Snort prints a rule's message with the rule's own escapes, such as a backslash before a ;. */
  private static final JsonMapper JSON =
      JsonMapper.builder()
          .enable(DeserializationFeature.FAIL_ON_TRAILING_TOKENS)
          .enable(JsonReadFeature.ALLOW_BACKSLASH_ESCAPING_ANY_CHARACTER)
          .build();

  private static final Pattern JSON_START = Pattern.compile("(?:@cee: *+)?\\{");

  /** Tells an alert that cannot be read from the lines of other programs. */
  private static final Pattern SIGNS_OF_ALERT =
      Pattern.compile(
          "\\[\\d{1,10}:\\d{1,10}:\\d{1,10}] .{0,1000}\\[Priority: "
              + "|\"event_type\" ?: ?\"alert\"|\"src_a(?:p|ddr)\" : ");

  private static final Pattern JOURNAL_NOTE = Pattern.compile("-- .* --");

  private LogLines() {}

  /**
   * Empty for a line with nothing to react to: a blank, another event, another program's message,
   * or an alert about a frame that has no addresses.
   *
   * @throws IllegalArgumentException if it is in no known format, with a message for the user
   */
  public static Optional<ObjectNode> read(String text) {
    String line = SyslogLine.trim(text);
    if (line.isEmpty() || JOURNAL_NOTE.matcher(line).matches()) {
      return Optional.empty();
    }
    Optional<SyslogLine> syslog = SyslogLine.parse(line);
    if (syslog.isPresent()) {
      return message(syslog.get());
    }
    if (!JSON_START.matcher(line).lookingAt()) {
      return TextAlerts.read(line, false);
    }
    JsonNode event = json(line);
    if (!JsonAlerts.recognises(event) && !event.has("MESSAGE")) {
      throw new IllegalArgumentException(
          "it has neither the event_type of eve.json nor the fields of Snort's alert_json");
    }
    return read(event).filter(alert -> alert.has("src_ip"));
  }

  /**
   * The same for a JSON object: a record of eve.json, of alert_json or of the journal. One that is
   * none of these is taken for an alert of eve.json that lacks keys.
   */
  public static Optional<ObjectNode> read(JsonNode event) {
    return event.has("MESSAGE") && !JsonAlerts.recognises(event)
        ? message(new SyslogLine("", SyslogLine.trim(event.path("MESSAGE").asString(""))))
        : JsonAlerts.read(event);
  }

  /** Whether the text begins as a detector's own line does. */
  static boolean startsAlert(String text) {
    return JSON_START.matcher(text).lookingAt() || TextAlerts.starts(text);
  }

  /**
   * Other programs share a system log, and quote what strangers send them. Only a message that is
   * an alert from its first character counts as one.
   */
  private static Optional<ObjectNode> message(SyslogLine line) {
    String text = line.message();
    if (TextAlerts.starts(text)) {
      return TextAlerts.read(text, line.program().startsWith("suricata"));
    }
    boolean json = JSON_START.matcher(text).lookingAt();
    try {
      if (json) {
        return Optional.of(json(text))
            .filter(JsonAlerts::recognises)
            .flatMap(JsonAlerts::read)
            .filter(alert -> alert.has("src_ip"));
      }
    } catch (IllegalArgumentException e) {
      if (SIGNS_OF_ALERT.matcher(text).find()) {
        throw e;
      }
    }
    if (SIGNS_OF_ALERT.matcher(text).find()) {
      throw new IllegalArgumentException("its message quotes an alert, but does not start with it");
    }
    return Optional.empty();
  }

  private static JsonNode json(String text) {
    try {
      return JSON.readTree(text.substring(text.indexOf('{')));
    } catch (JacksonException e) {
      throw new IllegalArgumentException("it is not a whole JSON object", e);
    }
  }
}
