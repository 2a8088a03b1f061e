package dev.steer.policy.headerspace;

import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.List;
import java.util.Optional;
import java.util.function.UnaryOperator;
import org.jspecify.annotations.Nullable;

/**
 * The packets in some spaces, less some holes. A rule can have thousands of holes, so they are
 * never listed: a search asks about one packet at a time and cuts out only the hole that it fell
 * into.
 */
public record Region(List<HeaderSpace> bounds, Holes holes) {
  /** Every packet in the spaces. */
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

  /**
   * The same headers with their ingress classes on the peer axis, to meet frames from any other
   * ingress class.
   */
  public Region asPeer() {
    return reflected(space -> space.exchanged(Axis.INGRESS, Axis.PEER));
  }

  /** One packet of the region, unless it is empty. */
  public Optional<HeaderSpace> example() {
    Deque<HeaderSpace> unexplored = new ArrayDeque<>(bounds);
    while (!unexplored.isEmpty()) {
      HeaderSpace space = unexplored.pop();
      HeaderSpace packet = HeaderSpaces.sample(space);
      HeaderSpace hole = holes.around(packet);
      if (hole == null) {
        return Optional.of(packet);
      }
      space.minus(hole).forEach(unexplored::push);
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
    /** A space that holds the packet and nothing of the region; null if the packet is a member. */
    @Nullable HeaderSpace around(HeaderSpace packet);
  }
}
