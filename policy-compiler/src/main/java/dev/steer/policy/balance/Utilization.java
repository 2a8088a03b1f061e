package dev.steer.policy.balance;

import java.util.Arrays;
import java.util.Map;

/** The utilization of each arc and box, if every demand is spread evenly over the buckets. */
public final class Utilization {
  private static final double LEAST_GAIN = 0.05;
  private static final double LEAST_SHARE = 0.1;

  private final double[] shares;
  private final int arcs;

  Utilization(double[] shares, int arcs) {
    this.shares = shares;
    this.arcs = arcs;
  }

  public static Utilization of(BucketRouting routing, Map<ChainSegment, Double> demands) {
    return new LoadModel(routing, demands).usage();
  }

  public double ofArc(int place) {
    return shares[place];
  }

  public double ofBox(int place) {
    return shares[arcs + place];
  }

  /** That of the busiest. */
  public double peak() {
    return Arrays.stream(shares).max().orElse(0);
  }

  private double overload() {
    return Arrays.stream(shares).map(share -> Math.max(share - 1, 0)).sum();
  }

  /**
   * Whether this is enough of a gain to disturb traffic for. Relieving one overload counts even if
   * a worse one cannot be helped.
   */
  boolean beats(Utilization other) {
    return gains(other.peak(), peak())
        || (peak() < other.peak() + LEAST_GAIN && gains(other.overload(), overload()));
  }

  private static boolean gains(double before, double after) {
    return before - after >= Math.max(LEAST_GAIN, LEAST_SHARE * before);
  }
}
