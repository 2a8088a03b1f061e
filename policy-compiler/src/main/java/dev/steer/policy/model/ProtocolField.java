package dev.steer.policy.model;

import dev.steer.policy.model.Prefix.Family;
import java.util.Comparator;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** {@code proto}: the IP protocol, by name or number. */
final class ProtocolField implements MatchField<Integer> {
  @Override
  public String key() {
    return "proto";
  }

  @Override
  public int bits(Family family) {
    return 8;
  }

  @Override
  public Integer parse(String text) {
    try {
      return Protocols.parse(text);
    } catch (IllegalArgumentException e) {
      String meant = Suggestions.closest(text, Protocols.names()).orElseThrow(() -> e);
      throw new IllegalArgumentException(
          Names.quote(text) + " is not a protocol; did you mean " + Names.quote(meant) + "?", e);
    }
  }

  @Override
  public Object written(Integer entry) {
    String name = Protocols.name(entry);
    return Protocols.names().contains(name) ? name : entry;
  }

  @Override
  public Comparator<Integer> order() {
    return Comparator.naturalOrder();
  }

  @Override
  public boolean matches(Integer entry, Header packet) {
    return entry == packet.proto();
  }

  @Override
  public List<Interval> values(Integer entry, Family family) {
    return List.of(Interval.of(entry, entry));
  }

  @Override
  public String oxmField(Family family, @Nullable Integer proto) {
    return "IP_PROTO";
  }

  @Override
  public boolean isMaskable() {
    return false;
  }

  /** A later IPv6 fragment shows only the fragment header. */
  @Override
  public boolean isInEveryFragment(Family family) {
    return family == Family.IPV4;
  }
}
