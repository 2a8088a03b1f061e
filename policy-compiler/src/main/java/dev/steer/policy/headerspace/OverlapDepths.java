package dev.steer.policy.headerspace;

import dev.steer.policy.headerspace.BoundingBoxes.Probe;
import java.util.Arrays;

/**
 * Longest paths in the graph of overlaps, without listing its edges: items are placed from last to
 * first, and each part of the tree remembers how deep it is so far.
 */
final class OverlapDepths {
  private static final int UNPLACED = -1;

  private final KdTree tree;
  private final KdLayout shape;
  private final int[] slotDepths;

  /** By node: the greatest depth under it, whose group that is, and the greatest in any other. */
  private final int[] deepest;

  private final int[] groups;
  private final int[] runnersUp;

  /** The group of the item that the last search found. */
  private int groupFound;

  /** Takes a tree that was built from spaces in the order of their ranks, and has lost none. */
  OverlapDepths(KdTree tree) {
    this.tree = tree;
    shape = tree.shape;
    slotDepths = filled(shape.slots(), UNPLACED);
    deepest = filled(shape.nodes(), UNPLACED);
    groups = filled(shape.nodes(), KdTree.MIXED);
    runnersUp = filled(shape.nodes(), UNPLACED);
  }

  HeaderSpaceIndex.Stacking place(int items, boolean aboveAll) {
    int[] depths = new int[items];
    int[] floors = filled(items, UNPLACED);
    int[] slots = new int[shape.slots()];
    for (int slot = 0; slot < slots.length; slot++) {
      slots[shape.place(slot)] = slot;
    }
    int to = slots.length;
    while (to > 0) {
      int rank = tree.rank(slots[to - 1]);
      int group = tree.group(slots[to - 1]);
      int from = to - 1;
      while (from > 0 && tree.rank(slots[from - 1]) == rank) {
        from--;
      }
      int[] own = Arrays.copyOfRange(slots, from, to);
      int below = deepest(own, aboveAll ? KdTree.NO_GROUP : group);
      depths[rank] = below + 1;
      floors[rank] = groupFound == group ? deepest(own, group) : below;
      for (int slot : own) {
        record(slot, below + 1, group);
      }
      to = from;
    }
    return new HeaderSpaceIndex.Stacking(depths, floors);
  }

  /** The greatest depth, outside one group, among the later items that an item's spaces meet. */
  private int deepest(int[] slots, int excluded) {
    int best = UNPLACED;
    groupFound = KdTree.NO_GROUP;
    for (int slot : slots) {
      best = deepest(0, shape.probe(slot), excluded, best);
    }
    return best;
  }

  private int deepest(int node, Probe probe, int excluded, int soFar) {
    if ((excluded == groups[node] ? runnersUp[node] : deepest[node]) <= soFar
        || !shape.mayHold(node, probe)) {
      return soFar;
    }
    if (!shape.isLeaf(node)) {
      int a = node + 1;
      int b = shape.second(node);
      boolean inOrder = deepest[a] >= deepest[b];
      int best = deepest(inOrder ? a : b, probe, excluded, soFar);
      return deepest(inOrder ? b : a, probe, excluded, best);
    }
    int best = soFar;
    for (int slot = shape.from(node); slot < shape.to(node); slot++) {
      if (slotDepths[slot] > best && tree.group(slot) != excluded && shape.meets(slot, probe)) {
        best = slotDepths[slot];
        groupFound = tree.group(slot);
      }
    }
    return best;
  }

  private void record(int slot, int depth, int group) {
    slotDepths[slot] = depth;
    int node = 0;
    raise(node, depth, group);
    while (!shape.isLeaf(node)) {
      node = slot < shape.to(node + 1) ? node + 1 : shape.second(node);
      raise(node, depth, group);
    }
  }

  private void raise(int node, int depth, int group) {
    if (group == groups[node]) {
      deepest[node] = Math.max(deepest[node], depth);
    } else if (depth > deepest[node]) {
      runnersUp[node] = deepest[node];
      deepest[node] = depth;
      groups[node] = group;
    } else {
      runnersUp[node] = Math.max(runnersUp[node], depth);
    }
  }

  private static int[] filled(int length, int value) {
    int[] array = new int[length];
    Arrays.fill(array, value);
    return array;
  }
}
