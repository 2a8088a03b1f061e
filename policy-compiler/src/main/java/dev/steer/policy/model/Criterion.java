package dev.steer.policy.model;

import dev.steer.policy.model.Prefix.Family;
import java.util.ArrayList;
import java.util.List;
import java.util.StringJoiner;

/**
 * What a selector asks of one field: a packet must match some plain entry, if there are any, and no
 * negated entry.
 */
public record Criterion<T>(MatchField<T> field, List<T> plain, List<T> negated) {
  public Criterion {
    plain = List.copyOf(plain);
    negated = List.copyOf(negated);
  }

  public static <T> Criterion<T> of(MatchField<T> field, T entry) {
    return new Criterion<>(field, List.of(entry), List.of());
  }

  public boolean isAny() {
    return plain.isEmpty() && negated.isEmpty();
  }

  /** Whether it can match that family. A list such as {@code !10.0.0.1} matches only IPv4. */
  public boolean appliesTo(Family family) {
    for (T entry : plain.isEmpty() ? negated : plain) {
      if (field.appliesTo(entry, family)) {
        return true;
      }
    }
    return isAny();
  }

  /** The entries as a document lists them. */
  public List<Object> written() {
    List<Object> entries = new ArrayList<>();
    plain.forEach(entry -> entries.add(field.written(entry)));
    negated.forEach(entry -> entries.add("!" + field.written(entry)));
    return entries;
  }

  Criterion<T> swapped() {
    return new Criterion<>(field.inReply(), plain, negated);
  }

  boolean isShort() {
    return plain.size() <= 1 && negated.size() <= 1;
  }

  Criterion<T> sorted() {
    return new Criterion<>(
        field,
        plain.stream().sorted(field.order()).toList(),
        negated.stream().sorted(field.order()).toList());
  }

  // A field's own hash differs from one run to the next.
  @Override
  public int hashCode() {
    return 31 * (31 * field.key().hashCode() + plain.hashCode()) + negated.hashCode();
  }

  @Override
  public boolean equals(Object other) {
    return other instanceof Criterion<?> that
        && field.equals(that.field)
        && plain.equals(that.plain)
        && negated.equals(that.negated);
  }

  /** Such as "dst=10.0.0.0/24,!10.0.0.1". */
  @Override
  public String toString() {
    StringJoiner text = new StringJoiner(",", field.key() + "=", "");
    written().forEach(entry -> text.add(entry.toString()));
    return text.toString();
  }
}
