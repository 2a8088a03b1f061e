package dev.steer.policy.headerspace;

import dev.steer.policy.model.MatchField;
import dev.steer.policy.model.MatchFields;
import dev.steer.policy.model.Prefix.Family;
import java.util.Arrays;
import java.util.List;
import java.util.stream.Stream;

/** One dimension of the header space: where a packet enters, its family, or a match field. */
public final class Axis {
  /** The number of the ingress class. */
  public static final Axis INGRESS = new Axis("ingress", 0, 32);

  /** A second ingress class, for questions about two frames with one header. */
  public static final Axis PEER = new Axis("peer", 1, 32);

  public static final Axis FAMILY = new Axis("family", 2, 1);

  /** The index of the first match field's axis. The others follow in the order of their fields. */
  static final int FIRST_FIELD = 3;

  public static final List<Axis> ALL =
      Stream.concat(Stream.of(INGRESS, PEER, FAMILY), MatchFields.ALL.stream().map(Axis::new))
          .toList();

  public static final Axis PROTO = of(MatchFields.PROTO);
  public static final Axis SRC = of(MatchFields.SRC);
  public static final Axis DST = of(MatchFields.DST);
  public static final Axis SRC_PORT = of(MatchFields.SRC_PORT);
  public static final Axis DST_PORT = of(MatchFields.DST_PORT);

  private final String name;
  private final int index;
  private final int bits;

  /** Every single number of a narrow axis. Most spaces have one of a few, and can share it. */
  private final Ranges[] singles;

  private Axis(MatchField<?> field) {
    this(field.key(), FIRST_FIELD + MatchFields.indexOf(field), field.bits(Family.IPV6));
  }

  private Axis(String name, int index, int bits) {
    this.name = name;
    this.index = index;
    this.bits = bits;
    singles = new Ranges[bits <= Byte.SIZE ? 1 << bits : 0];
    Arrays.setAll(singles, number -> Ranges.numbers(number, number, bits));
  }

  public static Axis of(MatchField<?> field) {
    return ALL.get(FIRST_FIELD + MatchFields.indexOf(field));
  }

  int index() {
    return index;
  }

  public int bits() {
    return bits;
  }

  /** The set of that one number. */
  public Ranges only(int number) {
    return number < singles.length ? singles[number] : Ranges.numbers(number, number, bits);
  }

  /** The set of those numbers. */
  public Ranges anyOf(List<Integer> numbers) {
    return Ranges.union(numbers.stream().map(this::only).toList());
  }

  @Override
  public String toString() {
    return name;
  }
}
