package dev.steer.policy.headerspace;

import java.util.Arrays;

/**
 * Numbered bounding boxes, in the cells of a {@link AxisQuantizer}. Most boxes that a search looks
 * at are ruled out by these alone, without a visit to their ranges.
 *
 * <p>A hull is sixteen corners of 15 bits in four words: each axis's lowest cell, and then how far
 * each axis's highest is below {@link #TOP}. A hull grows as any corner falls. The spare bit above
 * each corner takes the borrow, so that one subtraction compares four of them.
 */
final class BoundingBoxes {
  static final int CORNERS = 2 * HeaderSpace.AXES;

  private static final int LANE = 16;
  private static final int LANES = Long.SIZE / LANE;
  private static final int WORDS = CORNERS / LANES;
  private static final int TOP = 0x7fff;
  private static final long SPARE = 0x8000_8000_8000_8000L;

  private final AxisQuantizer scale;
  private final long[] words;

  /** Makes that many hulls, all empty. */
  BoundingBoxes(AxisQuantizer scale, int count) {
    this.scale = scale;
    words = new long[WORDS * count];
    Arrays.fill(words, ~SPARE);
  }

  /** Makes a hull that of a box that is not empty. */
  void set(int hull, HeaderSpace box) {
    Arrays.fill(words, WORDS * hull, WORDS * (hull + 1), 0);
    for (int axis = 0; axis < HeaderSpace.AXES; axis++) {
      Ranges side = box.side(axis);
      int low = scale.cell(axis, side.first(), 0);
      put(hull, axis, low);
      put(hull, HeaderSpace.AXES + axis, TOP - scale.cell(axis, side.last(), low));
    }
  }

  private void put(int hull, int corner, long value) {
    words[WORDS * hull + corner / LANES] |= value << (corner % LANES * LANE);
  }

  int corner(int hull, int corner) {
    return (int) (words[WORDS * hull + corner / LANES] >>> (corner % LANES * LANE)) & TOP;
  }

  /** An axis's lowest cell for the first half of the corners, and its highest for the rest. */
  int cell(int hull, int corner) {
    return corner < HeaderSpace.AXES ? corner(hull, corner) : TOP - corner(hull, corner);
  }

  void clear(int hull) {
    Arrays.fill(words, WORDS * hull, WORDS * (hull + 1), ~SPARE);
  }

  /** Makes a hull large enough to hold another, of the same scale. */
  void widen(int hull, BoundingBoxes others, int other) {
    for (int i = 0; i < WORDS; i++) {
      long mine = words[WORDS * hull + i];
      long theirs = others.words[WORDS * other + i];
      long noLess = ((mine | SPARE) - theirs) & SPARE;
      long mask = noLess - (noLess >>> (LANE - 1));
      words[WORDS * hull + i] = (theirs & mask) | (mine & ~mask);
    }
  }

  /** A search for what meets a box, whose hull and {@link HeaderSpace#gaps} are given. */
  Probe meeting(int hull, HeaderSpace box, int gaps) {
    int at = WORDS * hull;
    // Inverting a lane takes it from TOP, and sets the spare bit.
    return new Probe(box, gaps, ~words[at + 2], ~words[at + 3], ~words[at], ~words[at + 1]);
  }

  /** False only if nothing within the hull is what the probe looks for. */
  boolean admits(int hull, Probe probe) {
    int at = WORDS * hull;
    long borrows =
        (probe.a - words[at])
            & (probe.b - words[at + 1])
            & (probe.c - words[at + 2])
            & (probe.d - words[at + 3]);
    return (borrows & SPARE) == SPARE && (probe.gaps == 0 || !inGap(hull, probe));
  }

  private boolean inGap(int hull, Probe probe) {
    for (int gaps = probe.gaps; gaps != 0; gaps &= gaps - 1) {
      int axis = Integer.numberOfTrailingZeros(gaps);
      FieldValue first = scale.first(axis, cell(hull, axis));
      FieldValue last = scale.last(axis, cell(hull, HeaderSpace.AXES + axis));
      if (!probe.box.side(axis).meets(first, last)) {
        return true;
      }
    }
    return false;
  }

  /** The most that each corner of a hull may be, in four words. */
  record Probe(HeaderSpace box, int gaps, long a, long b, long c, long d) {}
}
