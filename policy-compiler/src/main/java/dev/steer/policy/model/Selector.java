package dev.steer.policy.model;

import java.util.List;

/** The packets that a policy is about: those that every field matches. */
public record Selector(
    Field<Integer> proto,
    Field<Prefix> src,
    Field<Prefix> dst,
    Field<PortRange> srcPort,
    Field<PortRange> dstPort) {
  /** All IP traffic. */
  public static final Selector ALL =
      new Selector(Field.any(), Field.any(), Field.any(), Field.any(), Field.any());

  /** Whether a port is named, which confines the selector to TCP and UDP. */
  public boolean hasPorts() {
    return !srcPort.isAny() || !dstPort.isAny();
  }

  /** Matches any plain entry (everything, if there is none) and no negated entry. */
  public record Field<T>(List<T> plain, List<T> negated) {
    private static final Field<?> ANY = new Field<>(List.of(), List.of());

    public Field {
      plain = List.copyOf(plain);
      negated = List.copyOf(negated);
    }

    @SuppressWarnings("unchecked")
    public static <T> Field<T> any() {
      return (Field<T>) ANY;
    }

    public static <T> Field<T> of(T value) {
      return new Field<>(List.of(value), List.of());
    }

    public boolean isAny() {
      return plain.isEmpty() && negated.isEmpty();
    }
  }
}
