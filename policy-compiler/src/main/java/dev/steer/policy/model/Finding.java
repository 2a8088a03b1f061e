package dev.steer.policy.model;

import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/**
 * Something wrong or doubtful in a document.
 *
 * @param policies the names of the policies to blame
 * @param example a packet that shows it
 */
public record Finding(
    Kind kind,
    Severity severity,
    String message,
    List<String> policies,
    @Nullable String example,
    @Nullable Integer line,
    @Nullable Integer column) {
  /** The order of the file, with those that have no place last. */
  public static final Comparator<Finding> BY_POSITION =
      Comparator.comparing(Finding::line, Comparator.nullsLast(Integer::compare))
          .thenComparing(Finding::column, Comparator.nullsLast(Integer::compare));

  private static final int MOST_CITED = 5;

  public Finding {
    policies = List.copyOf(policies);
  }

  /** A finding with its kind's severity and no position. */
  public static Finding of(
      Kind kind, String message, List<String> policies, @Nullable String example) {
    return new Finding(kind, kind.severity(), message, policies, example, null, null);
  }

  public static Finding invalid(String message) {
    return of(Kind.INVALID, message, List.of(), null);
  }

  /** This finding at a position, if there is one. */
  public Finding at(Optional<Position> position) {
    return position
        .map(p -> new Finding(kind, severity, message, policies, example, p.line(), p.column()))
        .orElse(this);
  }

  /** This finding with the lines of its policies, and at the first if it has no place yet. */
  public Finding citing(SourceMap source) {
    Map<String, Position> places = new LinkedHashMap<>();
    policies.stream()
        .limit(MOST_CITED)
        .forEach(name -> source.of("policies", name).ifPresent(at -> places.put(name, at)));
    Finding placed = line == null ? at(places.values().stream().findFirst()) : this;
    if (places.values().stream().allMatch(at -> Objects.equals(at.line(), placed.line))) {
      return placed;
    }
    return placed.reworded(
        places.entrySet().stream()
            .map(place -> Names.quote(place.getKey()) + " is on line " + place.getValue().line())
            .collect(Collectors.joining(", ", message + " (", ")")));
  }

  public Finding reworded(String text) {
    return new Finding(kind, severity, text, policies, example, line, column);
  }

  /** Whether the finding refuses the document. */
  public boolean isError() {
    return severity == Severity.ERROR;
  }

  /** What was found. */
  public enum Kind {
    INVALID,
    CONFLICT,
    AMBIGUOUS,
    LOOP,
    ASSERTION,
    HOLE,
    SHADOWED,
    UNUSED,
    NO_INSTANCE,
    MSG_AS_CHAIN,
    INCOMPLETE;

    public Severity severity() {
      return switch (this) {
        case INVALID, CONFLICT, AMBIGUOUS, LOOP, ASSERTION -> Severity.ERROR;
        case HOLE, SHADOWED, UNUSED, NO_INSTANCE, MSG_AS_CHAIN, INCOMPLETE -> Severity.WARNING;
      };
    }

    /** The public spelling, such as "no-instance". */
    @Override
    public String toString() {
      return name().toLowerCase(Locale.ROOT).replace('_', '-');
    }
  }

  /** Whether a finding refuses or only warns. */
  public enum Severity {
    ERROR,
    WARNING;

    /** The public spelling. */
    @Override
    public String toString() {
      return name().toLowerCase(Locale.ROOT);
    }
  }
}
