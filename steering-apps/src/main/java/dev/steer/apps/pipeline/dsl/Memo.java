package dev.steer.apps.pipeline.dsl;

import java.util.HashMap;
import java.util.Map;
import java.util.Objects;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** Remembers each result for as long as every round asks for it. */
public final class Memo<V> {
  private Map<Record, V> earlier = Map.of();
  private Map<Record, V> recent = new HashMap<>();

  /** A key, or part of one, that compares by identity what would be slow to compare by value. */
  public record Same<T>(T object) {
    @Override
    public boolean equals(@Nullable Object other) {
      return other instanceof Same<?> same && same.object == object;
    }

    @Override
    public int hashCode() {
      return System.identityHashCode(object);
    }
  }

  /** Begins a round. */
  public void age() {
    earlier = recent;
    recent = new HashMap<>();
  }

  /** The key holds all that the result depends on, and its type tells one result from another. */
  public V get(Record key, Supplier<V> maker) {
    return recent.computeIfAbsent(
        key, absent -> Objects.requireNonNullElseGet(earlier.get(key), maker));
  }
}
