package dev.steer.agent.alerts;

import java.util.Locale;
import java.util.Optional;
import java.util.regex.MatchResult;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import tools.jackson.databind.node.JsonNodeFactory;
import tools.jackson.databind.node.ObjectNode;

/** Reads a line of a fast log, or the message that a detector sends to syslog. */
final class TextAlerts {
  private static final int MAX_LINE = 8192;

  private static final String RULE = "\\[\\d{1,10}:(\\d{1,10}):\\d{1,10}]";
  private static final String ACTION = "(?:\\[[A-Za-z_]{1,16}] ++)?";
  private static final Pattern FAST_RULE = Pattern.compile("\\[\\*\\*] *+" + RULE);
  private static final Pattern FAST_START =
      Pattern.compile("(?:[\\d/]{5,10}-[\\d:.]{8,18} ++)?" + ACTION + FAST_RULE.pattern());
  private static final Pattern SYSLOG_START = Pattern.compile(ACTION + RULE);
  private static final Pattern PRIORITY = Pattern.compile("\\[Priority: (\\d{1,3})]");
  private static final Pattern PACKET =
      Pattern.compile(
          "\\{([^{}]{1,32})} ([\\[\\]0-9A-Fa-f:.]{2,60}) -> ([\\[\\]0-9A-Fa-f:.]{2,60})$");
  private static final Pattern NO_ADDRESSES = Pattern.compile("\\[Raw pkt:|\\{\\w{1,32}} ++->$");

  /** To syslog, Suricata 7 writes 03 before the number of an IPv6 packet's protocol. */
  private static final Pattern BEFORE_NUMBER = Pattern.compile("^PROTO:?(?:03(?=\\d{3}))?");

  /** Snort writes no year, or two digits of it first. */
  private static final Pattern SURICATA_TIME = Pattern.compile("\\d\\d/\\d\\d/\\d{4}-\\d\\d:");

  private static final Pattern WITH_NUMBER = Pattern.compile(".*(?:[^:]|::):[0-9]{1,5}");

  private TextAlerts() {}

  static boolean starts(String text) {
    return SYSLOG_START.matcher(text).lookingAt() || FAST_START.matcher(text).lookingAt();
  }

  /**
   * Of a fast log's line, takes the last rule: a detector that died in mid-line starts its next
   * alert on the same line. Takes the last priority too, since a rule's message can hold anything.
   *
   * @param fromSuricata whether a header has said so
   */
  static Optional<ObjectNode> read(String whole, boolean fromSuricata) {
    String line = whole.substring(Math.max(whole.length() - MAX_LINE, 0));
    Matcher start = SYSLOG_START.matcher(whole);
    boolean syslog = start.lookingAt();
    if (syslog && whole.length() > MAX_LINE) {
      throw new IllegalArgumentException("it is too long for an alert");
    }
    MatchResult rule =
        syslog
            ? start
            : last(FAST_RULE, line)
                .orElseThrow(
                    () ->
                        new IllegalArgumentException(
                            "it is not a line of eve.json, alert_json, a fast log or syslog"));
    String rest = line.substring(rule.end());
    int close = syslog ? 0 : rest.lastIndexOf("[**]");
    Matcher packet = PACKET.matcher(rest);
    if (close < 0 || !packet.find(close)) {
      if (NO_ADDRESSES.matcher(rest).find()) {
        return Optional.empty();
      }
      throw new IllegalArgumentException("it does not end in {PROTOCOL} SOURCE -> DESTINATION");
    }
    Optional<MatchResult> priority = last(PRIORITY, rest).filter(it -> it.start() >= close);
    int end = close;
    if (syslog) {
      end = priority.map(MatchResult::start).orElse(packet.start());
      int classification = rest.lastIndexOf("[Classification: ", end);
      end = classification < 0 ? end : classification;
    }
    ObjectNode alert =
        packet(
            packet, fromSuricata || SURICATA_TIME.matcher(line.substring(0, rule.start())).find());
    ObjectNode details = alert.putObject("alert");
    details.put("signature_id", Long.parseLong(rule.group(1)));
    priority.ifPresent(it -> details.put("severity", Integer.parseInt(it.group(1))));
    details.put(
        "signature",
        JsonAlerts.brief(rest.substring(0, end).strip().replaceFirst("^\"(.*)\"$", "$1")));
    return Optional.of(alert);
  }

  /**
   * Neither detector puts brackets round an IPv6 address. Suricata always adds a number, which for
   * ICMP is the type or the code. Snort adds only a port, and not to a fragment.
   */
  private static ObjectNode packet(MatchResult packet, boolean suricata) {
    String proto = BEFORE_NUMBER.matcher(packet.group(1).toUpperCase(Locale.ROOT)).replaceFirst("");
    boolean hasPorts = JsonAlerts.hasPorts(proto);
    boolean likelyNumbered =
        suricata
            || (hasPorts
                && WITH_NUMBER.matcher(packet.group(2)).matches()
                && WITH_NUMBER.matcher(packet.group(3)).matches());
    ObjectNode alert = JsonNodeFactory.instance.objectNode().put("proto", proto);
    end(packet.group(2), likelyNumbered, hasPorts, "src", alert);
    end(packet.group(3), likelyNumbered, hasPorts, "dest", alert);
    return alert;
  }

  /** Only a shortened IPv6 address does not itself show whether a number follows it. */
  private static void end(
      String text, boolean likelyNumbered, boolean hasPorts, String side, ObjectNode alert) {
    long colons = text.chars().filter(c -> c == ':').count();
    boolean numbered;
    if (text.startsWith("[")) {
      numbered = text.contains("]:");
    } else {
      numbered = text.contains("::") ? likelyNumbered : colons == 1 || colons == 8;
    }
    if (numbered) {
      splitPort(text, hasPorts, side, alert);
    } else {
      alert.put(side + "_ip", bare(text));
    }
  }

  /** Puts an ADDRESS:NUMBER under one side's keys. */
  static void splitPort(String text, boolean hasPorts, String side, ObjectNode alert) {
    if (!WITH_NUMBER.matcher(text).matches()) {
      throw new IllegalArgumentException(text + " does not end in a port");
    }
    int colon = text.lastIndexOf(':');
    alert.put(side + "_ip", bare(text.substring(0, colon)));
    if (hasPorts) {
      alert.put(side + "_port", Integer.parseInt(text.substring(colon + 1)));
    }
  }

  private static String bare(String address) {
    return address.replaceAll("[\\[\\]]", "");
  }

  private static Optional<MatchResult> last(Pattern pattern, String text) {
    return pattern.matcher(text).results().reduce((earlier, later) -> later);
  }
}
