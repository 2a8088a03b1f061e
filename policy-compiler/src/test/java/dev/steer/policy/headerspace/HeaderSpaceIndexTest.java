package dev.steer.policy.headerspace;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.BitSet;
import java.util.Collections;
import java.util.List;
import java.util.Random;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Compares the index with a look at every item. */
class HeaderSpaceIndexTest {
  private final Random random = new Random(9);
  private int made;

  private record Item(int id, List<HeaderSpace> spaces, int outcome) {
    boolean meets(List<HeaderSpace> others) {
      return spaces.stream().anyMatch(space -> others.stream().anyMatch(space::meets));
    }
  }

  /** The largest has more spaces than a scale samples, so that its cells are coarse. */
  @ParameterizedTest
  @ValueSource(ints = {0, 1, 17, 400, 18_000})
  void searchesFindWhatALookAtEveryItemFinds(int count) {
    List<Item> items = Stream.generate(this::item).limit(count).toList();
    int found = compare(items, index(items), 40);
    assertThat(found).as("enough boxes meet to prove something").isGreaterThanOrEqualTo(count / 10);
  }

  @Test
  void amendedIndexesAnswerLikeNewOnes() {
    List<Item> items = Stream.generate(this::item).limit(150).toList();
    HeaderSpaceIndex<Item> index = index(items);
    for (int edit = 0; edit < 70; edit++) {
      List<Item> next = new ArrayList<>();
      int[] ranks = new int[items.size()];
      BitSet added = new BitSet();
      for (int rank = 0; rank < ranks.length; rank++) {
        if (edit % 5 != 0 && random.nextInt(20) == 0) {
          added.set(next.size());
          next.add(item());
        }
        ranks[rank] = random.nextInt(25) == 0 ? -1 : next.size();
        if (ranks[rank] >= 0) {
          next.add(items.get(rank));
        }
      }
      HeaderSpaceIndex<Item> amended = index.amended(next, ranks, added);
      compare(next, amended, 5);
      compare(items, index, 1);
      items = next;
      index = amended;
    }
    compareStacking(items, index, true);
  }

  @ParameterizedTest
  @ValueSource(booleans = {true, false})
  void eachItemLiesJustAboveThoseThatItMeets(boolean aboveAll) {
    List<Item> items = Stream.generate(this::item).limit(700).toList();
    compareStacking(items, index(items), aboveAll);
  }

  @Test
  void equalSpacesStackOneOnAnother() {
    List<Item> items = Collections.nCopies(500, new Item(0, List.of(HeaderSpace.ALL), 0));
    assertThat(index(items).stacked(true).depths()[0]).isEqualTo(499);
    assertThat(index(items).stacked(false).depths()[0]).isZero();
  }

  @ParameterizedTest
  @ValueSource(ints = {0, 1, 2, 7, 64})
  void partsMakeUpTheirSpaceExactly(int most) {
    int divided = 0;
    for (int i = 0; i < 200; i++) {
      Ranges list =
          Ranges.union(
              Stream.generate(() -> Axis.DST_PORT.only(random.nextInt(1 << 16)))
                  .limit(1 + i)
                  .toList());
      HeaderSpace space = space().with(Axis.DST_PORT, list);
      List<HeaderSpace> parts = space.parts(most);
      assertThat(parts)
          .hasSizeLessThanOrEqualTo(Math.max(1, Math.min(most, space.mostParts())))
          .allMatch(space::contains);
      List<HeaderSpace> rest = space.isEmpty() ? List.of() : List.of(space);
      for (HeaderSpace part : parts) {
        assertThat(rest).anyMatch(part::meets);
        rest =
            rest.stream()
                .flatMap(it -> (it.meets(part) ? it.minus(part) : List.of(it)).stream())
                .toList();
      }
      assertThat(rest).isEmpty();
      divided += parts.size() > 1 ? 1 : 0;
    }
    assertThat(divided > 0).isEqualTo(most > 1);
  }

  @Test
  void longListsGetThePartsThatOthersDoNotNeed() {
    int[] wanted = new int[100_000];
    Arrays.fill(wanted, 1);
    Arrays.fill(wanted, 0, 1_000, 500);
    assertThat(HeaderSpaceIndex.partsEach(wanted)).isGreaterThanOrEqualTo(500);
    Arrays.fill(wanted, 0, 1_000, 5_000);
    assertThat(HeaderSpaceIndex.partsEach(wanted)).isEqualTo((2_000_000 - 99_000) / 1_000);
  }

