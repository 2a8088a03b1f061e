package dev.steer.apps.deployment;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.Set;
import java.util.stream.Collectors;
import org.junit.jupiter.api.Test;

class NumberingTest {
  @Test
  void aNumberThatIsGivenBackIsUsedLast() {
    Numbering numbering = new Numbering(1, 4).including(List.of("a", "b")).retaining(Set.of("b"));
    assertThat(numbering.including(List.of("c", "d", "e", "f")).ids())
        .isEqualTo(Map.of("b", 2, "c", 3, "d", 4, "e", 1));
  }

  @Test
  void numbersStayDistinctInRangeAndWithTheirKeys() {
    Random random = new Random(7);
    Numbering numbering = new Numbering(8, 40);
    for (int round = 0; round < 2000; round++) {
      Set<String> keys =
          random.ints(30, 0, 60).mapToObj(Integer::toString).collect(Collectors.toSet());
      Numbering kept = numbering.retaining(keys);
      numbering = kept.including(keys);
      assertThat(numbering.ids()).containsOnlyKeys(keys).containsAllEntriesOf(kept.ids());
      assertThat(numbering.ids().values())
          .doesNotHaveDuplicates()
          .allMatch(id -> id >= 8 && id <= 40);
    }
  }
}
