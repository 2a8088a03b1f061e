package dev.steer.apps.control;

import java.time.Instant;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * What the switches have counted. Each {@code mbps} is the rate between the last two readings.
 *
 * @param policies those that have had traffic, busiest first
 * @param unmatched what the document's default decided
 * @param unattributed frames of connections whose policy has gone or cannot be told
 * @param unread the switches that did not answer, whose last counts stand
 */
public record CountersView(
    Instant time,
    List<Policy> policies,
    Total unmatched,
    Total unattributed,
    List<Hop> hops,
    List<Middlebox> middleboxes,
    List<Link> links,
    List<Drop> drops,
    List<String> unread) {

  /** A count with no name of its own. */
  public record Total(long packets, long bytes, double mbps) {}

  /** The frames that a policy has decided, and their replies. */
  public record Policy(String name, long packets, long bytes, double mbps) {}

  /** Which way a frame is going: from the opener of its connection, or to it. */
  public enum Direction {
    OUT,
    BACK
  }

  /**
   * The frames that entered a type's boxes with the same remaining chain.
   *
   * @param then such as "ids > deliver"; null where the path is encoded in the MAC addresses
   */
  public record Hop(
      String type,
      Direction direction,
      @Nullable String then,
      long packets,
      long bytes,
      double mbps) {}

  /** The frames steered into a middlebox, by either port. */
  public record Middlebox(String name, String type, long packets, long bytes, double mbps) {}

  /** One direction of a link. */
  public record Link(String from, String to, long packets, long bytes, double mbps) {}

  /** The frames that the switches discarded for one reason. */
  public record Drop(String reason, String description, long packets, long bytes, double mbps) {}
}
