package dev.steer.policy.headerspace;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.Test;

class RangesTest {
  /** Ascending, on both sides of the sign bit and of the border between a key's halves. */
  private static final List<FieldValue> KEYS =
      List.of(
          FieldValue.MIN,
          new FieldValue(0, -1),
          new FieldValue(1, 0),
          new FieldValue(1, 7),
          new FieldValue(1, -1),
          new FieldValue(Long.MAX_VALUE, -1),
          new FieldValue(Long.MIN_VALUE, 0),
          new FieldValue(Long.MIN_VALUE, -1),
          new FieldValue(-1, 0),
          FieldValue.MAX);

  private record Span(int first, int last) {
    Ranges set() {
      return Ranges.between(KEYS.get(first), KEYS.get(last));
    }
  }

  @Test
  void rangesMeetAndContainAsTheirEndsSay() {
    List<Span> spans = new ArrayList<>();
    for (int last = 0; last < KEYS.size(); last++) {
      for (int first = 0; first <= last; first++) {
        spans.add(new Span(first, last));
      }
    }
    for (Span a : spans) {
      for (Span b : spans) {
        assertThat(a.set().meets(b.set()))
            .as("%s meets %s", a, b)
            .isEqualTo(a.first <= b.last && b.first <= a.last);
        assertThat(a.set().contains(b.set()))
            .as("%s contains %s", a, b)
            .isEqualTo(a.first <= b.first && b.last <= a.last);
      }
    }
  }
}
