package dev.steer.policy.headerspace;

import dev.steer.policy.model.Criterion;
import dev.steer.policy.model.Header;
import dev.steer.policy.model.Interval;
import dev.steer.policy.model.MatchField;
import dev.steer.policy.model.MatchFields;
import dev.steer.policy.model.PortRange;
import dev.steer.policy.model.Prefix;
import dev.steer.policy.model.Prefix.Family;
import dev.steer.policy.model.Protocols;
import dev.steer.policy.model.Selector;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** Translates between the document's selectors and headers, and spaces. */
public final class HeaderSpaces {
  private static final Ranges WITH_PORTS = Axis.PROTO.anyOf(List.of(Protocols.TCP, Protocols.UDP));

  private static final Ranges USABLE_PORTS = Ranges.numbers(1, PortRange.MAX, Axis.SRC_PORT.bits());

  /** By family and then by field, the protocols that have the field. */
  private static final List<List<Ranges>> PROTOCOLS =
      Arrays.stream(Family.values()).map(HeaderSpaces::protocols).toList();

  /** What is switched as on a plain LAN whatever the policies say: IGMP and DHCP broadcasts. */
  public static final List<HeaderSpace> PLAIN_LAN =
      List.of(
          all(Family.IPV4).with(Axis.PROTO, Axis.PROTO.only(Protocols.IGMP)),
          dhcp(68, "255.255.255.255", 67),
          dhcp(67, "255.255.255.255", 68),
          dhcp(546, "ff02::1:2", 547));

  private static final HeaderSpace USUAL_IPV4 =
      of(Header.parse("tcp 192.0.2.1:40000 198.51.100.1:80"));
  private static final HeaderSpace USUAL_IPV6 =
      of(Header.parse("tcp [2001:db8::1]:40000 [2001:db8::2]:80"));

  private HeaderSpaces() {}

  /**
   * A selector's packets from every ingress class: one space for each family in which it has any.
   */
  public static List<HeaderSpace> of(Selector selector) {
    List<HeaderSpace> spaces = new ArrayList<>(2);
    for (Family family : Family.values()) {
      HeaderSpace space = of(selector, family, spaces.isEmpty() ? HeaderSpace.ALL : spaces.get(0));
      if (space != null) {
        spaces.add(space);
      }
    }
    return spaces;
  }

  /**
   * Null if there are no such packets. To save memory, sets that equal {@code like}'s are shared.
   */
  private static @Nullable HeaderSpace of(Selector selector, Family family, HeaderSpace like) {
    Ranges[] sides = new Ranges[HeaderSpace.AXES];
    Arrays.fill(sides, Ranges.ALL);
    sides[Axis.FAMILY.index()] = Axis.FAMILY.only(family.ordinal());
    Ranges protocols = Ranges.ALL;
    for (Criterion<?> criterion : selector.criteria()) {
      Ranges values = values(criterion, family);
      if (values.isEmpty()) {
        return null;
      }
      int field = MatchFields.indexOf(criterion.field());
      int axis = Axis.FIRST_FIELD + field;
      sides[axis] = values.equals(like.side(axis)) ? like.side(axis) : values;
      protocols = protocols.and(PROTOCOLS.get(family.ordinal()).get(field));
    }
    sides[Axis.PROTO.index()] = sides[Axis.PROTO.index()].and(protocols);
    return sides[Axis.PROTO.index()].isEmpty() ? null : new HeaderSpace(sides);
  }

  /** One header from every ingress class. */
  public static HeaderSpace of(Header header) {
    HeaderSpace packet =
        all(header.src().family())
            .with(Axis.PROTO, Axis.PROTO.only(header.proto()))
            .with(Axis.SRC, addresses(header.src()))
            .with(Axis.DST, addresses(header.dst()))
            .with(Axis.SRC_PORT, Axis.SRC_PORT.only(header.srcPort()))
            .with(Axis.DST_PORT, Axis.DST_PORT.only(header.dstPort()));
    for (MatchField<?> field : MatchFields.EXTRA) {
      packet = packet.with(Axis.of(field), Axis.of(field).only(header.get(field)));
    }
    return packet;
  }

