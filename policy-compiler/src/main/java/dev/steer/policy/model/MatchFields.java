package dev.steer.policy.model;

import java.util.List;

/** The fields that {@code match} can test. */
public final class MatchFields {
  public static final MatchField<Integer> PROTO = new ProtocolField();
  public static final MatchField<Prefix> SRC = new AddressField(true);
  public static final MatchField<Prefix> DST = new AddressField(false);
  public static final MatchField<PortRange> SRC_PORT = new PortField(true);
  public static final MatchField<PortRange> DST_PORT = new PortField(false);

  /** Add a new field at the end: this order decides the order of rules, and so their flows. */
  public static final List<MatchField<?>> ALL = List.of(PROTO, SRC, DST, SRC_PORT, DST_PORT);

  /** The fields after the five-tuple, which a {@link Header} holds by name. */
  public static final List<MatchField<?>> EXTRA = ALL.subList(5, ALL.size());

  public static final List<String> KEYS = ALL.stream().map(MatchField::key).toList();

  private MatchFields() {}

  /** The field's place in {@link #ALL}. */
  public static int indexOf(MatchField<?> field) {
    return ALL.indexOf(field);
  }
}
