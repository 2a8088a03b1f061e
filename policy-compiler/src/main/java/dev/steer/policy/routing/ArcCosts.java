package dev.steer.policy.routing;

import java.util.Arrays;

/**
 * What each arc charges for a Mb/s: the slope of an augmented Lagrangian. The charge is a fixed
 * base and a toll. The toll is a multiplier, raised or lowered by how far the arc's utilization is
 * from a common level, and never negative.
 */
final class ArcCosts {
  /** Overload is discouraged from just below capacity, so that what can fit does. */
  private static final double KNEE = 0.98;

  private final ArcGraph network;
  private final double[] base;
  private final double[] multiplier;
  private final double[] slope;
  private final double[] inverse;
  private double level;
  private double typical;
  private double overloadSlope;

  ArcCosts(ArcGraph network, double[] base, double level) {
    this.network = network;
    this.base = base;
    this.level = level;
    multiplier = new double[network.arcs];
    slope = new double[network.arcs];
    inverse = Arrays.stream(network.capacity).map(capacity -> 1 / capacity).toArray();
  }

  /** Also charges for load past capacity, for when the level lies above it. */
  void discourageOverload(double slopePerUtilization) {
    overloadSlope = slopePerUtilization;
  }

  /** The mean charge that traffic could expect at the last {@link #stiffen}. */
  double typical() {
    return typical;
  }

  double at(int arc, double load) {
    double charge = base[arc] + toll(arc, load);
    double excess = load * inverse[arc] - KNEE;
    return excess > 0 ? charge + overloadSlope * excess : charge;
  }

  double[] at(double[] load) {
    double[] charges = new double[load.length];
    Arrays.setAll(charges, arc -> at(arc, load[arc]));
    return charges;
  }

  double[] tolls(double[] load) {
    double[] tolls = new double[load.length];
    Arrays.setAll(tolls, arc -> toll(arc, load[arc]));
    return tolls;
  }

  /** Starts every limited arc with the same toll on its whole capacity. */
  void seed() {
    System.arraycopy(inverse, 0, multiplier, 0, inverse.length);
  }

  /** Moves the multipliers part of the way to the present tolls. */
  void learn(double[] load, double step) {
    for (int arc = 0; arc < load.length; arc++) {
      multiplier[arc] += step * (toll(arc, load[arc]) - multiplier[arc]);
    }
  }

  /** Sets how sharply tolls follow load: in proportion to their size, so that no unit matters. */
  void stiffen(double[] load, double stiffness) {
    // Tolled arcs count as filled to the level, as they are in the end. Were their present load
    // used, traffic that fled them would make the other arcs too soft to stop it overshooting.
    double paid = ArcGraph.total(load, base) + level * network.worth(multiplier);
    double carried = Arrays.stream(load).sum();
    typical = paid > 0 ? paid / carried : 1;
    for (int arc = 0; arc < load.length; arc++) {
      slope[arc] = inverse[arc] == 0 ? 0 : stiffness * (multiplier[arc] + typical) / level;
    }
  }

  /** Moves the level to where the tolls on all capacity add up to what the multipliers do. */
  void settleLevel(double[] load) {
    double wanted = network.worth(multiplier);
    double trial = 0;
    for (int step = 0; step < 100; step++) {
      double sum = 0;
      double fall = 0;
      for (int arc = 0; arc < load.length; arc++) {
        double toll = multiplier[arc] + slope[arc] * (load[arc] * inverse[arc] - trial);
        if (toll > 0) {
          sum += toll * network.capacity[arc];
          fall += slope[arc] * network.capacity[arc];
        }
      }
      double rise = (sum - wanted) / fall;
      if (!(rise > 1e-12 * trial)) {
        break;
      }
      trial += rise;
    }
    level = trial > 0 ? trial : level / 2;
  }

  private double toll(int arc, double load) {
    double toll = multiplier[arc] + slope[arc] * (load * inverse[arc] - level);
    return toll > 0 ? toll : 0;
  }
}
