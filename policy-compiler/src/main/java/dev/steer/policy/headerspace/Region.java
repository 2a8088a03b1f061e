package dev.steer.policy.headerspace;

import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.List;
import java.util.Optional;
import java.util.function.UnaryOperator;
import org.jspecify.annotations.Nullable;

/**
 * The packets in some boxes, less some holes. A rule can have thousands of holes, so they are never
 * listed: a search asks about one packet at a time and cuts out only the hole that it fell into.
 */
public record Region(List<HeaderSpace> bounds, Holes holes) {
  /** Every packet in the boxes. */
  public static Region of(List<HeaderSpace> bounds) {
    return new Region(bounds, packet -> null);
  }

  public Region and(Region other) {
    List<HeaderSpace> common = new ArrayList<>(2);
    for (HeaderSpace mine : bounds) {
      for (HeaderSpace theirs : other.bounds) {
        if (mine.meets(theirs)) {
          common.add(mine.and(theirs));
        }
      }
    }
    return new Region(
        common,
        packet -> {
          HeaderSpace hole = holes.around(packet);
          return hole != null ? hole : other.holes.around(packet);
        });
  }

  /** The replies to these packets. */
  public Region mirrored() {
    return reflected(HeaderSpace::mirrored);
  }

  /** The same headers with their starts on the peer axis, to meet frames from any other start. */
  public Region asPeer() {
    return reflected(box -> box.exchanged(Axis.START, Axis.PEER));
  }

  /** One packet of the region, unless it is empty. */
  public Optional<HeaderSpace> example() {
    Deque<HeaderSpace> unexplored = new ArrayDeque<>(bounds);
    while (!unexplored.isEmpty()) {
      HeaderSpace box = unexplored.pop();
      HeaderSpace packet = HeaderSpaces.sample(box);
      HeaderSpace hole = holes.around(packet);
      if (hole == null) {
        return Optional.of(packet);
      }
      box.minus(hole).forEach(unexplored::push);
    }
    return Optional.empty();
  }

  private Region reflected(UnaryOperator<HeaderSpace> reflection) {
    return new Region(
        bounds.stream().map(reflection).toList(),
        packet -> {
          HeaderSpace hole = holes.around(reflection.apply(packet));
          return hole == null ? null : reflection.apply(hole);
        });
  }

  /** The parts of a region's bounds that do not belong to it. */
  public interface Holes {
    /** A box that holds the packet and nothing of the region; null if the packet is a member. */
    @Nullable HeaderSpace around(HeaderSpace packet);
  }
}