  private static HeaderSpaceIndex<Item> index(List<Item> items) {
    return new HeaderSpaceIndex<>(items, Item::spaces, Item::outcome);
  }

  /** Returns how many items the searches found. */
  private int compare(List<Item> items, HeaderSpaceIndex<Item> index, int searches) {
    int found = 0;
    for (int i = 0; i < searches; i++) {
      List<HeaderSpace> spaces = List.of(space(), space());
      int outcome = random.nextInt(4);
      int to = random.nextInt(items.size() + 1);
      int from = random.nextInt(to + 1);
      List<Item> meeting = items.stream().filter(item -> item.meets(spaces)).toList();
      assertThat(index.meeting(spaces)).isEqualTo(meeting);
      assertThat(index.others(spaces, outcome, from, to))
          .isEqualTo(
              items.subList(from, to).stream()
                  .filter(item -> item.outcome != outcome && item.meets(spaces))
                  .toList());
      List<Item> even =
          items.subList(0, to).stream()
              .filter(item -> item.id % 2 == 0 && item.meets(spaces.subList(0, 1)))
              .toList();
      Item first = index.first(spaces.get(0), to, item -> item.id % 2 == 0);
      Item any = index.any(spaces.get(0), to, item -> item.id % 2 == 0);
      assertThat(first).isEqualTo(even.isEmpty() ? null : even.get(0));
      assertThat(any == null ? even.isEmpty() : even.contains(any)).isTrue();
      found += meeting.size();
    }
    return found;
  }

  private static void compareStacking(
      List<Item> items, HeaderSpaceIndex<Item> index, boolean aboveAll) {
    int[] depths = new int[items.size()];
    int[] floors = new int[items.size()];
    Arrays.fill(floors, -1);
    for (int rank = items.size() - 1; rank >= 0; rank--) {
      for (int later = rank + 1; later < items.size(); later++) {
        if (items.get(rank).meets(items.get(later).spaces)) {
          boolean differs = items.get(rank).outcome != items.get(later).outcome;
          depths[rank] = Math.max(depths[rank], aboveAll || differs ? depths[later] + 1 : 0);
          floors[rank] = Math.max(floors[rank], differs ? depths[later] : -1);
        }
      }
    }
    HeaderSpaceIndex.Stacking stacking = index.stacked(aboveAll);
    assertThat(stacking.depths()).isEqualTo(depths);
    assertThat(stacking.floors()).isEqualTo(floors);
  }

  private Item item() {
    return new Item(
        made++, Stream.generate(this::space).limit(random.nextInt(3)).toList(), random.nextInt(3));
  }

  private HeaderSpace space() {
    HeaderSpace space = HeaderSpace.ALL;
    for (Axis axis : Axis.ALL) {
      space = space.with(axis, side(axis));
    }
    return space;
  }

  private Ranges side(Axis axis) {
    if (random.nextInt(200) == 0) {
      return Ranges.NONE;
    }
    return switch (random.nextInt(8)) {
      case 0, 1 -> range(axis);
      case 2 -> Ranges.union(List.of(range(axis), range(axis), range(axis)));
      case 3 -> Ranges.ALL.minus(range(axis));
      default -> Ranges.ALL;
    };
  }

  /** Sources differ only in their lower halves, and destinations in their upper ones. */
  private Ranges range(Axis axis) {
    if (axis == Axis.SRC || axis == Axis.DST) {
      int length = 1 + random.nextInt(16);
      long bits = random.nextLong() & -1L << (Long.SIZE - length);
      return axis == Axis.SRC
          ? Ranges.prefix(new FieldValue(-1, bits), Long.SIZE + length)
          : Ranges.prefix(new FieldValue(bits, 0), length);
    }
    int values = axis.bits() == 16 ? 1 << 16 : Math.min(6, 1 << Math.min(axis.bits(), 8));
    int low = random.nextInt(values);
    return Ranges.numbers(low, low + random.nextInt(1 + (values - 1 - low) / 4), axis.bits());
  }
}
