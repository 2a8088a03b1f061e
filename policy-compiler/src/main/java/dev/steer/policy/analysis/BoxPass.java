package dev.steer.policy.analysis;

import dev.steer.policy.headerspace.Axis;
import dev.steer.policy.headerspace.HeaderSpace;
import dev.steer.policy.headerspace.Ranges;
import dev.steer.policy.headerspace.Region;
import dev.steer.policy.table.Classifier.Ranked;
import dev.steer.policy.table.Step;
import dev.steer.policy.table.Step.Hop;
import dev.steer.policy.table.Step.Pool;
import dev.steer.policy.table.Step.Side;
import java.util.List;

/**
 * Traffic crossing a box that carries no label.
 *
 * @param traffic the packets as the edge classifies them
 * @param reply whether it is their tracked replies that cross
 */
public record BoxPass(Ranked entry, Region traffic, Hop hop, boolean reply) {
  /** The passes of an entry's traffic and of its tracked replies. */
  public static List<BoxPass> of(Ranked entry, Region traffic) {
    return entry.step().allHops().stream()
        .filter(hop -> !hop.pool().labelled())
        .map(
            hop ->
                new BoxPass(
                    entry, traffic, hop, hop.side() == Side.OUT && !entry.directed().reverse()))
        .toList();
  }

  public Crossing crossing() {
    return Crossing.of(hop);
  }

  Step next() {
    return hop.next();
  }

  /** The frames as the box sees them, each with the ingress class of its connection. */
  Region frames() {
    return reply ? traffic.mirrored() : traffic;
  }

  /** Bounds on the headers that the box sees, from every ingress class. */
  public List<HeaderSpace> headers() {
    return frames().bounds().stream().map(space -> space.with(Axis.INGRESS, Ranges.ALL)).toList();
  }

  /** One way through one pool. A chain makes each crossing at most once, unless it is labelled. */
  public record Crossing(Pool pool, Side side) {
    public static Crossing of(Hop hop) {
      return new Crossing(hop.pool(), hop.side());
    }
  }
}
