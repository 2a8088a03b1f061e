package dev.steer.policy.balance;

import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.OptionalDouble;
import org.jspecify.annotations.Nullable;

/**
 * Decides when to rebalance. It judges a routing by the demands and not by the load that it sees,
 * so its own changes never look like news. Times are in seconds, from any beginning.
 */
public final class RebalanceTrigger {
  /** For how many samples in a row a link or box must be full, and a plan must gain. */
  private static final int SURGE_SAMPLES = 2;

  private static final int GAIN_SAMPLES = 4;

  /**
   * The least time since the last change. Each change doubles them, and each quiet period halves
   * them.
   */
  private static final double SURGE_DWELL = 3;

  private static final double GAIN_DWELL = 10;
  private static final double CALM = 120;
  private static final int MOST_DOUBLINGS = 4;

  /** For how long weights and shortest paths must be as good before they are put back. */
  private static final double IDLE_DWELL = 60;

  private static final double AS_GOOD = 0.01;

  /** Planning rests for a second after so many steps, and so takes a few percent of a core. */
  private static final double STEPS_PER_REST = 4e6;

  private final RateEstimate<ChainSegment> estimate = new RateEstimate<>();
  private @Nullable BucketRouting installed;
  private @Nullable BucketRouting beforeFailure;
  private @Nullable BucketRouting better;
  private double nextGlobal = Double.NEGATIVE_INFINITY;
  private double nextLocal = Double.NEGATIVE_INFINITY;
  private double lastChange = Double.NEGATIVE_INFINITY;
  private double lastUseful;
  private int doublings = -1;
  private int full;
  private int gaining;

  /** Why to rebalance. The first two reroute locally. */
  public enum Cause {
    FAILURE,
    SURGE,
    GAIN,
    IDLE;

    public boolean local() {
      return this == FAILURE || this == SURGE;
    }
  }

  /**
   * A change that is due.
   *
   * @param origin what its moves are counted from: after a failure, the routing before that
   */
  public record Advice(
      Cause cause, BucketRouting origin, BucketRouting target, Map<ChainSegment, Double> demands) {
    public RebalanceEffect outcome() {
      return RebalanceEffect.of(origin, target, demands);
    }

    /** What starting afresh would do instead. It takes a whole plan's work. */
    public RebalanceEffect recomputed() {
      BucketRouting plain = BucketRouting.of(target.graph, Balance.NONE);
      return RebalanceEffect.of(origin, RebalancePlan.global(plain, demands).routing(), demands);
    }
  }

  /** Notes what the switches do now. Says whether something has failed since the last time. */
  public boolean see(BucketRouting routing) {
    BucketRouting last = installed;
    installed = routing;
    if (last == null || last == routing) {
      return false;
    }
    better = null;
    gaining = 0;
    boolean failed = routing.graph.failedSince(last.graph);
    if (failed && beforeFailure == null) {
      beforeFailure = last;
    }
    return failed;
  }

  /** Takes a sample of the demands, in Mb/s, and weighs the routing last seen against it. */
  public void sample(Map<ChainSegment, Double> rates, double now) {
    BucketRouting routing = Objects.requireNonNull(installed);
    estimate.add(rates);
    Map<ChainSegment, Double> steady = estimate.steady();
    Map<ChainSegment, Double> recent = estimate.recent();
    Utilization lately = Utilization.of(routing, recent);
    full = lately.peak() > RebalancePlan.FULL ? full + 1 : 0;
    // A plan is judged by samples that it was not fitted to, so one that fits noise fails.
    boolean gains =
        better != null
            && Utilization.of(better, recent).beats(lately)
            && Utilization.of(better, steady).beats(Utilization.of(routing, steady));
    gaining = gains ? gaining + 1 : 0;
    if (now >= nextGlobal) {
      RebalancePlan plan = RebalancePlan.global(routing, steady);
      better = plan.routing();
      nextGlobal = now + plan.steps() / STEPS_PER_REST;
    }
    Map<ChainSegment, Double> highest = estimate.highest();
    Utilization plain = Utilization.of(BucketRouting.of(routing.graph, Balance.NONE), highest);
    Utilization own = Utilization.of(routing, highest);
    if (own.beats(plain) || plain.peak() > own.peak() + AS_GOOD) {
      lastUseful = now;
    }
  }

  public Map<ChainSegment, Double> demands() {
    return estimate.steady();
  }

  /** The utilization that the latest plan would bring, once there is one for this routing. */
  public OptionalDouble rebalanced() {
    return better == null
        ? OptionalDouble.empty()
        : OptionalDouble.of(Utilization.of(better, estimate.steady()).peak());
  }

  /** What should be done now. It is advised again until {@link #followed}. */
  public Optional<Advice> advise(double now) {
    BucketRouting routing = Objects.requireNonNull(installed);
    if (beforeFailure != null || routing.broken()) {
      BucketRouting origin = Objects.requireNonNullElse(beforeFailure, routing);
      Map<ChainSegment, Double> demands = estimate.highest();
      BucketRouting target = RebalancePlan.local(routing, origin, demands).routing();
      return Optional.of(new Advice(Cause.FAILURE, origin, target, demands));
    }
    double backoff = 1 << Math.max(doublings(now), 0);
    double rested = (now - lastChange) / backoff;
    if (full >= SURGE_SAMPLES && rested >= SURGE_DWELL && now >= nextLocal) {
      Map<ChainSegment, Double> demands = estimate.highest();
      RebalancePlan plan = RebalancePlan.local(routing, routing, demands);
      nextLocal = now + plan.steps() / STEPS_PER_REST;
      if (Utilization.of(plan.routing(), demands).beats(Utilization.of(routing, demands))) {
        return Optional.of(new Advice(Cause.SURGE, routing, plan.routing(), demands));
      }
    }
    if (better != null && gaining >= GAIN_SAMPLES && rested >= GAIN_DWELL) {
      return Optional.of(new Advice(Cause.GAIN, routing, better, estimate.steady()));
    }
    if (now - Math.max(lastUseful, lastChange) >= IDLE_DWELL * backoff
        && !routing.balance().equals(Balance.NONE)) {
      BucketRouting plain = BucketRouting.of(routing.graph, Balance.NONE);
      return Optional.of(new Advice(Cause.IDLE, routing, plain, estimate.steady()));
    }
    return Optional.empty();
  }

  /**
   * Notes that advice has been carried out. A failure does not make the next change wait longer.
   */
  public void followed(Advice advice, double now) {
    int more = advice.cause == Cause.FAILURE ? 0 : 1;
    doublings = Math.min(doublings(now) + more, MOST_DOUBLINGS);
    lastChange = now;
    nextGlobal = now;
    beforeFailure = null;
    better = null;
    full = 0;
    gaining = 0;
  }

  private int doublings(double now) {
    return (int) Math.max(doublings - Math.floor((now - lastChange) / CALM), -1);
  }
}