  /** The values that a criterion allows its field in one family. */
  public static <T> Ranges values(Criterion<T> criterion, Family family) {
    if (!criterion.appliesTo(family)) {
      return Ranges.NONE;
    }
    MatchField<T> field = criterion.field();
    Ranges plain =
        criterion.plain().isEmpty() ? Ranges.ALL : union(field, criterion.plain(), family);
    return criterion.negated().isEmpty()
        ? plain
        : plain.minus(union(field, criterion.negated(), family));
  }

  /** The header of a space that holds one packet. */
  public static Header header(HeaderSpace packet) {
    Family family = family(packet);
    int proto = packet.number(Axis.PROTO);
    boolean ports = Header.hasPorts(proto);
    Map<MatchField<?>, Integer> extra = new HashMap<>();
    for (MatchField<?> field : MatchFields.EXTRA) {
      if (field.existsIn(family, proto)) {
        extra.put(field, packet.number(Axis.of(field)));
      }
    }
    return new Header(
        proto,
        prefix(family, packet.side(Axis.SRC).first(), family.bits()),
        ports ? packet.number(Axis.SRC_PORT) : 0,
        prefix(family, packet.side(Axis.DST).first(), family.bits()),
        ports ? packet.number(Axis.DST_PORT) : 0,
        extra);
  }

  public static Family family(HeaderSpace space) {
    return space.number(Axis.FAMILY) == 0 ? Family.IPV4 : Family.IPV6;
  }

  private static Prefix prefix(Family family, FieldValue first, int length) {
    return family == Family.IPV4
        ? new Prefix(family, 0, first.number(family.bits()), length)
        : new Prefix(family, first.hi(), first.lo(), length);
  }

  /** One packet of a space, as ordinary-looking as the space allows. */
  static HeaderSpace sample(HeaderSpace space) {
    Family family = family(space);
    HeaderSpace usual = family == Family.IPV4 ? USUAL_IPV4 : USUAL_IPV6;
    Ranges[] sides = new Ranges[HeaderSpace.AXES];
    for (Axis axis : Axis.ALL) {
      Ranges side = space.side(axis);
      FieldValue key = usual.side(axis).first();
      if (!side.meets(key, key)) {
        key = side.first();
        if (axis == Axis.SRC || axis == Axis.DST) {
          FieldValue host = key.filled(family.bits()).next();
          key = side.meets(host, host) ? host : key;
        } else if (axis == Axis.PROTO && side.meets(WITH_PORTS)) {
          key = side.and(WITH_PORTS).first();
        } else if ((axis == Axis.SRC_PORT || axis == Axis.DST_PORT) && side.meets(USABLE_PORTS)) {
          key = side.and(USABLE_PORTS).first();
        }
      }
      sides[axis.index()] = Ranges.between(key, key);
    }
    return new HeaderSpace(sides);
  }

  private static HeaderSpace all(Family family) {
    return HeaderSpace.ALL.with(Axis.FAMILY, Axis.FAMILY.only(family.ordinal()));
  }

  private static List<Ranges> protocols(Family family) {
    return MatchFields.ALL.stream()
        .map(field -> field.protocols(family))
        .map(some -> some.isEmpty() ? Ranges.ALL : Axis.PROTO.anyOf(some))
        .toList();
  }

  private static HeaderSpace dhcp(int srcPort, String dst, int dstPort) {
    return of(Selector.of(
            Criterion.of(MatchFields.PROTO, Protocols.UDP),
            Criterion.of(MatchFields.DST, Prefix.parse(dst)),
            Criterion.of(MatchFields.SRC_PORT, PortRange.of(srcPort)),
            Criterion.of(MatchFields.DST_PORT, PortRange.of(dstPort))))
        .get(0);
  }

  private static Ranges addresses(Prefix prefix) {
    return Ranges.of(Interval.of(prefix), prefix.family().bits());
  }

  private static <T> Ranges union(MatchField<T> field, List<T> entries, Family family) {
    int bits = field.bits(family);
    List<Ranges> sets = new ArrayList<>(entries.size());
    for (T entry : entries) {
      if (field.appliesTo(entry, family)) {
        for (Interval values : field.values(entry, family)) {
          boolean single = field.isNumber() && values.firstLo() == values.lastLo();
          sets.add(single ? Axis.of(field).only((int) values.firstLo()) : Ranges.of(values, bits));
        }
      }
    }
    return Ranges.union(sets);
  }
}
