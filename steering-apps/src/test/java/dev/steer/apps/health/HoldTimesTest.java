package dev.steer.apps.health;

import static dev.steer.policy.model.Health.Check.AUTO;
import static org.assertj.core.api.Assertions.assertThat;

import java.util.Random;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** The box may hold a frame for 50 ms. All times are on a simulated clock. */
class HoldTimesTest {
  private final Bench bench = new Bench(AUTO);

  private long excess() {
    return bench.monitor.excessiveHoldMs("fw1");
  }

  @ParameterizedTest
  @ValueSource(longs = {65, 80, 200, 1500})
  void aSlowBoxIsFoundWithItsFigureUntilItIsQuickAgain(long holdMs) {
    bench.holdMs = () -> holdMs;
    bench.watch().run(4000);
    assertThat(excess()).isBetween(holdMs - 2, holdMs);

    bench.holdMs = () -> 45;
    bench.run(6000);
    assertThat(excess()).isZero();
  }

  @Test
  void raisingTheLimitEndsTheWarning() {
    bench.holdMs = () -> 200;
    bench.watch().run(3000);
    assertThat(excess()).isPositive();
    bench.maxHoldMs = 250;
    bench.watch().run(3000);
    assertThat(excess()).isZero();
  }

  @Test
  void aDaemonThatPausesAfterEveryControlProbeRaisesNoAlarm() {
    bench.holdMs = () -> 40;
    bench.watch();
    for (int round = 0; round < 100; round++) {
      bench.run(15).loop.stall(300);
      assertThat(excess()).isZero();
    }
  }

  @Test
  void aControlChannelThatStallsRaisesNoAlarm() {
    Random random = new Random(1);
    bench.holdMs = () -> 40;
    bench.watch();
    for (int round = 0; round < 300; round++) {
      int stall = 50 + random.nextInt(200);
      bench.switchesWakeAt = bench.loop.now() + stall;
      bench.run(stall + 5 + random.nextInt(30));
      assertThat(excess()).isZero();
    }
  }

  @Test
  void oneHangRaisesNoAlarm() {
    bench.watch().run(1000);
    long wakesAt = bench.loop.now() + 2000;
    bench.holdMs = () -> Math.max(0, wakesAt - bench.loop.now());
    for (int round = 0; round < 50; round++) {
      bench.run(100);
      assertThat(excess()).isZero();
    }
  }
}
