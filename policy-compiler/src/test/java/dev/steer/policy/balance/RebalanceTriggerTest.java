package dev.steer.policy.balance;

import static org.assertj.core.api.Assertions.assertThat;

import dev.steer.policy.balance.RebalanceTrigger.Cause;
import java.util.Map;
import java.util.Random;
import java.util.TreeMap;
import java.util.function.DoubleSupplier;
import org.junit.jupiter.api.Test;

class RebalanceTriggerTest {
  /** Two demands, each with a link of 100 Mb/s to itself and a path round by the other's. */
  private final TestNetwork network =
      new TestNetwork(3).link(0, 1, 100).link(0, 2, 100).link(1, 2, 1000);

  private final RebalanceTrigger governor = new RebalanceTrigger();
  private final Random random = new Random(1);
  private final Map<Integer, Cause> changes = new TreeMap<>();
  private BucketRouting routing = network.plain();
  private int now;

  private void run(int seconds, DoubleSupplier one, DoubleSupplier other) {
    for (int end = now + seconds; now < end; now++) {
      governor.see(routing);
      Map<ChainSegment, Double> rates = TestNetwork.legs(0, 1, Math.max(one.getAsDouble(), 0));
      rates.putAll(TestNetwork.legs(0, 2, Math.max(other.getAsDouble(), 0)));
      governor.sample(rates, now);
      governor
          .advise(now)
          .ifPresent(
              advice -> {
                changes.put(now, advice.cause());
                routing = advice.target();
                governor.followed(advice, now);
              });
    }
  }

  private DoubleSupplier noisy(double mbps, double deviation) {
    return () -> mbps * (1 + deviation * random.nextGaussian());
  }

  private double utilization() {
    return Utilization.of(routing, governor.demands()).peak();
  }

  @Test
  void noiseAboutAnEvenLoadMovesNothing() {
    run(900, noisy(60, 0.2), noisy(60, 0.2));
    assertThat(changes).isEmpty();
  }

  @Test
  void spikesOfOneSampleMoveNothing() {
    run(200, () -> now % 9 == 4 ? 400 : 40, () -> 40);
    assertThat(changes).isEmpty();
  }

  @Test
  void aSmallGainIsShownAndNotTaken() {
    run(100, () -> 64, () -> 56);
    assertThat(changes).isEmpty();
    assertThat(governor.rebalanced().orElseThrow()).isBetween(0.59, 0.61);
  }

  @Test
  void aNoisyUnevenLoadIsRebalancedAndThenLeftAlone() {
    run(60, noisy(70, 0.15), noisy(10, 0.15));
    assertThat(changes.values()).containsOnly(Cause.GAIN).hasSizeLessThanOrEqualTo(2);
    changes.clear();
    run(600, noisy(70, 0.15), noisy(10, 0.15));
    assertThat(changes).isEmpty();
    assertThat(utilization()).isLessThan(0.5);
  }

  @Test
  void aSurgeIsRelievedWithinSecondsAndOptimizedLater() {
    run(30, () -> 10, () -> 10);
    run(3, () -> 110, () -> 10);
    assertThat(changes).containsExactly(Map.entry(32, Cause.SURGE));
    run(60, () -> 110, () -> 10);
    assertThat(changes).containsExactly(Map.entry(32, Cause.SURGE), Map.entry(42, Cause.GAIN));
    assertThat(utilization()).isLessThan(0.63);
  }

  @Test
  void aLoadThatSwingsIsFollowedLessAndLess() {
    run(1200, () -> now / 6 % 2 == 0 ? 150 : 0, () -> now / 6 % 2 == 0 ? 0 : 150);
    assertThat(changes.keySet().stream().filter(time -> time >= 200).count())
        .isLessThanOrEqualTo(1000 / 48 + 1);
  }

  @Test
  void aFailureIsHandledWithoutDelay() {
    run(4, () -> 110, () -> 10);
    assertThat(changes.values()).containsExactly(Cause.SURGE);
    routing = BucketRouting.of(network.cut(3).graph(), routing.balance());
    assertThat(governor.see(routing)).isTrue();
    RebalanceTrigger.Advice advice = governor.advise(now).orElseThrow();
    assertThat(advice.cause()).isEqualTo(Cause.FAILURE);
    assertThat(advice.outcome().moved()).isEqualTo(1);
    assertThat(advice.target().broken()).isFalse();
  }

  @Test
  void shortestPathsComeBackWhenTheLoadHasLongGone() {
    run(30, () -> 110, () -> 10);
    run(55, () -> 0, () -> 0);
    assertThat(routing.balance()).isNotEqualTo(Balance.NONE);
    run(200, () -> 0, () -> 0);
    assertThat(routing.balance()).isEqualTo(Balance.NONE);
    assertThat(changes.values()).containsExactly(Cause.SURGE, Cause.GAIN, Cause.IDLE);
  }
}
