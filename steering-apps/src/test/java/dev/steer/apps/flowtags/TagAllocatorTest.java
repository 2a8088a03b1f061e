package dev.steer.apps.flowtags;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.steer.apps.control.Refusal;
import dev.steer.apps.pipeline.input.Tag;
import dev.steer.apps.pipeline.input.TagHop;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

class TagAllocatorTest {
  private final TagAllocator book = new TagAllocator(List.of(), 0);

  private Tag generate(String type, String origin, long until) {
    return book.generate(Stations.entering(book, type), false, "", origin, until);
  }

  @Test
  void flowsThatThePolicyCannotTellApartShareATag() {
    book.cover(Stations.of("dscp", "[{type: light, on: {alarm: [fw]}}]"), 0);
    Tag came = Stations.entering(book, "light");
    assertThat(book.generate(came, false, "alarm", "10.0.0.1", 10))
        .isEqualTo(book.generate(came, false, "alarm", "10.0.0.2", 10))
        .isNotEqualTo(came);
    assertThat(generate("light", "10.0.0.1", 10)).isEqualTo(came);
  }

  @Test
  void chainsThatNeverMeetUseTheSameValuesAndNumbers() {
    book.cover(Stations.of("dscp", "[nat, fw]", "[nat2, fw2]"), 0);
    Tag one = generate("nat", "10.0.0.1", 10);
    Tag other = generate("nat2", "10.0.0.2", 10);
    assertThat(other.value()).isEqualTo(one.value());
    assertThat(other.meaning().sender()).isEqualTo(one.meaning().sender()).isPositive();
  }

  @Test
  void aValueComesBackOnlyAfterItsLeaseAndItsRest() {
    book.cover(Stations.of("dscp", "[nat]"), 0);
    Tag first = generate("nat", "10.0.0.0", 1000);
    IntStream.range(1, 61).forEach(host -> generate("nat", "10.0.0." + host, 99_000));
    for (long now : new long[] {1999, 2001, 5001}) {
      book.sweep(now, 3000);
      assertThatThrownBy(() -> generate("nat", "10.0.1.1", 99_000))
          .hasMessageContaining("out of tags");
    }
    assertThatThrownBy(() -> book.consume("nat", first.value(), 0)).hasMessageContaining("no tag");
    book.sweep(5002, 3000);
    assertThat(generate("nat", "10.0.1.1", 99_000).value()).isEqualTo(first.value());
  }

  @Test
  void tagsThatAFormerLeaderMayRenewOutlastThoseGivenSince() {
    book.cover(Stations.of("dscp", "[nat]"), 0);
    Tag inherited = generate("nat", "10.0.0.1", 1000);
    TagAllocator next = new TagAllocator(book.tags(), 1000);
    next.cover(Stations.of("dscp", "[nat]"), 0);
    Tag own = next.generate(Stations.entering(next, "nat"), false, "", "10.0.0.2", 1000);
    next.extendInherited(50_000);
    next.sweep(50_000, 3000);
    assertThat(next.tags()).contains(inherited).doesNotContain(own);
    next.sweep(52_000, 3000);
    assertThat(next.tags()).doesNotContain(inherited);
  }

  @Test
  void aShortageFurtherOnTakesNothingHere() {
    book.cover(Stations.of("vlan", "[nat, fw]"), 0);
    IntStream.range(0, 63).forEach(host -> generate("nat", "10.0.0." + host, 10));
    List<Tag> before = book.tags();
    assertThatThrownBy(() -> generate("nat", "10.0.1.1", 10)).hasMessageContaining("at most 63");
    assertThat(book.tags()).isSameAs(before);
    assertThat(generate("nat", "fd00::1", 10).meaning().sender()).isEqualTo(64);
  }

  @Test
  void aChangeIsRefusedIfItsHopsCannotAllHaveATag() {
    book.cover(Stations.of("dscp", "[nat]"), 0);
    IntStream.range(0, 60).forEach(host -> generate("nat", "10.0.0." + host, 10));
    assertThat(TagAllocator.shortage(book.tags(), Stations.of("dscp", "[nat]"))).isEmpty();
    assertThat(
            TagAllocator.shortage(book.tags(), Stations.of("dscp", "[nat]", "[nat, fw]"))
                .orElseThrow())
        .contains("out of tags");
  }

  @Test
  void whateverABoxWasToldStaysTrueDownTheChainUntilItsLeaseEnds() {
    Map<Integer, TagHop> stations =
        Stations.of("dscp", "[nat, {type: light, on: {alarm: [fw2]}}, fw]", "[nat2, fw]");
    TagAllocator live = book;
    live.cover(stations, 0);
    Random random = new Random(1);
    Map<Tag, Long> told = new HashMap<>();
    int refusals = 0;
    for (long now = 0; now < 200_000; now += random.nextInt(200)) {
      long until = now + 1000 + random.nextInt(9000);
      try {
        Tag came = live.tags().get(random.nextInt(live.tags().size()));
        came =
            random.nextInt(4) == 0
                ? came
                : Stations.entering(live, random.nextBoolean() ? "nat" : "nat2");
        came = live.consume(came.type(), came.value(), until);
        String context = came.type().equals("light") && random.nextBoolean() ? "alarm" : "";
        told.merge(
            live.generate(came, false, context, "10.0.0." + random.nextInt(200), until),
            until,
            Math::max);
      } catch (Refusal e) {
        refusals++;
      }
      if (random.nextInt(500) == 0) {
        live = new TagAllocator(live.tags(), now + 10_000);
        live.cover(stations, now);
      }
      live.sweep(now, 500);
      long moment = now;
      told.values().removeIf(end -> end < moment);
      assertThat(live.tags()).containsAll(told.keySet());
      for (Tag tag : told.keySet()) {
        for (int step : stations.get(tag.meaning().step()).ahead().get(tag.meaning().context())) {
          assertThat(origins(live, step, tag.meaning().sender()))
              .containsOnly(tag.meaning().origin());
        }
      }
    }
    assertThat(refusals).isBetween(10, 1500);
  }

  private static List<String> origins(TagAllocator book, int step, int sender) {
    return book.tags().stream()
        .filter(
            tag ->
                !tag.retired() && tag.meaning().step() == step && tag.meaning().sender() == sender)
        .map(tag -> tag.meaning().origin())
        .toList();
  }
}
