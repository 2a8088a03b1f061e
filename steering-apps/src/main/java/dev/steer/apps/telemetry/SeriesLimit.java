package dev.steer.apps.telemetry;

import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.function.Function;
import java.util.stream.Collectors;

/**
 * Bounds the series of one family of metrics. The first to ask for a place keep it for as long as
 * they exist, so that no series comes and goes from one scrape to the next.
 */
final class SeriesLimit {
  private final int places;
  private final Set<List<String>> admitted = new HashSet<>();

  SeriesLimit(int places) {
    this.places = places;
  }

  /** The rows that have a place, given each one's labels. */
  <T> List<T> admit(List<T> rows, Function<T, List<String>> labels) {
    admitted.retainAll(rows.stream().map(labels).collect(Collectors.toSet()));
    for (T row : rows) {
      if (admitted.size() < places) {
        admitted.add(labels.apply(row));
      }
    }
    return rows.stream().filter(row -> admitted.contains(labels.apply(row))).toList();
  }
}
