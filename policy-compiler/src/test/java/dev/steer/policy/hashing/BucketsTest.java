package dev.steer.policy.hashing;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.Collections;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.function.IntFunction;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

class BucketsTest {
  @Test
  void sharesByWeightWithOneEachAtLeast() {
    assertThat(count(Buckets.assign(List.of(), Map.of("a", 1, "b", 2, "c", 4), "fw")::get))
        .isEqualTo(Map.of("a", 37L, "b", 73L, "c", 146L));
    assertThat(count(Buckets.assign(List.of(), Map.of("a", 1, "b", Integer.MAX_VALUE), "fw")::get))
        .isEqualTo(Map.of("a", 1L, "b", 255L));
    assertThat(Buckets.assign(List.of("a"), Map.of(), "fw")).isEmpty();
  }

  @Test
  void aNewInstanceTakesItsShareAndNothingElseMoves() {
    Map<String, Integer> weights = new HashMap<>(Map.of("i1", 1));
    List<String> owners = Buckets.assign(List.of(), weights, "fw");
    for (int n = 2; n <= 260; n++) {
      String added = "i" + n;
      weights.put(added, 1);
      List<String> next = Buckets.assign(owners, weights, "fw");
      assertThat(moved(owners, next))
          .isEqualTo(Collections.frequency(next, added))
          .isEqualTo(Buckets.COUNT / n);
      owners = next;
    }
  }

  @Test
  void anyChangeMovesOnlyTheSurplus() {
    Random random = new Random(1);
    List<String> owners = Buckets.assign(List.of(), Map.of("i0", 1), "fw");
    for (int round = 0; round < 200; round++) {
      Map<String, Integer> weights = new HashMap<>();
      random.ints(4, 0, 6).forEach(i -> weights.put("i" + i, 1 + random.nextInt(9)));
      List<String> next = Buckets.assign(owners, weights, "fw");
      long surplus =
          count(owners::get).entrySet().stream()
              .mapToLong(e -> Math.max(0, e.getValue() - Collections.frequency(next, e.getKey())))
              .sum();
      assertThat(moved(owners, next)).isEqualTo(surplus);
      assertThat(Buckets.assign(next, weights, "fw")).isEqualTo(next);
      owners = next;
    }
  }

  @Test
  void twoTypesUseAllTheirPairings() {
    List<String> fw = Buckets.assign(List.of(), Map.of("1", 1, "2", 1), "fw");
    List<String> ids = Buckets.assign(List.of(), Map.of("1", 1, "2", 1), "ids");
    assertThat(count(bucket -> fw.get(bucket) + ids.get(bucket)).values())
        .hasSize(4)
        .allMatch(count -> count > 48);
  }

  @Test
  void survivorsFollowWeightsAndStayPut() {
    Map<String, Integer> three = Map.of("a", 1, "b", 3, "c", 4);
    Map<String, Integer> two = Map.of("a", 1, "b", 3);
    assertThat(count(bucket -> Buckets.survivor(bucket, two, "fw")).get("a")).isBetween(44L, 84L);
    for (int bucket = 0; bucket < Buckets.COUNT; bucket++) {
      assertThat(Buckets.survivor(bucket, three, "fw"))
          .isIn("c", Buckets.survivor(bucket, two, "fw"));
    }
  }

  private static long moved(List<String> before, List<String> after) {
    return IntStream.range(0, Buckets.COUNT)
        .filter(i -> !before.get(i).equals(after.get(i)))
        .count();
  }

  private static Map<String, Long> count(IntFunction<String> owner) {
    return IntStream.range(0, Buckets.COUNT)
        .mapToObj(owner)
        .collect(Collectors.groupingBy(name -> name, Collectors.counting()));
  }
}
