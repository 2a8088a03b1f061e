package dev.steer.policy.headerspace;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.BitSet;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Function;
import java.util.function.IntPredicate;
import java.util.function.Predicate;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * Finds the items whose spaces meet a given one. An item's rank is its place in the list. Items are
 * grouped by their outcome, since most questions are only about those with another.
 */
public final class HeaderSpaceIndex<T> {
  private static final Object NO_OUTCOME = new Object();

  /** Each amendment may add a tree, so after this many they are built anew as one. */
  private static final int MOST_AMENDMENTS = 32;

  /**
   * A list of ports or addresses is held in parts, since its bounds would meet nearly everything.
   * This many in one tree bound the memory.
   */
  private static final int MOST_PARTS = 2_000_000;

  private final List<T> items;
  private final Function<T, List<HeaderSpace>> boxesOf;
  private final Function<T, Object> outcomeOf;
  private final Map<Object, Integer> groups = new HashMap<>();
  private final List<KdTree> trees = new ArrayList<>();
  private final int amendments;

  public HeaderSpaceIndex(
      List<T> items, Function<T, List<HeaderSpace>> spaces, Function<T, Object> outcome) {
    this.items = items;
    boxesOf = spaces;
    outcomeOf = outcome;
    trees.add(tree(IntStream.range(0, items.size()).toArray()));
    amendments = 0;
  }

  private HeaderSpaceIndex(HeaderSpaceIndex<T> earlier, List<T> items, int[] ranks, BitSet added) {
    this.items = items;
    boxesOf = earlier.boxesOf;
    outcomeOf = earlier.outcomeOf;
    groups.putAll(earlier.groups);
    earlier.trees.forEach(tree -> trees.add(tree.renumbered(ranks)));
    if (!added.isEmpty()) {
      trees.add(tree(added.stream().toArray()));
    }
    amendments = earlier.amendments + 1;
  }

  /**
   * The index of a list that has most of these items, in the same order.
   *
   * @param ranks the rank there of each item here, or -1
   * @param added the ranks there of the other items
   */
  public HeaderSpaceIndex<T> amended(List<T> next, int[] ranks, BitSet added) {
    return amendments < MOST_AMENDMENTS
        ? new HeaderSpaceIndex<>(this, next, ranks, added)
        : new HeaderSpaceIndex<>(next, boxesOf, outcomeOf);
  }

  private KdTree tree(int[] ranks) {
    List<List<HeaderSpace>> wholes =
        Arrays.stream(ranks).mapToObj(items::get).map(boxesOf).toList();
    int most =
        partsEach(wholes.stream().flatMap(List::stream).mapToInt(HeaderSpace::mostParts).toArray());
    List<HeaderSpace> spaces = new ArrayList<>();
    IntStream.Builder owners = IntStream.builder();
    IntStream.Builder outcomes = IntStream.builder();
    for (int i = 0; i < ranks.length; i++) {
      Object outcome = outcomeOf.apply(items.get(ranks[i]));
      int group = groups.computeIfAbsent(outcome, key -> groups.size());
      for (HeaderSpace space : wholes.get(i)) {
        for (HeaderSpace part : space.parts(most)) {
          spaces.add(part);
          owners.add(ranks[i]);
          outcomes.add(group);
        }
      }
    }
    KdLayout shape = new KdLayout(spaces);
    return new KdTree(shape, bySlot(shape, owners), bySlot(shape, outcomes));
  }

  /** The greatest allowance at which spaces that want so many parts stay within the limit. */
  static int partsEach(int[] wanted) {
    int[] rising = wanted.clone();
    Arrays.sort(rising);
    int left = MOST_PARTS;
    for (int i = 0; i < rising.length; i++) {
      int share = left / (rising.length - i);
      if (rising[i] > share) {
        return share;
      }
      left -= rising[i];
    }
    return MOST_PARTS;
  }

  private static int[] bySlot(KdLayout shape, IntStream.Builder values) {
    int[] byPlace = values.build().toArray();
    int[] bySlot = new int[byPlace.length];
    Arrays.setAll(bySlot, slot -> byPlace[shape.place(slot)]);
    return bySlot;
  }

  /** The item of lowest rank, below {@code before}, that meets the space and passes the test. */
  public @Nullable T first(HeaderSpace space, int before, Predicate<T> test) {
    IntPredicate passes = candidate -> test.test(items.get(candidate));
    int rank = before;
    for (KdTree tree : space.isEmpty() ? List.<KdTree>of() : trees) {
      rank = tree.first(space, rank, passes);
    }
    return rank < before ? items.get(rank) : null;
  }

  /** Any such item, which is found sooner. */
  public @Nullable T any(HeaderSpace space, int before, Predicate<T> test) {
    IntPredicate passes = candidate -> test.test(items.get(candidate));
    for (KdTree tree : space.isEmpty() ? List.<KdTree>of() : trees) {
      int rank = tree.any(space, before, passes);
      if (rank < before) {
        return items.get(rank);
      }
    }
    return null;
  }

  /** The items that meet one of the spaces, by rank. */
  public List<T> meeting(List<HeaderSpace> spaces) {
    return others(spaces, NO_OUTCOME);
  }

  /** The items of another outcome that meet one of the spaces, by rank. */
  public List<T> others(List<HeaderSpace> spaces, Object outcome) {
    return others(spaces, outcome, 0, items.size());
  }

  /** The same, among the ranks from {@code from} up to but not including {@code to}. */
  public List<T> others(List<HeaderSpace> spaces, Object outcome, int from, int to) {
    IntStream.Builder ranks = IntStream.builder();
    int group = groups.getOrDefault(outcome, KdTree.NO_GROUP);
    for (HeaderSpace space : from < to ? spaces : List.<HeaderSpace>of()) {
      for (KdTree tree : space.isEmpty() ? List.<KdTree>of() : trees) {
        tree.collect(space, group, from, to, ranks);
      }
    }
    return ranks.build().sorted().distinct().mapToObj(items::get).toList();
  }

  /**
   * By rank, how deep the later items lie beneath each.
   *
   * @param depths the least numbers that put every item above those that it must be above
   * @param floors the greatest depth of a later item that it meets and that has another outcome, or
   *     -1
   */
  public record Stacking(int[] depths, int[] floors) {}

  /** Puts each item above the later ones that it meets: all, or only those of another outcome. */
  public Stacking stacked(boolean aboveAll) {
    HeaderSpaceIndex<T> whole =
        amendments == 0 ? this : new HeaderSpaceIndex<>(items, boxesOf, outcomeOf);
    return new OverlapDepths(whole.trees.get(0)).place(items.size(), aboveAll);
  }
}
