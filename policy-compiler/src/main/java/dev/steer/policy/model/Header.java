package dev.steer.policy.model;

import dev.steer.policy.model.Prefix.Family;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Collectors;

/**
 * What policies see of one packet. Both ports are 0 unless the protocol is TCP or UDP.
 *
 * @param extra the values of the {@link MatchFields#EXTRA} fields that differ from the usual ones
 */
public record Header(
    int proto,
    Prefix src,
    int srcPort,
    Prefix dst,
    int dstPort,
    Map<MatchField<?>, Integer> extra) {
  public Header(int proto, Prefix src, int srcPort, Prefix dst, int dstPort) {
    this(proto, src, srcPort, dst, dstPort, Map.of());
  }

  public Header {
    Map<MatchField<?>, Integer> unusual = new HashMap<>(extra);
    unusual.entrySet().removeIf(it -> it.getValue() == it.getKey().usualValue(src.family()));
    extra = Map.copyOf(unusual);
    if (src.family() != dst.family()) {
      throw new IllegalArgumentException(
          src + " and " + dst + " are of different families; write two IPv4 or two IPv6 addresses");
    }
  }

  /**
   * Reads {@code tcp 10.9.9.9:999 10.0.0.2:80}, {@code udp [fd00::1]:5 [fd00::2]:53} or {@code icmp
   * 10.0.0.1 10.0.0.2}. Extra fields may follow as {@code key=value}.
   *
   * @throws IllegalArgumentException with a message for the user
   */
  public static Header parse(String text) {
    String[] words = text.strip().split("\\s+", 4 + MatchFields.EXTRA.size());
    List<String> rest = Arrays.stream(words).skip(3).toList();
    if (words.length < 3 || rest.stream().anyMatch(word -> extraField(word).isEmpty())) {
      throw new IllegalArgumentException(
          Names.quote(text)
              + " is not a packet; write a protocol, a source and a destination, such as"
              + " 'tcp 10.9.9.9:999 10.0.0.2:80' or 'icmp 10.9.9.9 10.0.0.2'");
    }
    int proto = Protocols.parse(words[0]);
    End src = End.parse(words[1], proto);
    End dst = End.parse(words[2], proto);
    Map<MatchField<?>, Integer> extra = new HashMap<>();
    for (String word : rest) {
      MatchField<?> field = extraField(word).orElseThrow();
      if (extra.put(field, value(field, word, src.address.family(), proto)) != null) {
        throw new IllegalArgumentException(field.key() + " is given twice; keep one");
      }
    }
    return new Header(proto, src.address, src.port, dst.address, dst.port, extra);
  }

  private static Optional<MatchField<?>> extraField(String word) {
    return MatchFields.EXTRA.stream()
        .filter(field -> word.startsWith(field.key() + "="))
        .findFirst();
  }

  private static <T> int value(MatchField<T> field, String word, Family family, int proto) {
    T entry = field.parse(word.substring(field.key().length() + 1));
    if (!field.existsIn(family, proto) || !field.appliesTo(entry, family)) {
      throw new IllegalArgumentException(
          "such a packet has no " + Names.quote(word) + "; remove it");
    }
    List<Interval> values = field.values(entry, family);
    if (values.size() != 1 || values.get(0).firstLo() != values.get(0).lastLo()) {
      throw new IllegalArgumentException(Names.quote(word) + " names several values; write one");
    }
    return (int) values.get(0).firstLo();
  }

  /** The value of one of the {@link MatchFields#EXTRA} fields. */
  public int get(MatchField<?> field) {
    return extra.getOrDefault(field, field.usualValue(src.family()));
  }

  /** Whether policies can name this protocol's ports. */
  public static boolean hasPorts(int proto) {
    return proto == Protocols.TCP || proto == Protocols.UDP;
  }

  /** The header of a reply. */
  public Header swapped() {
    Map<MatchField<?>, Integer> reply = new HashMap<>();
    extra.forEach((field, value) -> reply.put(field.inReply(), value));
    return new Header(proto, dst, dstPort, src, srcPort, reply);
  }

  /** The form that {@link #parse} reads. */
  @Override
  public String toString() {
    return Protocols.name(proto)
        + " "
        + end(src, srcPort)
        + " "
        + end(dst, dstPort)
        + MatchFields.EXTRA.stream()
            .filter(extra::containsKey)
            .map(field -> " " + field.key() + "=" + get(field))
            .collect(Collectors.joining());
  }

  private String end(Prefix address, int port) {
    if (!hasPorts(proto)) {
      return address.toString();
    }
    return (address.family() == Family.IPV6 ? "[" + address + "]" : address) + ":" + port;
  }

  private record End(Prefix address, int port) {
    static End parse(String text, int proto) {
      int colon = text.lastIndexOf(':');
      boolean hasPort =
          colon >= 0 && (text.indexOf(':') == colon || text.startsWith("]", colon - 1));
      if (hasPort != hasPorts(proto)) {
        throw new IllegalArgumentException(
            Names.quote(text)
                + (hasPort
                    ? " has a port, but only tcp and udp take one; write the address alone"
                    : " has no port; write one such as 10.0.0.2:80 or [2001:db8::2]:80"));
      }
      String address = hasPort ? text.substring(0, colon) : text;
      if (address.startsWith("[") && address.endsWith("]")) {
        address = address.substring(1, address.length() - 1);
      }
      return new End(Prefix.parseAddress(address), hasPort ? port(text.substring(colon + 1)) : 0);
    }

    private static int port(String text) {
      if (!text.matches("0|[1-9][0-9]{0,4}") || Integer.parseInt(text) > PortRange.MAX) {
        throw new IllegalArgumentException(
            Names.quote(text) + " is not a port; write one number from 0 to 65535");
      }
      return Integer.parseInt(text);
    }
  }
}
