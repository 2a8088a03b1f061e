package dev.steer.policy.headerspace;

import java.util.Arrays;

/**
 * Numbered bounding boxes, in the cells of a {@link AxisQuantizer}. Most header spaces that a
 * search looks at are ruled out by these alone, without a visit to their ranges.
 *
 * <p>Such a box, or hull, is two corners of 15 bits for each axis, four to a word: each axis's
 * lowest cell, and then how far each axis's highest is below {@link #TOP}. A hull grows as any
 * corner falls. The spare bit above each corner takes the borrow, so that one subtraction compares
 * four of them.
 */
final class BoundingBoxes {
  static final int CORNERS = 2 * HeaderSpace.AXES;

  private static final int LANE = 16;
  private static final int LANES = Long.SIZE / LANE;

  /** The lowest cells fill this many words, and the highest as many again. */
  private static final int HALF = (HeaderSpace.AXES + LANES - 1) / LANES;

  private static final int WORDS = 2 * HALF;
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

  /** Makes a hull that of a space that is not empty. */
  void set(int hull, HeaderSpace space) {
    Arrays.fill(words, WORDS * hull, WORDS * (hull + 1), 0);
    for (int axis = 0; axis < HeaderSpace.AXES; axis++) {
      Ranges side = space.side(axis);
      int low = scale.cell(axis, side.first(), 0);
      put(hull, axis, low);
      put(hull, HeaderSpace.AXES + axis, TOP - scale.cell(axis, side.last(), low));
    }
  }

  private void put(int hull, int corner, long value) {
    int lane = lane(corner);
    words[WORDS * hull + lane / LANES] |= value << (lane % LANES * LANE);
  }

  private static int lane(int corner) {
    return corner < HeaderSpace.AXES ? corner : corner - HeaderSpace.AXES + HALF * LANES;
  }

  int corner(int hull, int corner) {
    int lane = lane(corner);
    return (int) (words[WORDS * hull + lane / LANES] >>> (lane % LANES * LANE)) & TOP;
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

  /** A search for what meets a space, whose hull and {@link HeaderSpace#gaps} are given. */
  Probe meeting(int hull, HeaderSpace space, int gaps) {
    long[] limits = new long[WORDS];
    for (int i = 0; i < WORDS; i++) {
      // Inverting a lane takes it from TOP, and sets the spare bit.
      limits[i] = ~words[WORDS * hull + (i + HALF) % WORDS];
    }
    return new Probe(space, gaps, limits);
  }

  /** False only if nothing within the hull is what the probe looks for. */
  boolean admits(int hull, Probe probe) {
    long borrows = SPARE;
    for (int i = 0; i < WORDS; i++) {
      borrows &= probe.limits[i] - words[WORDS * hull + i];
    }
    return borrows == SPARE && (probe.gaps == 0 || !inGap(hull, probe));
  }

  private boolean inGap(int hull, Probe probe) {
    for (int gaps = probe.gaps; gaps != 0; gaps &= gaps - 1) {
      int axis = Integer.numberOfTrailingZeros(gaps);
      FieldValue first = scale.first(axis, cell(hull, axis));
      FieldValue last = scale.last(axis, cell(hull, HeaderSpace.AXES + axis));
      if (!probe.space.side(axis).meets(first, last)) {
        return true;
      }
    }
    return false;
  }

  /** The most that each corner of a hull may be. */
  @SuppressWarnings("ArrayRecordComponent")
  record Probe(HeaderSpace space, int gaps, long[] limits) {}
}
