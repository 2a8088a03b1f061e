package dev.steer.policy.headerspace;

import java.util.Arrays;
import java.util.List;
import java.util.SplittableRandom;

/**
 * Cuts each axis into cells, finest where some given spaces begin and end. A value's cell never
 * falls as the value rises, so spaces that meet have cells that meet.
 */
final class AxisQuantizer {
  /**
   * Each space makes up to two cuts, and a cell's number has to fit in a lane of {@link
   * BoundingBoxes}.
   */
  private static final int MOST_SAMPLES = 16_000;

  /** For each axis, the first value of every cell but cell 0. */
  private final FieldValue[][] cuts = new FieldValue[HeaderSpace.AXES][];

  /** Their {@link FieldValue#upper} halves, which decide most comparisons. */
  private final long[][] uppers = new long[HeaderSpace.AXES][];

  AxisQuantizer(List<HeaderSpace> spaces) {
    HeaderSpace[] samples = new HeaderSpace[Math.min(spaces.size(), MOST_SAMPLES)];
    // Even steps could fall in with a pattern, such as each rule being followed by its reverse.
    SplittableRandom random = new SplittableRandom(0);
    boolean all = samples.length == spaces.size();
    Arrays.setAll(samples, i -> spaces.get(all ? i : random.nextInt(spaces.size())));
    Arrays.setAll(cuts, axis -> cuts(samples, axis));
    for (int axis = 0; axis < HeaderSpace.AXES; axis++) {
      FieldValue[] keys = cuts[axis];
      uppers[axis] = new long[keys.length];
      Arrays.setAll(uppers[axis], i -> keys[i].upper());
    }
  }

  private static FieldValue[] cuts(HeaderSpace[] samples, int axis) {
    FieldValue[] keys = new FieldValue[2 * samples.length];
    int count = 0;
    Ranges previous = Ranges.ALL;
    for (HeaderSpace space : samples) {
      Ranges side = space.side(axis);
      if (!side.equals(previous) && !side.equals(Ranges.ALL)) {
        keys[count++] = side.first();
        keys[count++] = side.last().next();
        previous = side;
      }
    }
    Arrays.sort(keys, 0, count);
    int distinct = 0;
    for (int i = 0; i < count; i++) {
      if (!keys[i].equals(distinct == 0 ? FieldValue.MIN : keys[distinct - 1])) {
        keys[distinct++] = keys[i];
      }
    }
    return Arrays.copyOf(keys, distinct);
  }

  int cells(int axis) {
    return cuts[axis].length + 1;
  }

  /** The cell of a value that is not before cell {@code from}, and is often in it. */
  int cell(int axis, FieldValue key, int from) {
    int high = cuts[axis].length;
    if (from == high || precedes(key, axis, from)) {
      return from;
    }
    int low = from + 1;
    while (low < high) {
      int middle = (low + high) >>> 1;
      if (precedes(key, axis, middle)) {
        high = middle;
      } else {
        low = middle + 1;
      }
    }
    return low;
  }

  private boolean precedes(FieldValue key, int axis, int cut) {
    long upper = key.upper();
    long other = uppers[axis][cut];
    return upper < other || (upper == other && key.compareTo(cuts[axis][cut]) < 0);
  }

  FieldValue first(int axis, int cell) {
    return cell == 0 ? FieldValue.MIN : cuts[axis][cell - 1];
  }

  FieldValue last(int axis, int cell) {
    return cell == cuts[axis].length ? FieldValue.MAX : cuts[axis][cell].previous();
  }
}
