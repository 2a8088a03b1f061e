package dev.steer.policy.model;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.StringJoiner;

/**
 * A policy's {@code match}: the packets that meet every criterion.
 *
 * @param criteria at most one for each field, in the order of {@link MatchFields#ALL}; a field that
 *     may have any value has none
 */
public record Selector(List<Criterion<?>> criteria) {
  private static final Comparator<Criterion<?>> BY_FIELD =
      Comparator.comparingInt(criterion -> MatchFields.indexOf(criterion.field()));

  /** All IP traffic. */
  public static final Selector ALL = of();

  public Selector {
    List<Criterion<?>> ordered = new ArrayList<>(criteria);
    ordered.removeIf(Criterion::isAny);
    ordered.sort(BY_FIELD);
    criteria = List.copyOf(ordered);
  }

  public static Selector of(Criterion<?>... criteria) {
    return new Selector(Arrays.asList(criteria));
  }

  /** The criterion for a field, which has no entries if any value will do. */
  @SuppressWarnings("unchecked")
  public <T> Criterion<T> get(MatchField<T> field) {
    for (Criterion<?> criterion : criteria) {
      if (criterion.field().equals(field)) {
        return (Criterion<T>) criterion;
      }
    }
    return new Criterion<>(field, List.of(), List.of());
  }

  /** The selector with this criterion in place of the one for the same field. */
  public Selector with(Criterion<?> criterion) {
    List<Criterion<?>> next = new ArrayList<>(criteria);
    next.removeIf(old -> old.field().equals(criterion.field()));
    next.add(criterion);
    return new Selector(next);
  }

  /** The selector of the replies. */
  public Selector swapped() {
    return new Selector(criteria.stream().<Criterion<?>>map(Criterion::swapped).toList());
  }

  /** The selector with its lists sorted, so that the order they were written in does not count. */
  public Selector sorted() {
    for (Criterion<?> criterion : criteria) {
      if (!criterion.isShort()) {
        return new Selector(criteria.stream().<Criterion<?>>map(Criterion::sorted).toList());
      }
    }
    return this;
  }

  /** Such as "proto=tcp dst=10.0.0.0/24,!10.0.0.1", or "all". */
  @Override
  public String toString() {
    StringJoiner text = new StringJoiner(" ").setEmptyValue("all");
    criteria.forEach(criterion -> text.add(criterion.toString()));
    return text.toString();
  }
}
