package dev.steer.policy.headerspace;

import dev.steer.policy.headerspace.BoundingBoxes.Probe;
import java.util.Arrays;
import java.util.List;

/**
 * A k-d tree over the corners of spaces, in flat arrays. Node 0 is the root, and a node's first
 * child follows it. Each space has a slot, and the slots under a node are consecutive.
 */
final class KdLayout {
  private static final int LEAF_SIZE = 32;

  private final AxisQuantizer scale;

  /** By slot: the space's place in the given list, the space, and its hull. */
  private final int[] places;

  private final HeaderSpace[] spaces;
  private final BoundingBoxes slotHulls;

  /**
   * By place: each space's {@link HeaderSpace#gaps}, so that a search for it need not visit its
   * ranges.
   */
  private final int[] gaps;

  /** For each node: its second child or 0, its first slot, and the slot after its last. */
  private int[] links = new int[3];

  private int nodes;
  private final BoundingBoxes nodeHulls;

  /** Takes spaces that are not empty. Those in one leaf keep their order. */
  KdLayout(List<HeaderSpace> given) {
    int count = given.size();
    scale = new AxisQuantizer(given);
    BoundingBoxes hulls = new BoundingBoxes(scale, count);
    places = new int[count];
    gaps = new int[count];
    for (int place = 0; place < count; place++) {
      hulls.set(place, given.get(place));
      places[place] = place;
      gaps[place] = given.get(place).gaps();
    }
    divide(new KdSplitter(scale, hulls, places), 0, count);
    spaces = new HeaderSpace[count];
    slotHulls = new BoundingBoxes(scale, count);
    for (int slot = 0; slot < count; slot++) {
      spaces[slot] = given.get(places[slot]);
      slotHulls.widen(slot, hulls, places[slot]);
    }
    nodeHulls = new BoundingBoxes(scale, nodes);
    for (int node = nodes - 1; node >= 0; node--) {
      enclose(node);
    }
  }

  int nodes() {
    return nodes;
  }

  int slots() {
    return spaces.length;
  }

  boolean isLeaf(int node) {
    return second(node) == 0;
  }

  int second(int node) {
    return links[3 * node];
  }

  int from(int node) {
    return links[3 * node + 1];
  }

  int to(int node) {
    return links[3 * node + 2];
  }

  /** Where a slot's space was in the list that the tree was built from. */
  int place(int slot) {
    return places[slot];
  }

  /** A search for what meets a space that is not empty. */
  Probe probe(HeaderSpace space) {
    BoundingBoxes hull = new BoundingBoxes(scale, 1);
    hull.set(0, space);
    return hull.meeting(0, space, space.gaps());
  }

  Probe probe(int slot) {
    return slotHulls.meeting(slot, spaces[slot], gaps[places[slot]]);
  }

  /** Whether anything under a node might meet the probe's space. */
  boolean mayHold(int node, Probe probe) {
    return nodeHulls.admits(node, probe);
  }

  boolean meets(int slot, Probe probe) {
    return slotHulls.admits(slot, probe) && spaces[slot].meets(probe.space());
  }

  private void enclose(int node) {
    if (isLeaf(node)) {
      for (int slot = from(node); slot < to(node); slot++) {
        nodeHulls.widen(node, slotHulls, slot);
      }
    } else {
      nodeHulls.widen(node, nodeHulls, node + 1);
      nodeHulls.widen(node, nodeHulls, second(node));
    }
  }

  private void divide(KdSplitter splitter, int from, int to) {
    int node = nodes++;
    if (3 * nodes > links.length) {
      links = Arrays.copyOf(links, 2 * links.length);
    }
    links[3 * node + 1] = from;
    links[3 * node + 2] = to;
    if (to - from > LEAF_SIZE) {
      int middle = splitter.split(from, to);
      divide(splitter, from, middle);
      links[3 * node] = nodes;
      divide(splitter, middle, to);
    }
  }
}
