package dev.steer.policy.balance;

import dev.steer.policy.table.Step;

/**
 * A demand as switches see it: the traffic from one stop of its chain to the next. Instances are
 * chosen by bucket alone and paths by bucket and destination, so nothing finer could be steered.
 */
public record ChainSegment(End from, End to) {
  /** Where a segment begins or ends. */
  public sealed interface End {}

  /** The hosts of a switch. */
  public record Hosts(long dpid) implements End {}

  /** Whichever instance of a pool has the bucket, entered by that side. */
  public record Stop(String pool, Step.Side side) implements End {}
}
