package dev.steer.policy.headerspace;

import dev.steer.policy.model.Interval;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;

/** A set of one field's values. In the order of these sets, each precedes its strict supersets. */
public final class Ranges implements Comparable<Ranges> {
  public static final Ranges ALL = new Ranges(FieldValue.MIN);
  public static final Ranges NONE = new Ranges();

  /** The values at which membership flips, ascending. An odd count leaves the last range open. */
  private final FieldValue[] edges;

  private final FieldValue last;

  /**
   * Whether it is one range that the upper halves of its values describe, as most are. Those halves
   * are kept here, to spare a search the visit to the values.
   */
  private final boolean simple;

  private final long upperFirst;
  private final long upperLast;

  private Ranges(FieldValue... edges) {
    this(
        edges,
        edges.length == 0 || edges.length % 2 == 1
            ? FieldValue.MAX
            : edges[edges.length - 1].previous());
  }

  private Ranges(FieldValue[] edges, FieldValue last) {
    this.edges = edges;
    this.last = last;
    simple = edges.length > 0 && edges.length <= 2 && edges[0].lo() == 0 && last.lo() == -1;
    upperFirst = simple ? edges[0].upper() : 0;
    upperLast = last.upper();
  }

  /** The values that share the first {@code length} bits of {@code first}. */
  public static Ranges prefix(FieldValue first, int length) {
    return between(first, first.filled(length));
  }

  /** The numbers from low to high, both included, in a field of that many bits. */
  public static Ranges numbers(int low, int high, int bits) {
    return between(FieldValue.of(low, bits), FieldValue.of(high, bits).filled(bits));
  }

  /** An interval of a field of that many bits: 128, or at most 64. */
  static Ranges of(Interval values, int bits) {
    return bits == FieldValue.BITS
        ? between(
            new FieldValue(values.firstHi(), values.firstLo()),
            new FieldValue(values.lastHi(), values.lastLo()))
        : between(
            FieldValue.of(values.firstLo(), bits),
            FieldValue.of(values.lastLo(), bits).filled(bits));
  }

  static Ranges between(FieldValue first, FieldValue last) {
    return new Ranges(
        last.equals(FieldValue.MAX)
            ? new FieldValue[] {first}
            : new FieldValue[] {first, last.next()},
        last);
  }

  public static Ranges union(List<Ranges> sets) {
    if (sets.size() <= 1) {
      return sets.isEmpty() ? NONE : sets.get(0);
    }
    int half = sets.size() / 2;
    return union(sets.subList(0, half))
        .merge(union(sets.subList(half, sets.size())), (a, b) -> a || b);
  }

  public Ranges and(Ranges other) {
    if (other.contains(this)) {
      return this;
    }
    return contains(other) ? other : merge(other, (a, b) -> a && b);
  }

  public Ranges minus(Ranges other) {
    return other.isEmpty() ? this : merge(other, (a, b) -> a && !b);
  }

  public boolean isEmpty() {
    return edges.length == 0;
  }

  boolean hasGaps() {
    return !simple && edges.length > 2;
  }

  /** The lowest value of a set that is not empty. */
  public FieldValue first() {
    return edges[0];
  }

  FieldValue last() {
    return last;
  }

  boolean meets(Ranges other) {
    if (simple && other.simple) {
      return upperFirst <= other.upperLast && other.upperFirst <= upperLast;
    }
    if (this == other || this == ALL || other == ALL) {
      return !isEmpty() && !other.isEmpty();
    }
    if (edges.length > other.edges.length) {
      return other.meets(this);
    }
    for (int i = 0; i < edges.length; i += 2) {
      if (other.meets(edges[i], end(i))) {
        return true;
      }
    }
    return false;
  }

  /** Whether the set has a value from low to high, both included. */
  boolean meets(FieldValue low, FieldValue high) {
    int passed = edgesUpTo(low);
    return passed % 2 == 1 || (passed < edges.length && edges[passed].compareTo(high) <= 0);
  }

  public boolean contains(Ranges other) {
    if (this == other || this == ALL) {
      return true;
    }
    if (simple && other.simple) {
      return upperFirst <= other.upperFirst && other.upperLast <= upperLast;
    }
    for (int i = 0; i < other.edges.length; i += 2) {
      int passed = edgesUpTo(other.edges[i]);
      if (passed % 2 == 0
          || (passed < edges.length && edges[passed].compareTo(other.end(i)) <= 0)) {
        return false;
      }
    }
    return true;
  }

