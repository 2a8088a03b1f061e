package dev.steer.policy.headerspace;

import dev.steer.policy.model.Header;
import dev.steer.policy.model.PortRange;
import dev.steer.policy.model.Prefix;
import dev.steer.policy.model.Prefix.Family;
import dev.steer.policy.model.Protocols;
import dev.steer.policy.model.Selector;
import dev.steer.policy.model.Selector.Field;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Function;

/** Translates between the document's selectors and headers, and boxes. */
public final class HeaderSpaces {
  private static final Ranges WITH_PORTS =
      Ranges.union(List.of(Axis.PROTO.only(Protocols.TCP), Axis.PROTO.only(Protocols.UDP)));

  private static final Ranges USABLE_PORTS = Ranges.numbers(1, PortRange.MAX, Axis.SRC_PORT.bits());
  private static final HeaderSpace IPV4 = HeaderSpace.ALL.with(Axis.FAMILY, Axis.FAMILY.only(0));

  /** What is switched as on a plain LAN whatever the policies say: IGMP and DHCP broadcasts. */
  public static final List<HeaderSpace> PLAIN_LAN =
      List.of(
          IPV4.with(Axis.PROTO, Axis.PROTO.only(Protocols.IGMP)),
          dhcp(68, "255.255.255.255", 67),
          dhcp(67, "255.255.255.255", 68),
          dhcp(546, "ff02::1:2", 547));

  private static final HeaderSpace USUAL_IPV4 =
      of(Header.parse("tcp 192.0.2.1:40000 198.51.100.1:80"));
  private static final HeaderSpace USUAL_IPV6 =
      of(Header.parse("tcp [2001:db8::1]:40000 [2001:db8::2]:80"));

  private HeaderSpaces() {}

  /** A selector's packets from every start: one box for each family in which it has any. */
  public static List<HeaderSpace> of(Selector selector) {
    Ranges protocols = set(selector.proto(), Axis.PROTO::only);
    Ranges usable = selector.hasPorts() ? protocols.and(WITH_PORTS) : protocols;
    Ranges srcPorts = set(selector.srcPort(), HeaderSpaces::ports);
    Ranges dstPorts = set(selector.dstPort(), HeaderSpaces::ports);
    List<HeaderSpace> boxes = new ArrayList<>(2);
    for (Family family : Family.values()) {
      HeaderSpace box =
          new HeaderSpace(
              Ranges.ALL,
              Ranges.ALL,
              Axis.FAMILY.only(family.ordinal()),
              usable,
              addresses(selector.src(), family),
              addresses(selector.dst(), family),
              srcPorts,
              dstPorts);
      if (!box.isEmpty()) {
        boxes.add(box);
      }
    }
    return boxes;
  }

  /** One header from every start. */
  public static HeaderSpace of(Header header) {
    return HeaderSpace.ALL
        .with(Axis.FAMILY, Axis.FAMILY.only(header.src().family().ordinal()))
        .with(Axis.PROTO, Axis.PROTO.only(header.proto()))
        .with(Axis.SRC, addresses(header.src()))
        .with(Axis.DST, addresses(header.dst()))
        .with(Axis.SRC_PORT, Axis.SRC_PORT.only(header.srcPort()))
        .with(Axis.DST_PORT, Axis.DST_PORT.only(header.dstPort()));
  }

  /** The header of a box that holds one packet. */
  public static Header header(HeaderSpace packet) {
    Family family = family(packet);
    int proto = packet.number(Axis.PROTO);
    boolean ports = Header.hasPorts(proto);
    return new Header(
        proto,
        prefix(family, packet.side(Axis.SRC).first(), family.bits()),
        ports ? packet.number(Axis.SRC_PORT) : 0,
        prefix(family, packet.side(Axis.DST).first(), family.bits()),
        ports ? packet.number(Axis.DST_PORT) : 0);
  }

  public static Family family(HeaderSpace box) {
    return box.number(Axis.FAMILY) == 0 ? Family.IPV4 : Family.IPV6;
  }

  public static Prefix prefix(Family family, FieldValue first, int length) {
    return family == Family.IPV4
        ? new Prefix(family, 0, first.number(family.bits()), length)
        : new Prefix(family, first.hi(), first.lo(), length);
  }

  /** One packet of a box, as ordinary-looking as the box allows. */
  static HeaderSpace sample(HeaderSpace box) {
    Family family = family(box);
    HeaderSpace usual = family == Family.IPV4 ? USUAL_IPV4 : USUAL_IPV6;
    Ranges[] sides = new Ranges[HeaderSpace.AXES];
    for (Axis axis : Axis.values()) {
      Ranges side = box.side(axis);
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
      sides[axis.ordinal()] = Ranges.between(key, key);
    }
    return new HeaderSpace(sides);
  }

  private static HeaderSpace dhcp(int srcPort, String dst, int dstPort) {
    Prefix everyone = Prefix.parse(dst);
    return of(new Header(Protocols.UDP, everyone, srcPort, everyone, dstPort))
        .with(Axis.SRC, Ranges.ALL);
  }

  private static Ranges addresses(Field<Prefix> field, Family family) {
    if (field.isAny()) {
      return Ranges.ALL;
    }
    List<Prefix> deciding = field.plain().isEmpty() ? field.negated() : field.plain();
    for (Prefix named : deciding) {
      if (named.family() == family) {
        return set(field, prefix -> prefix.family() == family ? addresses(prefix) : Ranges.NONE);
      }
    }
    return Ranges.NONE;
  }

  private static Ranges addresses(Prefix prefix) {
    return Ranges.prefix(
        prefix.family() == Family.IPV4
            ? FieldValue.of(prefix.lo(), Family.IPV4.bits())
            : new FieldValue(prefix.hi(), prefix.lo()),
        prefix.length());
  }

  private static Ranges ports(PortRange range) {
    return Ranges.numbers(range.low(), range.high(), Axis.SRC_PORT.bits());
  }

  private static <T> Ranges set(Field<T> field, Function<T, Ranges> values) {
    Ranges plain = field.plain().isEmpty() ? Ranges.ALL : union(field.plain(), values);
    return field.negated().isEmpty() ? plain : plain.minus(union(field.negated(), values));
  }

  private static <T> Ranges union(List<T> entries, Function<T, Ranges> values) {
    return entries.size() == 1
        ? values.apply(entries.get(0))
        : Ranges.union(entries.stream().map(values).toList());
  }
}
