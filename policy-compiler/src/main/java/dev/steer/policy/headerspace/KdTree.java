package dev.steer.policy.headerspace;

import dev.steer.policy.headerspace.BoundingBoxes.Probe;
import java.util.function.IntConsumer;
import java.util.function.IntPredicate;

/**
 * A {@link KdLayout} whose spaces have ranks and groups, with a summary of those under each node.
 */
final class KdTree {
  /** The rank of a space that has been taken out. */
  static final int GONE = -1;

  /** The group of a node whose spaces are not all of one. */
  static final int MIXED = -1;

  /** A group that no space and no node has. */
  static final int NO_GROUP = -2;

  final KdLayout shape;

  /** By slot. */
  private final int[] ranks;

  private final int[] groups;

  /** By node. */
  private final int[] firstRanks;

  private final int[] lastRanks;
  private final int[] nodeGroups;

  /** Takes ranks and groups by slot. Within a leaf, ranks must not fall. */
  KdTree(KdLayout shape, int[] ranks, int[] groups) {
    this.shape = shape;
    this.ranks = ranks;
    this.groups = groups;
    firstRanks = new int[shape.nodes()];
    lastRanks = new int[shape.nodes()];
    nodeGroups = new int[shape.nodes()];
    for (int node = shape.nodes() - 1; node >= 0; node--) {
      summarize(node);
    }
  }

  /**
   * This tree with other ranks, which are in the same order.
   *
   * @param next by old rank, the new one, or {@link #GONE}
   */
  KdTree renumbered(int[] next) {
    int[] changed = new int[ranks.length];
    for (int slot = 0; slot < ranks.length; slot++) {
      changed[slot] = ranks[slot] == GONE ? GONE : next[ranks[slot]];
    }
    return new KdTree(shape, changed, groups);
  }

  int rank(int slot) {
    return ranks[slot];
  }

  int group(int slot) {
    return groups[slot];
  }

  /** The lowest rank that meets the space and passes the test, if lower than {@code before}. */
  int first(HeaderSpace space, int before, IntPredicate test) {
    return find(0, shape.probe(space), before, test, true);
  }

  /** Any such rank; or {@code before} if there is none. */
  int any(HeaderSpace space, int before, IntPredicate test) {
    return find(0, shape.probe(space), before, test, false);
  }

  private int find(int node, Probe probe, int before, IntPredicate test, boolean lowest) {
    if (firstRanks[node] >= before || !shape.mayHold(node, probe)) {
      return before;
    }
    if (shape.isLeaf(node)) {
      for (int slot = shape.from(node); slot < shape.to(node) && ranks[slot] < before; slot++) {
        if (ranks[slot] != GONE && shape.meets(slot, probe) && test.test(ranks[slot])) {
          return ranks[slot];
        }
      }
      return before;
    }
    int a = node + 1;
    int b = shape.second(node);
    boolean inOrder = firstRanks[a] <= firstRanks[b];
    int found = find(inOrder ? a : b, probe, before, test, lowest);
    return found < before && !lowest ? found : find(inOrder ? b : a, probe, found, test, lowest);
  }

  /** Finds the spaces outside a group that meet this one, among some ranks, in no order. */
  void collect(HeaderSpace space, int group, int from, int to, IntConsumer found) {
    collect(0, shape.probe(space), group, from, to, found);
  }

  private void collect(int node, Probe probe, int group, int from, int to, IntConsumer found) {
    if (nodeGroups[node] == group
        || lastRanks[node] < from
        || firstRanks[node] >= to
        || !shape.mayHold(node, probe)) {
      return;
    }
    if (!shape.isLeaf(node)) {
      collect(node + 1, probe, group, from, to, found);
      collect(shape.second(node), probe, group, from, to, found);
      return;
    }
    for (int slot = shape.from(node); slot < shape.to(node); slot++) {
      int rank = ranks[slot];
      if (groups[slot] != group && from <= rank && rank < to && shape.meets(slot, probe)) {
        found.accept(rank);
      }
    }
  }

  private void summarize(int node) {
    firstRanks[node] = Integer.MAX_VALUE;
    lastRanks[node] = GONE;
    nodeGroups[node] = MIXED;
    if (shape.isLeaf(node)) {
      for (int slot = shape.from(node); slot < shape.to(node); slot++) {
        include(node, ranks[slot], ranks[slot], groups[slot]);
      }
    } else {
      int second = shape.second(node);
      include(node, firstRanks[node + 1], lastRanks[node + 1], nodeGroups[node + 1]);
      include(node, firstRanks[second], lastRanks[second], nodeGroups[second]);
    }
  }

  private void include(int node, int first, int last, int group) {
    if (last != GONE) {
      nodeGroups[node] = lastRanks[node] == GONE || nodeGroups[node] == group ? group : MIXED;
      firstRanks[node] = Math.min(firstRanks[node], first);
      lastRanks[node] = Math.max(lastRanks[node], last);
    }
  }
}
