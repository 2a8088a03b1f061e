package dev.steer.policy.model;

import dev.steer.policy.model.Prefix.Family;
import java.util.Comparator;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** {@code src} and {@code dst}: IPv4 or IPv6 addresses and prefixes. */
final class AddressField implements MatchField<Prefix> {
  private static final Comparator<Prefix> ORDER =
      Comparator.comparing(Prefix::family)
          .thenComparing(Prefix::hi, Long::compareUnsigned)
          .thenComparing(Prefix::lo, Long::compareUnsigned)
          .thenComparingInt(Prefix::length);

  private final boolean source;

  AddressField(boolean source) {
    this.source = source;
  }

  @Override
  public String key() {
    return source ? "src" : "dst";
  }

  @Override
  public int bits(Family family) {
    return family.bits();
  }

  @Override
  public Prefix parse(String text) {
    return Prefix.parse(text);
  }

  @Override
  public Object written(Prefix entry) {
    return entry.toString();
  }

  @Override
  public Comparator<Prefix> order() {
    return ORDER;
  }

  @Override
  public boolean matches(Prefix entry, Header packet) {
    return entry.contains(source ? packet.src() : packet.dst());
  }

  @Override
  public List<Interval> values(Prefix entry, Family family) {
    return List.of(Interval.of(entry));
  }

  @Override
  public String oxmField(Family family, @Nullable Integer proto) {
    if (family == Family.IPV4) {
      return source ? "IPV4_SRC" : "IPV4_DST";
    }
    return source ? "IPV6_SRC" : "IPV6_DST";
  }

  @Override
  public boolean isMaskable() {
    return true;
  }

  @Override
  public boolean appliesTo(Prefix entry, Family family) {
    return entry.family() == family;
  }

  @Override
  public MatchField<Prefix> inReply() {
    return source ? MatchFields.DST : MatchFields.SRC;
  }
}
