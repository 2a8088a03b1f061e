package dev.steer.policy.model;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Random;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

class SpliceTest {
  private static <T> List<T> apply(List<T> before, List<Splice<T>> splices) {
    List<T> after = new ArrayList<>();
    int kept = 0;
    for (Splice<T> splice : splices) {
      assertThat(splice.gone().size() + splice.came().size()).isPositive();
      after.addAll(before.subList(kept, splice.at()));
      after.addAll(splice.came());
      kept = splice.at() + splice.gone().size();
      assertThat(splice.gone()).isEqualTo(before.subList(splice.at(), kept));
    }
    after.addAll(before.subList(kept, before.size()));
    return after;
  }

  private static List<Integer> range(int from, int to) {
    return new ArrayList<>(IntStream.range(from, to).boxed().toList());
  }

  @Test
  void splicesTurnAnyListIntoAnyOther() {
    Random random = new Random(1);
    for (int round = 0; round < 3_000; round++) {
      int kinds = random.nextInt(1, 12);
      List<Integer> before = random.ints(random.nextInt(10), 0, kinds).boxed().toList();
      List<Integer> after = random.ints(random.nextInt(10), 0, kinds).boxed().toList();
      assertThat(apply(before, Splice.between(before, after))).isEqualTo(after);
      assertThat(apply(before, Splice.byIdentity(before, after))).isEqualTo(after);
    }
  }

  @Test
  void scatteredEditsGiveOnlyTheirOwnItems() {
    Random random = new Random(1);
    List<Integer> before = range(0, 3_000);
    for (int round = 0; round < 50; round++) {
      List<Integer> after = new ArrayList<>(before);
      List<Integer> gone = new ArrayList<>();
      List<Integer> came = range(5_000, 5_000 + random.nextInt(6));
      for (int left = random.nextInt(6); left > 0; left--) {
        gone.add(after.remove(random.nextInt(after.size())));
      }
      came.forEach(item -> after.add(random.nextInt(after.size() + 1), item));
      List<Splice<Integer>> splices = Splice.between(before, after);
      assertThat(Splice.allGone(splices)).containsExactlyInAnyOrderElementsOf(gone);
      assertThat(Splice.allCame(splices)).containsExactlyInAnyOrderElementsOf(came);
    }
  }

  @Test
  void listsThatPartForLongAreStillSplicedRightly() {
    List<Integer> before = range(0, 5_000);
    for (int distance : List.of(1, 1_023, 1_024, 1_025, 2_500)) {
      List<Integer> after = new ArrayList<>(before);
      Collections.rotate(after.subList(10, 4_990), distance);
      assertThat(apply(before, Splice.between(before, after))).isEqualTo(after);
    }
  }

  @Test
  void anEqualItemIsAnotherOnlyByIdentity() {
    List<List<Integer>> before = List.of(range(0, 1), range(1, 2), range(2, 3));
    List<List<Integer>> after = List.of(before.get(0), range(1, 2), before.get(2));
    assertThat(Splice.between(before, after)).isEmpty();
    assertThat(Splice.byIdentity(before, after))
        .containsExactly(new Splice<>(1, before.subList(1, 2), after.subList(1, 2)));
  }
}
