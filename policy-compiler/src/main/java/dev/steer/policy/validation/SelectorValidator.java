package dev.steer.policy.validation;

import dev.steer.policy.model.PortRange;
import dev.steer.policy.model.Prefix;
import dev.steer.policy.model.Prefix.Family;
import dev.steer.policy.model.Protocols;
import dev.steer.policy.model.Selector;
import dev.steer.policy.model.Selector.Field;
import java.math.BigInteger;
import java.nio.ByteBuffer;
import java.util.Collections;
import java.util.Comparator;
import java.util.EnumSet;
import java.util.List;
import java.util.Set;
import java.util.TreeMap;
import java.util.function.BiConsumer;
import java.util.function.Function;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Finds the selectors whose own fields rule out every packet, or name ports that cannot exist. */
public final class SelectorValidator {
  private static final String ALL_NEGATED =
      " matches nothing, because its ! entries rule out every value";

  private static final Span ALL_PROTOCOLS = Span.of(0, 255);
  private static final Span ALL_PORTS = Span.of(0, PortRange.MAX);

  private SelectorValidator() {}

  /** The numbers from {@code first} to {@code last}. */
  private record Span(BigInteger first, BigInteger last) {
    static Span of(int first, int last) {
      return new Span(BigInteger.valueOf(first), BigInteger.valueOf(last));
    }

    static Span of(Prefix prefix) {
      return new Span(
          unsigned(prefix.hi(), prefix.lo()), unsigned(prefix.lastHi(), prefix.lastLo()));
    }

    private static BigInteger unsigned(long hi, long lo) {
      return new BigInteger(1, ByteBuffer.allocate(16).putLong(hi).putLong(lo).array());
    }
  }

  /** Reports each contradiction as the key to blame and a message. */
  public static void find(Selector selector, BiConsumer<String, String> report) {
    protocols(selector, report);
    ports("srcPort", selector.srcPort(), report);
    ports("dstPort", selector.dstPort(), report);
    Set<Family> src = families("src", selector.src(), report);
    Set<Family> dst = families("dst", selector.dst(), report);
    if (!src.isEmpty() && !dst.isEmpty() && Collections.disjoint(src, dst)) {
      report.accept(
          "dst",
          (src.contains(Family.IPV4)
                  ? "src is IPv4 and dst is IPv6"
                  : "src is IPv6 and dst is IPv4")
              + ", so nothing matches; use one family for both");
    }
  }

  private static void protocols(Selector selector, BiConsumer<String, String> report) {
    Field<Integer> proto = selector.proto();
    if (!anyLeft(
        proto.plain(), proto.negated(), ALL_PROTOCOLS, number -> Span.of(number, number))) {
      report.accept("proto", "proto" + ALL_NEGATED);
    } else if (selector.hasPorts()) {
      String key = selector.dstPort().isAny() ? "srcPort" : "dstPort";
      Integer portless = firstPortless(proto.plain());
      if (portless != null) {
        report.accept(
            key,
            key
                + " works only with tcp and udp, not with "
                + Protocols.name(portless)
                + "; remove it, or give that protocol a policy of its own");
      } else if (proto.negated().containsAll(List.of(Protocols.TCP, Protocols.UDP))) {
        report.accept(key, key + " works only with tcp and udp, and proto rules out both");
      }
    }
  }

  private static @Nullable Integer firstPortless(List<Integer> protocols) {
    for (Integer number : protocols) {
      if (number != Protocols.TCP && number != Protocols.UDP) {
        return number;
      }
    }
    return null;
  }

  private static void ports(String key, Field<PortRange> field, BiConsumer<String, String> report) {
    if (!anyLeft(
        field.plain(), field.negated(), ALL_PORTS, range -> Span.of(range.low(), range.high()))) {
      report.accept(key, key + ALL_NEGATED);
    }
  }

  /** The families in which the field matches some address. */
  private static Set<Family> families(
      String key, Field<Prefix> field, BiConsumer<String, String> report) {
    if (field.plain().size() == 1 && field.negated().isEmpty()) {
      return EnumSet.of(field.plain().get(0).family());
    }
    Set<Family> families = EnumSet.allOf(Family.class);
    if (!field.isAny()) {
      families.removeIf(family -> !matchesSome(field, family));
    }
    if (families.isEmpty()) {
      report.accept(key, key + ALL_NEGATED + " in its address family");
    }
    return families;
  }

  private static boolean matchesSome(Field<Prefix> field, Family family) {
    List<Prefix> plain = only(family, field.plain());
    List<Prefix> negated = only(family, field.negated());
    boolean named = !(field.plain().isEmpty() ? negated : plain).isEmpty();
    return named
        && (negated.isEmpty()
            || anyLeft(plain, negated, Span.of(new Prefix(family, 0, 0, 0)), Span::of));
  }

  private static List<Prefix> only(Family family, List<Prefix> prefixes) {
    return prefixes.isEmpty()
        ? prefixes
        : prefixes.stream().filter(prefix -> prefix.family() == family).toList();
  }

  /** Whether the negated entries leave any of the plain ones, or of {@code all} without those. */
  private static <T> boolean anyLeft(
      List<T> plain, List<T> negated, Span all, Function<T, Span> span) {
    if (negated.isEmpty()) {
      return true;
    }
    TreeMap<BigInteger, BigInteger> covered = new TreeMap<>();
    for (Span next :
        negated.stream().map(span).sorted(Comparator.comparing(Span::first)).toList()) {
      var previous = covered.lastEntry();
      boolean joins =
          previous != null && previous.getValue().add(BigInteger.ONE).compareTo(next.first()) >= 0;
      covered.merge(joins ? covered.lastKey() : next.first(), next.last(), BigInteger::max);
    }
    return (plain.isEmpty() ? Stream.of(all) : plain.stream().map(span))
        .anyMatch(
            wanted -> {
              var cover = covered.floorEntry(wanted.first());
              return cover == null || cover.getValue().compareTo(wanted.last()) < 0;
            });
  }
}
