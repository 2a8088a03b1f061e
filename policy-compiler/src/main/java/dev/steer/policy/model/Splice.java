package dev.steer.policy.model;

import java.util.ArrayList;
import java.util.HashMap;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.Map;

/**
 * One run of a list's items, and what replaces it.
 *
 * @param at the place of the run in the earlier list
 */
public record Splice<T>(int at, List<T> gone, List<T> came) {
  /** Where the lists part for longer than this, all that is left counts as one run. */
  private static final int LOOKAHEAD = 1_024;

  /**
   * What turns one list into another, in order. It is short if the edit was, though not always the
   * shortest. Items that the lists share by identity are not looked into.
   */
  public static <T> List<Splice<T>> between(List<T> before, List<T> after) {
    return between(before, after, false);
  }

  /** The same, where an item is the same only as itself. */
  public static <T> List<Splice<T>> byIdentity(List<T> before, List<T> after) {
    return between(before, after, true);
  }

  private static <T> List<Splice<T>> between(List<T> before, List<T> after, boolean identity) {
    Object[] was = before.toArray();
    Object[] is = after.toArray();
    int end = before.size();
    int afterEnd = after.size();
    while (end > 0 && afterEnd > 0 && same(was[end - 1], is[afterEnd - 1], identity)) {
      end--;
      afterEnd--;
    }
    List<Splice<T>> splices = new ArrayList<>();
    int from = 0;
    int to = 0;
    while (true) {
      while (from < end && to < afterEnd && same(was[from], is[to], identity)) {
        from++;
        to++;
      }
      if (from == end && to == afterEnd) {
        return splices;
      }
      Splice<T> splice =
          upToMeeting(from, before.subList(from, end), after.subList(to, afterEnd), identity);
      splices.add(splice);
      from += splice.gone.size();
      to += splice.came.size();
    }
  }

  /** All that the splices take out. An item that only moves is both taken out and put in. */
  public static <T> List<T> allGone(List<Splice<T>> splices) {
    return splices.stream().flatMap(splice -> splice.gone.stream()).toList();
  }

  /** All that the splices put in. */
  public static <T> List<T> allCame(List<Splice<T>> splices) {
    return splices.stream().flatMap(splice -> splice.came.stream()).toList();
  }

  @SuppressWarnings("ReferenceEquality")
  private static boolean same(Object one, Object other, boolean identity) {
    return one == other || (!identity && one.equals(other));
  }

  /** Reads on in both lists until one has an item that the other has had. */
  private static <T> Splice<T> upToMeeting(
      int at, List<T> before, List<T> after, boolean identity) {
    Map<T, Integer> left = identity ? new IdentityHashMap<>() : new HashMap<>();
    Map<T, Integer> right = identity ? new IdentityHashMap<>() : new HashMap<>();
    int most = before.isEmpty() || after.isEmpty() ? 0 : LOOKAHEAD;
    for (int i = 0; i < most; i++) {
      if (i < before.size()) {
        Integer met = right.get(before.get(i));
        if (met != null) {
          return new Splice<>(at, before.subList(0, i), after.subList(0, met));
        }
        left.putIfAbsent(before.get(i), i);
      }
      if (i < after.size()) {
        Integer met = left.get(after.get(i));
        if (met != null) {
          return new Splice<>(at, before.subList(0, met), after.subList(0, i));
        }
        right.putIfAbsent(after.get(i), i);
      }
    }
    return new Splice<>(at, before, after);
  }
}
