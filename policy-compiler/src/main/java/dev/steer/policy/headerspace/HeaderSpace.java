package dev.steer.policy.headerspace;

import dev.steer.policy.model.MatchField;
import dev.steer.policy.model.MatchFields;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;

/**
 * A set of packets: those whose value on every axis lies in that axis's set. Header spaces sort
 * before their strict supersets.
 */
public final class HeaderSpace implements Comparable<HeaderSpace> {
  static final int AXES = Axis.ALL.size();
  private static final int FEW_PARTS = 16;
  public static final HeaderSpace ALL = everything();

  private final Ranges[] sides;

  /** Takes the sides in the order of the axes, and keeps the array. */
  HeaderSpace(Ranges[] sides) {
    this.sides = sides;
  }

  private static HeaderSpace everything() {
    Ranges[] sides = new Ranges[AXES];
    Arrays.fill(sides, Ranges.ALL);
    return new HeaderSpace(sides);
  }

  public Ranges side(Axis axis) {
    return sides[axis.index()];
  }

  Ranges side(int axis) {
    return sides[axis];
  }

  /** The lowest number on an axis other than an address. */
  public int number(Axis axis) {
    return (int) side(axis).first().number(axis.bits());
  }

  public HeaderSpace with(Axis axis, Ranges side) {
    return with(axis.index(), side);
  }

  private HeaderSpace with(int axis, Ranges side) {
    Ranges[] copy = sides.clone();
    copy[axis] = side;
    return new HeaderSpace(copy);
  }

  /** The replies to these packets. */
  public HeaderSpace mirrored() {
    Ranges[] reply = sides.clone();
    for (MatchField<?> field : MatchFields.ALL) {
      reply[Axis.of(field.inReply()).index()] = side(Axis.of(field));
    }
    return new HeaderSpace(reply);
  }

  HeaderSpace exchanged(Axis a, Axis b) {
    Ranges[] copy = sides.clone();
    copy[a.index()] = side(b);
    copy[b.index()] = side(a);
    return new HeaderSpace(copy);
  }

  public boolean isEmpty() {
    for (Ranges side : sides) {
      if (side.isEmpty()) {
        return true;
      }
    }
    return false;
  }

  /** A bit for each axis on which it has several ranges. */
  int gaps() {
    int gaps = 0;
    for (int i = 0; i < AXES; i++) {
      gaps |= sides[i].hasGaps() ? 1 << i : 0;
    }
    return gaps;
  }

  public boolean meets(HeaderSpace other) {
    for (int i = AXES - 1; i >= 0; i--) {
      if (!sides[i].meets(other.sides[i])) {
        return false;
      }
    }
    return true;
  }

  public boolean contains(HeaderSpace other) {
    for (int i = 0; i < AXES; i++) {
      if (!sides[i].contains(other.sides[i])) {
        return false;
      }
    }
    return true;
  }

  public HeaderSpace and(HeaderSpace other) {
    Ranges[] common = new Ranges[AXES];
    Arrays.setAll(common, i -> sides[i].and(other.sides[i]));
    return new HeaderSpace(common);
  }

  /**
   * The same packets as spaces with fewer gaps, or none if there are no packets. The longest list
   * in the header makes up to {@code most}. Other sides multiply those only while they stay few.
   */
  List<HeaderSpace> parts(int most) {
    if (isEmpty()) {
      return List.of();
    }
    if (gaps() == 0) {
      return List.of(this);
    }
    int longest = longestList();
    List<HeaderSpace> parts = divided(List.of(this), longest, most);
    for (int i = AXES - 1; i >= 0; i--) {
      parts = i == longest ? parts : divided(parts, i, Math.min(most, FEW_PARTS) / parts.size());
    }
    return parts;
  }

  /** A bound on its {@link #parts}, however many are allowed. */
  int mostParts() {
    return gaps() == 0 ? 1 : Math.max(FEW_PARTS, sides[longestList()].rangeCount());
  }

  private int longestList() {
    int longest = Axis.DST_PORT.index();
    for (int i = Axis.FIRST_FIELD; i < AXES; i++) {
      longest = sides[i].rangeCount() > sides[longest].rangeCount() ? i : longest;
    }
    return longest;
  }

  private List<HeaderSpace> divided(List<HeaderSpace> parts, int axis, int most) {
    if (most < 2 || sides[axis].rangeCount() < 2) {
      return parts;
    }
    List<HeaderSpace> finer = new ArrayList<>();
    for (Ranges piece : sides[axis].parts(most)) {
      parts.forEach(part -> finer.add(part.with(axis, piece)));
    }
    return finer;
  }

  /** What lies outside a space that this one meets, in disjoint pieces. */
  public List<HeaderSpace> minus(HeaderSpace other) {
    List<HeaderSpace> pieces = new ArrayList<>();
    Ranges[] rest = sides.clone();
    for (int i = 0; i < AXES; i++) {
      if (!other.sides[i].contains(sides[i])) {
        Ranges[] piece = rest.clone();
        piece[i] = sides[i].minus(other.sides[i]);
        pieces.add(new HeaderSpace(piece));
        rest[i] = sides[i].and(other.sides[i]);
      }
    }
    return pieces;
  }

  @Override
  public int compareTo(HeaderSpace other) {
    return Arrays.compare(sides, other.sides);
  }

  @Override
  public boolean equals(Object other) {
    return other instanceof HeaderSpace space && Arrays.equals(sides, space.sides);
  }

  @Override
  public int hashCode() {
    return Arrays.hashCode(sides);
  }
}
