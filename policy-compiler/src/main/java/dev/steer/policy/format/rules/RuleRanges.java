package dev.steer.policy.format.rules;

import static java.math.BigInteger.ONE;
import static java.math.BigInteger.ZERO;

import dev.steer.policy.model.PortRange;
import dev.steer.policy.model.Prefix;
import dev.steer.policy.model.Prefix.Family;
import java.math.BigInteger;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;

/**
 * An exact set of ports and addresses. All lie on one number line, since a rule file's variable can
 * hold either: ports from 0, IPv4 from 2^32 and IPv6 from 2^128.
 *
 * @param spans in order, with gaps between them
 */
record RuleRanges(List<Span> spans) {
  static final RuleRanges NONE = new RuleRanges(List.of());
  static final RuleRanges PORTS = of(new PortRange(0, PortRange.MAX));
  static final RuleRanges IPV4 = of(new Prefix(Family.IPV4, 0, 0, 0));
  static final RuleRanges IPV6 = of(new Prefix(Family.IPV6, 0, 0, 0));
  static final RuleRanges ADDRESSES = union(List.of(IPV4, IPV6));
  static final RuleRanges ALL = union(List.of(PORTS, ADDRESSES));

  /** The numbers from {@code start} up to, and without, {@code end}. */
  record Span(BigInteger start, BigInteger end) {}

  static RuleRanges of(PortRange range) {
    return of(BigInteger.valueOf(range.low()), BigInteger.valueOf(range.high() + 1));
  }

  static RuleRanges of(Prefix prefix) {
    int bits = prefix.family().bits();
    byte[] address = ByteBuffer.allocate(16).putLong(prefix.hi()).putLong(prefix.lo()).array();
    BigInteger start = new BigInteger(1, address).setBit(bits);
    return of(start, start.add(ONE.shiftLeft(bits - prefix.length())));
  }

  private static RuleRanges of(BigInteger start, BigInteger end) {
    return new RuleRanges(List.of(new Span(start, end)));
  }

  static RuleRanges union(List<RuleRanges> sets) {
    List<Span> all = new ArrayList<>();
    sets.forEach(set -> all.addAll(set.spans));
    all.sort(Comparator.comparing(Span::start));
    List<Span> merged = new ArrayList<>();
    for (Span next : all) {
      int last = merged.size() - 1;
      if (last >= 0 && merged.get(last).end.compareTo(next.start) >= 0) {
        merged.set(last, new Span(merged.get(last).start, merged.get(last).end.max(next.end)));
      } else {
        merged.add(next);
      }
    }
    return new RuleRanges(merged);
  }

  RuleRanges and(RuleRanges other) {
    List<Span> shared = new ArrayList<>();
    for (int i = 0, j = 0; i < spans.size() && j < other.spans.size(); ) {
      Span mine = spans.get(i);
      Span theirs = other.spans.get(j);
      Span both = new Span(mine.start.max(theirs.start), mine.end.min(theirs.end));
      if (both.start.compareTo(both.end) < 0) {
        shared.add(both);
      }
      if (both.end.equals(mine.end)) {
        i++;
      } else {
        j++;
      }
    }
    return new RuleRanges(shared);
  }

  RuleRanges minus(RuleRanges other) {
    List<Span> gaps = new ArrayList<>();
    BigInteger start = ZERO;
    for (Span span : other.spans) {
      gaps.add(new Span(start, span.start));
      start = span.end;
    }
    gaps.add(new Span(start, ONE.shiftLeft(129)));
    return and(new RuleRanges(gaps));
  }

  boolean isEmpty() {
    return spans.isEmpty();
  }

  boolean meets(RuleRanges other) {
    return !and(other).isEmpty();
  }

  /** The whole of each kind that the set has a part of: ports, IPv4 and IPv6. */
  RuleRanges kinds() {
    return union(List.of(PORTS, IPV4, IPV6).stream().filter(this::meets).toList());
  }

  /** The entries of a selector's field for these ports or addresses; none if it is all of them. */
  List<String> entries() {
    if (equals(PORTS) || equals(ADDRESSES)) {
      return List.of();
    }
    RuleRanges kinds = kinds();
    List<String> plain = cover();
    RuleRanges hull = kinds.equals(PORTS) || kinds.equals(ADDRESSES) ? kinds : hull();
    RuleRanges holes = hull.minus(this);
    boolean implied = hull.equals(holes.kinds());
    List<String> excluding = new ArrayList<>(implied ? List.of() : hull.cover());
    holes.cover().forEach(hole -> excluding.add("!" + hole));
    return excluding.size() < plain.size() ? excluding : plain;
  }

  /** The smallest network that holds these addresses of one family. */
  private RuleRanges hull() {
    BigInteger first = spans.get(0).start;
    int free = first.xor(spans.get(spans.size() - 1).end.subtract(ONE)).bitLength();
    BigInteger start = first.shiftRight(free).shiftLeft(free);
    return of(start, start.add(ONE.shiftLeft(free)));
  }

  private List<String> cover() {
    List<String> entries = new ArrayList<>();
    for (Span span : spans) {
      if (span.start.bitLength() <= 16) {
        entries.add(new PortRange(span.start.intValue(), span.end.intValue() - 1).toString());
        continue;
      }
      Family family = span.start.bitLength() == 33 ? Family.IPV4 : Family.IPV6;
      for (BigInteger next = span.start; next.compareTo(span.end) < 0; ) {
        int free = Math.min(next.getLowestSetBit(), span.end.subtract(next).bitLength() - 1);
        BigInteger address = next.clearBit(family.bits());
        long hi = address.shiftRight(64).longValue();
        entries.add(new Prefix(family, hi, address.longValue(), family.bits() - free).toString());
        next = next.add(ONE.shiftLeft(free));
      }
    }
    return entries;
  }
}
