package dev.steer.core.discovery;

import com.google.common.collect.EvictingQueue;
import dev.steer.core.network.Framing;
import java.util.OptionalInt;
import java.util.Queue;
import java.util.Set;
import java.util.TreeSet;

/**
 * Finds the MTU of one direction of a link. Probes of several sizes go in a volley, which discovery
 * probes close. A size counts as lost only if one of those arrives, and as too large only if it is
 * lost in many volleys running.
 */
final class MtuEstimate {
  static final int VOLLEYS = 6;

  private static final int SMALLEST = 68;

  private final int needed;
  private final Queue<Long> open = EvictingQueue.create(2 * VOLLEYS);
  private int largest;
  private long confirmedBy;
  private int misses;
  private int steady;
  private OptionalInt verdict = OptionalInt.empty();

  MtuEstimate(int needed) {
    this.needed = needed;
  }

  int needed() {
    return needed;
  }

  /** The MTU, up to the one that is needed. It stands until a new search has ended. */
  OptionalInt verdict() {
    return verdict;
  }

  boolean searching() {
    return misses > 0 || largest < needed && steady < VOLLEYS;
  }

  /** What to send next. Even at rest it would show a change either way. */
  Set<Integer> sizes() {
    Set<Integer> sizes = new TreeSet<>(Set.of(needed));
    int floor = Math.max(largest, SMALLEST);
    if (floor < needed) {
      sizes.addAll(Set.of(floor, floor + 1));
      if (searching() && steady == 0) {
        sizes.add(Math.min(needed, Math.max(floor, Framing.ETHERNET_MTU)));
        for (int step = 2; floor + step < needed; step *= 2) {
          sizes.add(floor + step);
        }
      }
    }
    return sizes;
  }

  /** A volley is known by the time at which it was sent. */
  void sent(long volley) {
    open.add(volley);
  }

  /** Takes a discovery probe, which closes a volley if it is the first of its time to arrive. */
  void heard(long sentAt) {
    if (open.remove(sentAt)) {
      closed(sentAt);
    }
  }

  void arrived(int size, long volley) {
    if (size > largest) {
      largest = size;
      steady = -1;
    }
    if (size == largest) {
      confirmedBy = volley;
      misses = 0;
    }
    if (size >= needed) {
      verdict = OptionalInt.of(needed);
    }
  }

  void closed(long volley) {
    if (largest > 0 && confirmedBy != volley) {
      steady = Math.max(steady, 0);
      if (++misses == VOLLEYS) {
        largest = 0;
        misses = 0;
        steady = 0;
      }
    } else if (steady < VOLLEYS && ++steady == VOLLEYS) {
      verdict = OptionalInt.of(Math.min(largest, needed));
    }
  }
}
