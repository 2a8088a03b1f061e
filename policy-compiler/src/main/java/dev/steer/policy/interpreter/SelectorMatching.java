package dev.steer.policy.interpreter;

import dev.steer.policy.model.Header;
import dev.steer.policy.model.PortRange;
import dev.steer.policy.model.Prefix;
import dev.steer.policy.model.Prefix.Family;
import dev.steer.policy.model.Selector;
import dev.steer.policy.model.Selector.Field;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Predicate;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/**
 * The interpreter's reading of selectors. It compares two by trying values: membership changes only
 * where an entry begins or ends, so those values stand for all.
 */
public final class SelectorMatching {
  private SelectorMatching() {}

  public static boolean matches(Selector selector, Header header) {
    return hasProto(selector, header.proto())
        && hasAddress(selector.src(), header.src())
        && hasAddress(selector.dst(), header.dst())
        && hasPort(selector.srcPort(), header.srcPort())
        && hasPort(selector.dstPort(), header.dstPort());
  }

  /** Whether the outer selector matches all that the inner does. The inner matches something. */
  static boolean isWithin(Selector inner, Selector outer) {
    for (Family family : Family.values()) {
      List<Prefix> sources = addresses(inner.src(), outer.src(), family);
      List<Prefix> destinations = addresses(inner.dst(), outer.dst(), family);
      if (!sources.isEmpty()
          && !destinations.isEmpty()
          && !(sources.stream().allMatch(address -> hasAddress(outer.src(), address))
              && destinations.stream().allMatch(address -> hasAddress(outer.dst(), address)))) {
        return false;
      }
    }
    return IntStream.range(0, 256).allMatch(p -> !hasProto(inner, p) || hasProto(outer, p))
        && portsWithin(inner.srcPort(), outer.srcPort())
        && portsWithin(inner.dstPort(), outer.dstPort());
  }

  private static boolean hasProto(Selector selector, int proto) {
    return has(selector.proto(), entry -> entry == proto)
        && (!selector.hasPorts() || Header.hasPorts(proto));
  }

  private static boolean hasPort(Field<PortRange> field, int port) {
    return has(field, range -> range.contains(port));
  }

  private static boolean hasAddress(Field<Prefix> field, Prefix address) {
    return has(field, prefix -> prefix.contains(address))
        && (field.isAny() || entries(field).anyMatch(entry -> entry.family() == address.family()));
  }

  private static <T> boolean has(Field<T> field, Predicate<T> hit) {
    return (field.plain().isEmpty() || field.plain().stream().anyMatch(hit))
        && field.negated().stream().noneMatch(hit);
  }

  private static boolean portsWithin(Field<PortRange> inner, Field<PortRange> outer) {
    return Stream.concat(entries(inner), entries(outer))
        .flatMap(range -> Stream.of(0, range.low(), Math.min(range.high() + 1, PortRange.MAX)))
        .allMatch(port -> !hasPort(inner, port) || hasPort(outer, port));
  }

  /** The addresses worth trying that the inner field has. */
  private static List<Prefix> addresses(Field<Prefix> inner, Field<Prefix> outer, Family family) {
    List<Prefix> addresses = new ArrayList<>(List.of(new Prefix(family, 0, 0, family.bits())));
    for (Prefix entry : Stream.concat(entries(inner), entries(outer)).toList()) {
      if (entry.family() == family) {
        long after =
            family == Family.IPV4 ? (entry.lastLo() + 1) & 0xffffffffL : entry.lastLo() + 1;
        long carry = entry.lastLo() == -1 ? 1 : 0;
        addresses.add(new Prefix(family, entry.hi(), entry.lo(), family.bits()));
        addresses.add(new Prefix(family, entry.lastHi() + carry, after, family.bits()));
      }
    }
    addresses.removeIf(address -> !hasAddress(inner, address));
    return addresses;
  }

  private static <T> Stream<T> entries(Field<T> field) {
    return Stream.concat(field.plain().stream(), field.negated().stream());
  }
}