  /** How many ranges it has; but 1 if it runs from end to end, as a negation nearly fills that. */
  int rangeCount() {
    return edges.length % 2 == 1 && edges[0].equals(FieldValue.MIN) ? 1 : (edges.length + 1) / 2;
  }

  /** The set as up to that many, each of about as many neighbouring ranges. */
  List<Ranges> parts(int most) {
    int ranges = (edges.length + 1) / 2;
    int count = Math.min(ranges, most);
    List<Ranges> parts = new ArrayList<>(count);
    for (long part = 0; part < count; part++) {
      int from = 2 * (int) (part * ranges / count);
      int to = 2 * (int) ((part + 1) * ranges / count);
      parts.add(new Ranges(Arrays.copyOfRange(edges, from, Math.min(to, edges.length))));
    }
    return parts;
  }

  /** The fewest prefixes that make up the set. */
  public List<Block> blocks() {
    List<Block> blocks = new ArrayList<>(1);
    for (int i = 0; i < edges.length; i += 2) {
      FieldValue end = end(i);
      FieldValue from = edges[i];
      boolean more = true;
      while (more) {
        int length = from.alignment();
        FieldValue to = from.filled(length);
        while (to.compareTo(end) > 0) {
          to = from.filled(++length);
        }
        blocks.add(new Block(from, length));
        more = !to.equals(end);
        from = to.next();
      }
    }
    return blocks;
  }

  /** How many {@link #blocks} there are. */
  public long blockCount() {
    long count = 0;
    for (int i = 0; i < edges.length; i += 2) {
      FieldValue low = edges[i];
      FieldValue high = end(i);
      int common = low.commonBits(high);
      if (low.alignment() <= common && low.filled(common).equals(high)) {
        count++;
      } else {
        // Blocks grow up to the middle of the common prefix, and shrink after it.
        FieldValue middle = low.filled(common + 1).next();
        count += middle.minus(low).bitCount() + high.next().minus(middle).bitCount();
      }
    }
    return count;
  }

  /** The last value of the range that starts at this edge. */
  private FieldValue end(int edge) {
    return edge + 2 >= edges.length ? last : edges[edge + 1].previous();
  }

  private int edgesUpTo(FieldValue key) {
    int low = 0;
    int high = edges.length;
    while (low < high) {
      int middle = (low + high) >>> 1;
      if (edges[middle].compareTo(key) <= 0) {
        low = middle + 1;
      } else {
        high = middle;
      }
    }
    return low;
  }

  private Ranges merge(Ranges other, Membership member) {
    FieldValue[] merged = new FieldValue[edges.length + other.edges.length];
    int count = 0;
    int i = 0;
    int j = 0;
    while (i < edges.length || j < other.edges.length) {
      int order =
          i == edges.length ? 1 : j == other.edges.length ? -1 : edges[i].compareTo(other.edges[j]);
      FieldValue edge = order <= 0 ? edges[i] : other.edges[j];
      i += order <= 0 ? 1 : 0;
      j += order >= 0 ? 1 : 0;
      if (member.of(i % 2 == 1, j % 2 == 1) != (count % 2 == 1)) {
        merged[count++] = edge;
      }
    }
    return new Ranges(Arrays.copyOf(merged, count));
  }

  /** The set that lacks the lowest value on which the two differ comes first. */
  @Override
  public int compareTo(Ranges other) {
    int i = Arrays.mismatch(edges, other.edges);
    if (i < 0) {
      return 0;
    }
    boolean flipsFirst =
        i == other.edges.length || (i < edges.length && edges[i].compareTo(other.edges[i]) < 0);
    return flipsFirst == (i % 2 == 0) ? 1 : -1;
  }

  @Override
  public boolean equals(Object other) {
    return other == this || (other instanceof Ranges ranges && Arrays.equals(edges, ranges.edges));
  }

  @Override
  public int hashCode() {
    return Arrays.hashCode(edges);
  }

  /** The values that share the first {@code length} bits of {@code first}. */
  public record Block(FieldValue first, int length) {}

  private interface Membership {
    boolean of(boolean inThis, boolean inOther);
  }
}
