package dev.steer.policy.table;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.BitSet;
import java.util.List;
import java.util.stream.IntStream;

/** Where an edit moves each entry of a classifier to. The entries that stay keep their order. */
public final class Reranking {
  private record Run(int from, int to, int length) {}

  private final List<Run> runs = new ArrayList<>();
  private final int[] ranks;
  private final BitSet added = new BitSet();
  private final BitSet gone;
  private int size;

  /**
   * @param count how many entries there were
   * @param gone the former ranks of those that go
   * @param places for each new entry in order, the former rank of the one that it precedes
   */
  Reranking(int count, BitSet gone, int[] places) {
    this.gone = gone;
    ranks = new int[count];
    int arrival = 0;
    int rank = 0;
    while (rank < count) {
      int place = arrival < places.length ? places[arrival] : count;
      if (place == rank) {
        added.set(size++);
        arrival++;
      } else if (gone.get(rank)) {
        ranks[rank++] = -1;
      } else {
        int gap = gone.nextSetBit(rank);
        int end = gap < 0 ? place : Math.min(gap, place);
        runs.add(new Run(rank, size, end - rank));
        while (rank < end) {
          ranks[rank++] = size++;
        }
      }
    }
  }

  /** By each entry's former rank, its new one, or -1. */
  int[] ranks() {
    return ranks;
  }

  /** The former ranks of the entries that go. */
  public IntStream gone() {
    return gone.stream();
  }

  /** The ranks of the new entries. */
  BitSet added() {
    return added;
  }

  /** Something of each entry, by its new rank, with null for the new. It may lack the last few. */
  public <T> T[] carry(T[] former) {
    T[] next = Arrays.copyOf(former, size - (ranks.length - former.length));
    for (Run run : runs) {
      System.arraycopy(
          former, run.from, next, run.to, Math.min(run.length, former.length - run.from));
    }
    added.stream().forEach(rank -> next[rank] = null);
    return next;
  }

  /** The new ranks of some entries, without those that go. */
  public BitSet carry(BitSet former) {
    BitSet next = new BitSet();
    former.stream().map(rank -> ranks[rank]).filter(rank -> rank >= 0).forEach(next::set);
    return next;
  }
}
