package dev.steer.policy.headerspace;

import java.util.Arrays;
import java.util.SplittableRandom;

/**
 * Decides how each node of a {@link KdLayout} divides its spaces: at the median of the corner that
 * leaves a search the least to look at. Searches are taken to be for spaces like the tree's own.
 */
final class KdSplitter {
  private static final int SAMPLES = 16;
  private static final int BELOW = SAMPLES;
  private static final int ABOVE = SAMPLES + 1;

  private final BoundingBoxes hulls;
  private final int[] places;
  private final int[] spare;

  /**
   * For each corner and cell, the share of spaces that have that corner in the cell or before it.
   */
  private final float[][] shares = new float[BoundingBoxes.CORNERS][];

  /** The samples of one node, and then the hulls of their two parts. */
  private final BoundingBoxes trial;

  private final int[] values = new int[SAMPLES];
  private final SplittableRandom random = new SplittableRandom(0);

  /** Takes the numbers of the hulls, which it rearranges. */
  KdSplitter(AxisQuantizer scale, BoundingBoxes hulls, int[] places) {
    this.hulls = hulls;
    this.places = places;
    spare = new int[places.length];
    trial = new BoundingBoxes(scale, SAMPLES + 2);
    for (int corner = 0; corner < BoundingBoxes.CORNERS; corner++) {
      shares[corner] = shares(corner, scale.cells(corner % HeaderSpace.AXES));
    }
  }

  /** Parts some of the places, keeping the order within each part, and returns where. */
  int split(int from, int to) {
    for (int i = 0; i < SAMPLES; i++) {
      trial.clear(i);
      trial.widen(i, hulls, places[random.nextInt(from, to)]);
    }
    int best = -1;
    int bestLimit = 0;
    double least = Double.MAX_VALUE;
    for (int corner = 0; corner < BoundingBoxes.CORNERS; corner++) {
      int limit = limit(corner);
      double cost = limit == 0 ? least : cost(corner, limit);
      if (cost < least) {
        least = cost;
        best = corner;
        bestLimit = limit;
      }
    }
    return best < 0 ? (from + to) >>> 1 : partition(from, to, best, bestLimit);
  }

  /** The least value of the upper part, near the samples' median; 0 if they all agree. */
  private int limit(int corner) {
    boolean differ = false;
    for (int i = 0; i < SAMPLES; i++) {
      values[i] = trial.corner(i, corner);
      differ |= values[i] != values[0];
    }
    if (!differ) {
      return 0;
    }
    Arrays.sort(values);
    int median = values[SAMPLES / 2];
    int balance = 0;
    for (int value : values) {
      balance += Integer.signum(value - median);
    }
    return balance > 0 ? median + 1 : median;
  }

  /** How many of the samples a search would have to look at. */
  private double cost(int corner, int limit) {
    trial.clear(BELOW);
    trial.clear(ABOVE);
    int below = 0;
    for (int i = 0; i < SAMPLES; i++) {
      boolean low = trial.corner(i, corner) < limit;
      trial.widen(low ? BELOW : ABOVE, trial, i);
      below += low ? 1 : 0;
    }
    return below * chanceOfMeeting(BELOW) + (SAMPLES - below) * chanceOfMeeting(ABOVE);
  }

  private double chanceOfMeeting(int hull) {
    double product = 1;
    for (int axis = 0; axis < HeaderSpace.AXES; axis++) {
      int low = trial.cell(hull, axis);
      int high = trial.cell(hull, HeaderSpace.AXES + axis);
      product *= shares[axis][high] - (low == 0 ? 0 : shares[HeaderSpace.AXES + axis][low - 1]);
    }
    return product;
  }

  private float[] shares(int corner, int cells) {
    int[] counts = new int[cells];
    for (int place : places) {
      counts[hulls.cell(place, corner)]++;
    }
    float[] running = new float[cells];
    int sum = 0;
    for (int cell = 0; cell < cells; cell++) {
      sum += counts[cell];
      running[cell] = (float) sum / places.length;
    }
    return running;
  }

  private int partition(int from, int to, int corner, int limit) {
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
