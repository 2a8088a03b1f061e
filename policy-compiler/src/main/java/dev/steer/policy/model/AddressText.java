package dev.steer.policy.model;

import dev.steer.policy.model.Prefix.Family;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HexFormat;
import java.util.List;

/**
 * The text form of addresses. Spellings that programs disagree about, like 010.0.0.1, are refused.
 */
final class AddressText {
  private AddressText() {}

  static Prefix prefix(String text) {
    int slash = text.indexOf('/');
    if (slash < 0) {
      return address(text);
    }
    Prefix address = address(text.substring(0, slash).strip());
    int length = length(text, text.substring(slash + 1).strip(), address.family());
    Prefix network = new Prefix(address.family(), address.hi(), address.lo(), length);
    if (network.hi() != address.hi() || network.lo() != address.lo()) {
      throw new IllegalArgumentException(
          Names.quote(text)
              + " has host bits set; write "
              + network
              + " for the network or "
              + address
              + " for the one host");
    }
    return network;
  }

  static Prefix address(String text) {
    if (text.indexOf(':') >= 0) {
      return ipv6(text);
    }
    long value = ipv4(text);
    if (value < 0) {
      throw new IllegalArgumentException(
          Names.quote(text)
              + " is not an IP address; write four numbers from 0 to 255 without leading zeros,"
              + " such as 10.0.0.1, or an IPv6 address");
    }
    return new Prefix(Family.IPV4, 0, value, 32);
  }

  static String format(Prefix prefix) {
    long lo = prefix.lo();
    if (prefix.family() == Family.IPV4) {
      return (lo >> 24) + "." + (lo >> 16 & 255) + "." + (lo >> 8 & 255) + "." + (lo & 255);
    }
    List<String> groups = new ArrayList<>();
    int gapEnd = 0;
    int gap = 1;
    int zeros = 0;
    for (int i = 0; i < 8; i++) {
      long group = (i < 4 ? prefix.hi() : lo) >>> (48 - 16 * (i % 4)) & 0xffff;
      groups.add(Long.toHexString(group));
      zeros = group == 0 ? zeros + 1 : 0;
      if (zeros > gap) {
        gap = zeros;
        gapEnd = i + 1;
      }
    }
    return gapEnd == 0
        ? String.join(":", groups)
        : String.join(":", groups.subList(0, gapEnd - gap))
            + "::"
            + String.join(":", groups.subList(gapEnd, 8));
  }

  private static int length(String whole, String text, Family family) {
    long mask = family == Family.IPV4 ? ipv4(text) : -1;
    if (mask >= 0) {
      long host = ~mask & 0xffffffffL;
      if ((host & (host + 1)) != 0) {
        throw new IllegalArgumentException(
            Names.quote(whole)
                + " has a netmask that is not ones followed by zeros; write one such as"
                + " 255.255.255.0, or a length such as /24");
      }
      return Long.bitCount(mask);
    }
    int length = Decimals.parse(text, family.bits());
    if (length < 0) {
      throw new IllegalArgumentException(
          Names.quote(whole) + " needs a prefix length from 0 to " + family.bits());
    }
    return length;
  }

  /** The address, or -1. */
  private static long ipv4(String text) {
    long value = 0;
    int from = 0;
    for (int part = 0; part < 4 && value >= 0; part++) {
      int to = part < 3 ? text.indexOf('.', from) : text.length();
      value = value << 8 | Decimals.parse(text, from, to, 255);
      from = to + 1;
    }
    return value;
  }

  private static Prefix ipv6(String text) {
    int gap = text.indexOf("::");
    List<Integer> groups = groups(text, gap < 0 ? text : text.substring(0, gap), gap < 0);
    if (gap >= 0) {
      List<Integer> tail = groups(text, text.substring(gap + 2), true);
      groups.addAll(Collections.nCopies(Math.max(1, 8 - groups.size() - tail.size()), 0));
      groups.addAll(tail);
    }
    if (groups.size() != 8) {
      throw notIpv6(text);
    }
    long[] halves = new long[2];
    for (int i = 0; i < 8; i++) {
      halves[i / 4] = halves[i / 4] << 16 | groups.get(i);
    }
    return new Prefix(Family.IPV6, halves[0], halves[1], 128);
  }

  private static List<Integer> groups(String whole, String text, boolean endsTheAddress) {
    List<Integer> groups = new ArrayList<>();
    String[] parts = text.isEmpty() ? new String[0] : text.split(":", 9);
    for (int i = 0; i < parts.length; i++) {
      String part = parts[i];
      long embedded = endsTheAddress && i == parts.length - 1 ? ipv4(part) : -1;
      if (embedded >= 0) {
        groups.add((int) (embedded >> 16));
        groups.add((int) (embedded & 0xffff));
      } else if (!part.isEmpty()
          && part.length() <= 4
          && part.chars().allMatch(HexFormat::isHexDigit)) {
        groups.add(HexFormat.fromHexDigits(part));
      } else {
        throw notIpv6(whole);
      }
    }
    return groups;
  }

  private static IllegalArgumentException notIpv6(String text) {
    return new IllegalArgumentException(
        Names.quote(text)
            + " is not an IP address; write one such as 2001:db8::1 or 10.0.0.1, with no port or"
            + " zone");
  }
}
