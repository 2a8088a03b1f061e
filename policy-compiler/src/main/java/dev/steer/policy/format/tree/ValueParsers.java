package dev.steer.policy.format.tree;

import dev.steer.policy.model.Names;
import dev.steer.policy.model.PortRef;
import dev.steer.policy.model.Prefix;
import dev.steer.policy.model.Suggestions;
import java.math.BigDecimal;
import java.util.ArrayList;
import java.util.HexFormat;
import java.util.List;
import java.util.Locale;
import java.util.function.Function;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** Reads single values. Each method refuses with an IllegalArgumentException meant for the user. */
public final class ValueParsers {
  private static final Pattern NUMBER =
      Pattern.compile("[-+]?(0|[1-9][0-9]{0,19})(\\.[0-9]{1,30})?([eE][-+]?[0-9]{1,2})?");
  private static final Pattern MAC =
      Pattern.compile("\\p{XDigit}{2}([:-]\\p{XDigit}{2}){5}|\\p{XDigit}{4}(\\.\\p{XDigit}{4}){2}");
  private static final double MIN_MBPS = 1e-6;
  private static final double MAX_MBPS = 1e9;

  private ValueParsers() {}

  public static String name(String text) {
    String name = text.strip();
    if (name.isEmpty()) {
      throw new IllegalArgumentException("must not be empty");
    } else if (name.length() > Limits.NAME_LENGTH) {
      throw wrong(name, "is longer than the limit of " + Limits.NAME_LENGTH + " characters");
    } else if (!Names.isPrintable(name)) {
      throw wrong(name, "holds a control character; remove it");
    }
    return name;
  }

  /** Free text, kept exactly. It may have several lines. */
  public static String prose(String text) {
    if (!text.codePoints()
        .allMatch(c -> Names.isPrintable(c) || c == '\n' || c == '\r' || c == '\t')) {
      throw wrong(text, "holds a control character; remove it");
    }
    return text;
  }

  public static boolean bool(String text) {
    return switch (text.strip().toLowerCase(Locale.ROOT)) {
      case "true", "yes", "on", "1" -> true;
      case "false", "no", "off", "0" -> false;
      default -> throw wrong(text, "is neither true nor false");
    };
  }

  public static Function<String, Integer> integer(int min, int max) {
    return text -> {
      BigDecimal number = number(text);
      if (number == null
          || number.stripTrailingZeros().scale() > 0
          || number.doubleValue() < min
          || number.doubleValue() > max) {
        throw wrong(
            text,
            "must be a whole number from "
                + min
                + " to "
                + max
                + (text.matches("0[0-9]+") ? ", without leading zeros" : ""));
      }
      return number.intValue();
    };
  }

  public static double mbps(String text) {
    BigDecimal number = number(text);
    if (number == null || number.doubleValue() < MIN_MBPS || number.doubleValue() > MAX_MBPS) {
      throw wrong(
          text,
          "must be megabits a second, above 0 and up to 1000000000, with no unit, such as 1000 or 2.5");
    }
    return number.doubleValue();
  }

  public static int vlan(String text) {
    return integer(1, 4094).apply(text);
  }

  public static String mac(String text) {
    if (!MAC.matcher(text.strip()).matches()) {
      throw wrong(text, "is not a MAC address; write one such as 02:00:00:00:00:01");
    }
    return HexFormat.ofDelimiter(":")
        .formatHex(HexFormat.of().parseHex(text.strip().replaceAll("[:.-]", "")));
  }

  public static String address(String text) {
    return Prefix.parseAddress(text.strip()).toString();
  }

  public static PortRef port(String text) {
    return PortRef.parse(name(text));
  }

  public static long dpid(String text) {
    return PortRef.dpid(text.strip())
        .orElseThrow(
            () ->
                wrong(
                    text,
                    "is not a datapath id; write all 16 hex digits, or 0x and hex digits, or a decimal number without leading zeros"));
  }

  /** Reads one of an enum's constants, in any letter case. */
  public static <E extends Enum<E>> Function<String, E> oneOf(Class<E> type) {
    return text -> {
      List<String> known = new ArrayList<>();
      for (E constant : type.getEnumConstants()) {
        String spelling = spelling(constant);
        if (spelling.equalsIgnoreCase(text.strip())) {
          return constant;
        }
        known.add(spelling);
      }
      throw new IllegalArgumentException(
          "unknown value " + Names.quote(text) + Suggestions.hint(text.strip(), known));
    };
  }

  /** How a document spells a constant: {@code srcPort} for {@code SRC_PORT}. */
  public static String spelling(Enum<?> constant) {
    StringBuilder spelling = new StringBuilder(constant.name().toLowerCase(Locale.ROOT));
    for (int i = spelling.indexOf("_"); i >= 0; i = spelling.indexOf("_")) {
      spelling.deleteCharAt(i).setCharAt(i, Character.toUpperCase(spelling.charAt(i)));
    }
    return spelling.toString();
  }

  public static IllegalArgumentException wrong(String text, String why) {
    return new IllegalArgumentException(Names.quote(text) + " " + why);
  }

  public static @Nullable BigDecimal number(String text) {
    return NUMBER.matcher(text.strip()).matches() ? new BigDecimal(text.strip()) : null;
  }
}
