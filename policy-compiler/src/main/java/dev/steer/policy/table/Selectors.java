package dev.steer.policy.table;

import dev.steer.policy.model.PortRange;
import dev.steer.policy.model.Prefix;
import dev.steer.policy.model.Protocols;
import dev.steer.policy.model.Selector;
import dev.steer.policy.model.Selector.Field;
import java.util.Comparator;
import java.util.function.Function;

/** Rearranges and prints selectors. */
public final class Selectors {
  private static final int USUAL_LENGTH = 80;
  private static final Comparator<Prefix> PREFIXES =
      Comparator.comparing(Prefix::family)
          .thenComparing(Prefix::hi, Long::compareUnsigned)
          .thenComparing(Prefix::lo, Long::compareUnsigned)
          .thenComparingInt(Prefix::length);
  private static final Comparator<PortRange> PORTS =
      Comparator.comparingInt(PortRange::low).thenComparingInt(PortRange::high);

  private Selectors() {}

  /** The selector of the replies. */
  public static Selector swapped(Selector of) {
    return new Selector(of.proto(), of.dst(), of.src(), of.dstPort(), of.srcPort());
  }

  /** The selector with its lists in order, so that the order they were written in is lost. */
  public static Selector sorted(Selector of) {
    return new Selector(
        sorted(of.proto(), Comparator.naturalOrder()),
        sorted(of.src(), PREFIXES),
        sorted(of.dst(), PREFIXES),
        sorted(of.srcPort(), PORTS),
        sorted(of.dstPort(), PORTS));
  }

  /** Such as "proto=tcp dst=10.0.0.0/24,!10.0.0.1", or "all". */
  static String text(Selector of) {
    StringBuilder text = new StringBuilder(USUAL_LENGTH);
    add(text, "proto", of.proto(), Protocols::name);
    add(text, "src", of.src(), Prefix::toString);
    add(text, "dst", of.dst(), Prefix::toString);
    add(text, "srcPort", of.srcPort(), PortRange::toString);
    add(text, "dstPort", of.dstPort(), PortRange::toString);
    return text.isEmpty() ? "all" : text.substring(1);
  }

  private static <T> Field<T> sorted(Field<T> field, Comparator<T> order) {
    return field.plain().size() <= 1 && field.negated().size() <= 1
        ? field
        : new Field<>(
            field.plain().stream().sorted(order).toList(),
            field.negated().stream().sorted(order).toList());
  }

  private static <T> void add(
      StringBuilder text, String name, Field<T> field, Function<T, String> spelling) {
    if (!field.isAny()) {
      text.append(' ').append(name).append('=');
      field.plain().forEach(value -> text.append(spelling.apply(value)).append(','));
      field.negated().forEach(value -> text.append('!').append(spelling.apply(value)).append(','));
      text.setLength(text.length() - 1);
    }
  }
}
