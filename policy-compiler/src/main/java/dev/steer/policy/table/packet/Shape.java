package dev.steer.policy.table.packet;

import dev.steer.policy.table.packet.Hulls.Probe;
import java.util.Arrays;
import java.util.List;

/**
 * A k-d tree over the corners of boxes, in flat arrays. Node 0 is the root, and a node's first
 * child follows it. Each box has a slot, and the slots under a node are consecutive.
 */
final class Shape {
  private static final int LEAF_SIZE = 16;
  private static final int SAMPLES = 15;

  private final Scale scale;

  /** By slot: the box's place in the given list, the box, and its hull. */
  private final int[] places;

  private final Box[] boxes;
  private final Hulls slotHulls;

  /** For each node: its second child or 0, its first slot, and the slot after its last. */
  private int[] links = new int[3];

  private int nodes;
  private final Hulls nodeHulls;

  /** Takes boxes that are not empty. Those in one leaf keep their order. */
  Shape(List<Box> given) {
    int count = given.size();
    scale = new Scale(given);
    Hulls hulls = new Hulls(scale, count);
    places = new int[count];
    for (int place = 0; place < count; place++) {
      hulls.set(place, given.get(place));
      places[place] = place;
    }
    divide(hulls, new int[count], 0, count, 0, 0);
    boxes = new Box[count];
    slotHulls = new Hulls(scale, count);
    for (int slot = 0; slot < count; slot++) {
      boxes[slot] = given.get(places[slot]);
      slotHulls.widen(slot, hulls, places[slot]);
    }
    nodeHulls = new Hulls(scale, nodes);
    for (int node = nodes - 1; node >= 0; node--) {
      enclose(node);
    }
  }

  int nodes() {
    return nodes;
  }

  int slots() {
    return boxes.length;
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

  /** Where a slot's box was in the list that the tree was built from. */
  int place(int slot) {
    return places[slot];
  }

  /** A search for what meets a box that is not empty. */
  Probe probe(Box box) {
    Hulls hull = new Hulls(scale, 1);
    hull.set(0, box);
    return hull.meeting(0, box);
  }

  Probe probe(int slot) {
    return slotHulls.meeting(slot, boxes[slot]);
  }

  /** Whether anything under a node might meet the probe's box. */
  boolean mayHold(int node, Probe probe) {
    return nodeHulls.admits(node, probe);
  }

  boolean meets(int slot, Probe probe) {
    return slotHulls.admits(slot, probe) && boxes[slot].meets(probe.box());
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

  /** Makes the node of some slots. Corners take turns, but for those known to be constant. */
  private void divide(
      Hulls hulls, int[] spare, int from, int to, int firstCorner, int knownConstant) {
    int node = nodes++;
    if (3 * nodes > links.length) {
      links = Arrays.copyOf(links, 2 * links.length);
    }
    links[3 * node + 1] = from;
    links[3 * node + 2] = to;
    if (to - from <= LEAF_SIZE) {
      return;
    }
    int constant = knownConstant;
    int corner = firstCorner;
    int middle = from;
    while (middle == from && Integer.bitCount(constant) < Hulls.CORNERS) {
      if ((constant & 1 << corner) == 0) {
        middle = split(hulls, spare, from, to, corner);
        constant |= middle == from ? 1 << corner : 0;
      }
      corner = (corner + 1) % Hulls.CORNERS;
    }
    middle = middle == from ? (from + to) >>> 1 : middle;
    divide(hulls, spare, from, middle, corner, constant);
    links[3 * node] = nodes;
    divide(hulls, spare, middle, to, corner, constant);
  }

  /** Parts some slots near their median, and returns where; that is {@code from} if all agree. */
  private int split(Hulls hulls, int[] spare, int from, int to, int corner) {
    int[] samples = new int[SAMPLES];
    for (int i = 0; i < SAMPLES; i++) {
      samples[i] = hulls.corner(places[from + i * ((to - from) / SAMPLES)], corner);
    }
    Arrays.sort(samples);
    int pivot = samples[SAMPLES / 2];
    int balance = 0;
    for (int slot = from; slot < to; slot++) {
      balance += Integer.signum(hulls.corner(places[slot], corner) - pivot);
    }
    int limit = balance > 0 ? pivot + 1 : pivot;
    int below = from;
    int above = 0;
    for (int slot = from; slot < to; slot++) {
      int place = places[slot];
      if (hulls.corner(place, corner) < limit) {
        places[below++] = place;
      } else {
        spare[above++] = place;
      }
    }
    System.arraycopy(spare, 0, places, below, above);
    return below;
  }
}
