package dev.steer.apps.pipeline.dsl;

import dev.steer.apps.pipeline.spec.Cookies;
import dev.steer.apps.pipeline.spec.Registers;
import dev.steer.core.flow.Field;
import dev.steer.core.flow.Match;
import dev.steer.core.flow.Slice;
import dev.steer.policy.model.Prefix;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;

/** A test on a frame. One with alternatives becomes a flow for each. */
public interface Condition {
  Condition IPV4 = is(Field.ETH_TYPE, 0x0800);
  Condition IPV6 = is(Field.ETH_TYPE, 0x86dd);
  Condition IP = either(IPV4, IPV6);
  Condition TCP = is(Field.IP_PROTO, 6);
  Condition UDP = is(Field.IP_PROTO, 17);
  Condition ICMPV4 = all(IPV4, is(Field.IP_PROTO, 1));
  Condition ICMPV6 = all(IPV6, is(Field.IP_PROTO, 58));
  Condition ICMP = either(ICMPV4, ICMPV6);
  Condition WHOLE = unset(Field.IP_FRAG.slice(0, 1));
  Condition FRAGMENT = all(IP, set(Field.IP_FRAG.slice(0, 1)));
  Condition WHOLE_TCP = all(IP, TCP, WHOLE);

  /** The first segment of a TCP connection: SYN without ACK. */
  Condition SYN = all(WHOLE_TCP, masked(Field.TCP_FLAGS, 0x02, 0x12));

  /** A TCP segment that neither opens nor closes. */
  Condition MIDSTREAM = all(WHOLE_TCP, masked(Field.TCP_FLAGS, 0x10, 0x17));

  Condition RESET = all(WHOLE_TCP, masked(Field.TCP_FLAGS, 0x04, 0x04));
  Condition ICMPV4_ERROR = all(ICMPV4, WHOLE, oneOf(Field.ICMPV4_TYPE, 3, 4, 5, 11, 12));
  Condition ICMPV6_ERROR = all(ICMPV6, WHOLE, oneOf(Field.ICMPV6_TYPE, 1, 2, 3, 4));

  /** The ICMP messages that quote the packet they are about. */
  Condition ICMP_ERROR = either(ICMPV4_ERROR, ICMPV6_ERROR);

  /** The answers to ping, and to the other ICMP queries that conntrack follows. */
  Condition ICMP_REPLY =
      all(
          WHOLE,
          either(
              all(ICMPV4, oneOf(Field.ICMPV4_TYPE, 0, 14, 16, 18)),
              all(ICMPV6, oneOf(Field.ICMPV6_TYPE, 129, 140))));

  /** What finds neighbours and multicast listeners, and is switched as on a plain LAN. */
  Condition NEIGHBOURLY =
      either(
          is(Field.ETH_TYPE, 0x0806),
          all(IPV4, WHOLE, is(Field.IP_PROTO, 2)),
          all(
              ICMPV6,
              WHOLE,
              oneOf(Field.ICMPV6_TYPE, 130, 131, 132, 133, 134, 135, 136, 137, 143)));

  /** Open vSwitch changes nothing in an IP header that is malformed or whose protocol is 0. */
  Condition UNWRITABLE = all(IP, is(Field.IP_PROTO, 0));

  Condition MULTICAST = set(Field.ETH_DST.slice(40, 1));
  Condition TAGGED = set(Registers.TAG_PRESENT);
  Condition UNTAGGED = unset(Registers.TAG_PRESENT);

  Condition CT_NEW = set(Field.CT_STATE.slice(0, 1));
  Condition CT_RELATED = set(Field.CT_STATE.slice(2, 1));
  Condition CT_UNRELATED = unset(Field.CT_STATE.slice(2, 1));
  Condition CT_REPLY = set(Field.CT_STATE.slice(3, 1));
  Condition CT_INVALID = set(Field.CT_STATE.slice(4, 1));
  Condition CT_TRACKED = set(Field.CT_STATE.slice(5, 1));

  /** The classifier has just found no policy for the frame. */
  Condition BY_DEFAULT = is(Registers.POLICY, Cookies.tag(""));

  List<Match> narrow(Match match);

  static Condition is(Field field, long value) {
    return match -> List.of(match.with(field, value));
  }

  static Condition is(Slice slice, long value) {
    return match -> List.of(match.with(slice, value));
  }

  static Condition is(Slice slice, Enum<?> value) {
    return is(slice, value.ordinal());
  }

  static Condition masked(Field field, long value, long mask) {
    return match -> List.of(match.with(field, value, mask));
  }

  /** The source or destination is in a prefix, whose family is tested too. */
  static Condition within(Prefix prefix, boolean source) {
    boolean v4 = prefix.family() == Prefix.Family.IPV4;
    Field field =
        source ? (v4 ? Field.IPV4_SRC : Field.IPV6_SRC) : (v4 ? Field.IPV4_DST : Field.IPV6_DST);
    long maskHi = field.onesHi() & ~(prefix.hi() ^ prefix.lastHi());
    long maskLo = field.onesLo() & ~(prefix.lo() ^ prefix.lastLo());
    Condition address =
        match -> List.of(match.with(field, prefix.hi(), prefix.lo(), maskHi, maskLo));
    return all(v4 ? IPV4 : IPV6, prefix.length() == 0 ? all() : address);
  }

  static Condition set(Slice flag) {
    return is(flag, 1);
  }

  static Condition unset(Slice slice) {
    return is(slice, 0);
  }

  static Condition oneOf(Field field, long... values) {
    return match -> Arrays.stream(values).mapToObj(value -> match.with(field, value)).toList();
  }

  /** Two slices of one width hold different values. Switches compare only with constants. */
  static Condition differ(Slice a, Slice b) {
    return match -> {
      List<Match> matches = new ArrayList<>();
      for (int bit = 0; bit < a.bits(); bit++) {
        for (int value = 0; value < 2; value++) {
          matches.add(
              match
                  .with(a.field().slice(a.offset() + bit, 1), value)
                  .with(b.field().slice(b.offset() + bit, 1), 1 - value));
        }
      }
      return matches;
    };
  }

  static Condition either(Condition... alternatives) {
    return match -> Arrays.stream(alternatives).flatMap(one -> one.narrow(match).stream()).toList();
  }

  static Condition all(Condition... conditions) {
    return match -> {
      List<Match> matches = List.of(match);
      for (Condition condition : conditions) {
        matches =
            matches.size() == 1
                ? condition.narrow(matches.get(0))
                : matches.stream().flatMap(each -> condition.narrow(each).stream()).toList();
      }
      return matches;
    };
  }
}
