package dev.steer.policy.model;

import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;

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
    int end = before.size();
    int afterEnd = after.size();
    while (end > 0
        && afterEnd > 0
        && Objects.equals(before.get(end - 1), after.get(afterEnd - 1))) {
      end--;
      afterEnd--;
    }
    List<Splice<T>> splices = new ArrayList<>();
    int from = 0;
    int to = 0;
    while (true) {
      while (from < end && to < afterEnd && Objects.equals(before.get(from), after.get(to))) {
        from++;
        to++;
      }
      if (from == end && to == afterEnd) {
        return splices;
      }
      Splice<T> splice = upToMeeting(from, before.subList(from, end), after.subList(to, afterEnd));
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

  /** Reads on in both lists until one has an item that the other has had. */
  private static <T> Splice<T> upToMeeting(int at, List<T> before, List<T> after) {
    Map<T, Integer> left = new HashMap<>();
    Map<T, Integer> right = new HashMap<>();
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
