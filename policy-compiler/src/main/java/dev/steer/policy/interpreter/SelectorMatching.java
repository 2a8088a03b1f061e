package dev.steer.policy.interpreter;

import dev.steer.policy.model.Criterion;
import dev.steer.policy.model.Header;
import dev.steer.policy.model.Interval;
import dev.steer.policy.model.MatchField;
import dev.steer.policy.model.MatchFields;
import dev.steer.policy.model.Prefix.Family;
import dev.steer.policy.model.Selector;
import java.math.BigInteger;
import java.util.List;
import java.util.function.Predicate;
import java.util.stream.Stream;

/**
 * The interpreter's reading of selectors, which shares none of the compiler's set arithmetic. It
 * compares two selectors by trying values: membership changes only where an entry begins or ends,
 * so those values stand for all.
 */
public final class SelectorMatching {
  private SelectorMatching() {}

  public static boolean matches(Selector selector, Header header) {
    return selector.criteria().stream().allMatch(criterion -> matches(criterion, header));
  }

  private static <T> boolean matches(Criterion<T> criterion, Header header) {
    MatchField<T> field = criterion.field();
    Family family = header.src().family();
    return field.existsIn(family, header.proto())
        && accepts(criterion, family, entry -> field.matches(entry, header));
  }

  /** Whether the outer selector matches every packet that the inner one does. */
  static boolean isWithin(Selector inner, Selector outer) {
    for (Family family : Family.values()) {
      boolean empty = false;
      boolean within = true;
      for (MatchField<?> field : MatchFields.ALL) {
        List<BigInteger> values =
            boundaries(field, family, inner, outer)
                .filter(value -> allows(inner, field, family, value))
                .toList();
        empty |= values.isEmpty();
        within &= values.stream().allMatch(value -> allows(outer, field, family, value));
      }
      if (!empty && !within) {
        return false;
      }
    }
    return true;
  }

  /** The values at which either selector may begin or cease to match. */
  private static <T> Stream<BigInteger> boundaries(
      MatchField<T> field, Family family, Selector a, Selector b) {

    Stream<BigInteger> edges =
        Stream.concat(entries(a.get(field)), entries(b.get(field)))
            .filter(entry -> field.appliesTo(entry, family))
            .flatMap(entry -> field.values(entry, family).stream())
            .flatMap(values -> Stream.of(values.first(), values.last().add(BigInteger.ONE)));
    if (field.equals(MatchFields.PROTO)) {
      Stream<BigInteger> required =
          MatchFields.ALL.stream()
              .flatMap(other -> other.protocols(family).stream())
              .flatMap(proto -> Stream.of(proto, proto + 1))
              .map(BigInteger::valueOf);
      edges = Stream.concat(edges, required);
    }
    return Stream.concat(Stream.of(BigInteger.ZERO), edges)
        .filter(value -> value.bitLength() <= field.bits(family));
  }

  private static <T> boolean allows(
      Selector selector, MatchField<T> field, Family family, BigInteger value) {
    if (field.equals(MatchFields.PROTO)
        && !selector.criteria().stream()
            .allMatch(it -> it.field().existsIn(family, value.intValue()))) {
      return false;
    }
    Predicate<Interval> holds =
        values -> values.first().compareTo(value) <= 0 && value.compareTo(values.last()) <= 0;
    return accepts(
        selector.get(field), family, entry -> field.values(entry, family).stream().anyMatch(holds));
  }

  /** Whether a value passes a criterion, given which entries name that value. */
  private static <T> boolean accepts(Criterion<T> criterion, Family family, Predicate<T> names) {
    Predicate<T> applies = entry -> criterion.field().appliesTo(entry, family);
    return criterion.isAny()
        || (entries(criterion).anyMatch(applies)
            && (criterion.plain().isEmpty()
                || criterion.plain().stream().anyMatch(applies.and(names)))
            && criterion.negated().stream().noneMatch(applies.and(names)));
  }

  private static <T> Stream<T> entries(Criterion<T> criterion) {
    return Stream.concat(criterion.plain().stream(), criterion.negated().stream());
  }
}
