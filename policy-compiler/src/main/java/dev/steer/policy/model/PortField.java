package dev.steer.policy.model;

import dev.steer.policy.model.Prefix.Family;
import java.util.Comparator;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** {@code srcPort} and {@code dstPort}: TCP or UDP ports and ranges of them. */
final class PortField implements MatchField<PortRange> {
  private static final List<Integer> PROTOCOLS = List.of(Protocols.TCP, Protocols.UDP);
  private static final Comparator<PortRange> ORDER =
      Comparator.comparingInt(PortRange::low).thenComparingInt(PortRange::high);

  private final boolean source;

  PortField(boolean source) {
    this.source = source;
  }

  @Override
  public String key() {
    return source ? "srcPort" : "dstPort";
  }

  @Override
  public int bits(Family family) {
    return 16;
  }

  @Override
  public PortRange parse(String text) {
    return PortRange.parse(text);
  }

  @Override
  public Object written(PortRange entry) {
    return entry.low() == entry.high() ? entry.low() : entry.toString();
  }

  @Override
  public Comparator<PortRange> order() {
    return ORDER;
  }

  @Override
  public boolean matches(PortRange entry, Header packet) {
    return entry.contains(source ? packet.srcPort() : packet.dstPort());
  }

  @Override
  public List<Interval> values(PortRange entry, Family family) {
    return List.of(Interval.of(entry.low(), entry.high()));
  }

  @Override
  public String oxmField(Family family, @Nullable Integer proto) {
    if (proto != null && proto == Protocols.TCP) {
      return source ? "TCP_SRC" : "TCP_DST";
    }
    return source ? "UDP_SRC" : "UDP_DST";
  }

  @Override
  public boolean isMaskable() {
    return true;
  }

  @Override
  public List<Integer> protocols(Family family) {
    return PROTOCOLS;
  }

  @Override
  public MatchField<PortRange> inReply() {
    return source ? MatchFields.DST_PORT : MatchFields.SRC_PORT;
  }
}
