package dev.steer.core.reconcile;

import static org.assertj.core.api.Assertions.assertThat;

import dev.steer.core.flow.Flow;
import dev.steer.core.flow.Sentinels;
import dev.steer.core.wire.FlowCodec;
import java.util.ArrayDeque;
import java.util.Arrays;
import java.util.HashSet;
import java.util.Queue;
import java.util.Random;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import org.junit.jupiter.api.Test;

/** Against a switch that knows only which sentinels it lacks and which are about to expire. */
class CacheWatchTest {
  private final FlowCodec codec = new FlowCodec(5);
  private final CacheWatch watch = new CacheWatch(codec, this::take);
  private final Set<Integer> expiring = new HashSet<>();
  private final Set<Integer> missing = new HashSet<>();
  private final Queue<Integer> reports = new ArrayDeque<>();

  private void take(byte[] flowMod) {
    for (Flow flow : Sentinels.FLOWS) {
      if (Arrays.equals(flowMod, codec.addExpiring(flow))) {
        missing.remove(flow.priority());
        expiring.add(flow.priority());
      } else if (Arrays.equals(flowMod, codec.add(flow))) {
        missing.remove(flow.priority());
        expiring.remove(flow.priority());
      }
    }
  }

  private void endPass() {
    missing.addAll(expiring);
    reports.addAll(expiring);
    expiring.clear();
  }

  private void report() {
    while (!reports.isEmpty()) {
      watch.expired(reports.remove());
    }
  }

  private CompletableFuture<Void> start() {
    CompletableFuture<Void> caughtUp = new CompletableFuture<>();
    watch.start(caughtUp);
    return caughtUp;
  }

  @Test
  void eachWatchTakesThreePassesAndUsesTheSentinelsThatHaveRestedLongest() {
    Set<Integer> used = new HashSet<>();
    while (used.size() < Sentinels.FLOWS.size()) {
      CompletableFuture<Void> caughtUp = start();
      for (int pass = 0; pass < 3; pass++) {
        assertThat(caughtUp).isNotDone();
        assertThat(expiring).hasSize(1).noneMatch(used::contains);
        used.addAll(expiring);
        endPass();
        report();
      }
      assertThat(caughtUp).isCompleted();
      assertThat(expiring).isEmpty();
      assertThat(missing).isEmpty();
    }
  }

  @Test
  void anEarlierWatchsLateReportAndTimeoutLeaveTheNextAlone() {
    CompletableFuture<Void> first = start();
    endPass();
    CompletableFuture<Void> second = start();
    report();
    watch.stop(first);
    for (int pass = 0; pass < 3; pass++) {
      assertThat(second).isNotDone();
      endPass();
      report();
    }
    assertThat(second).isCompleted();
    assertThat(first).isNotDone();
  }

  @Test
  void stoppingAtAnyMomentLeavesEverySentinelInPlaceAndCompletesNothing() {
    Random random = new Random(1);
    for (int round = 0; round < 200; round++) {
      CompletableFuture<Void> caughtUp = start();
      for (int left = random.nextInt(6); left > 0; left--) {
        if (reports.isEmpty()) {
          endPass();
        } else {
          report();
        }
      }
      if (random.nextBoolean()) {
        watch.stop(caughtUp);
      } else {
        watch.stop();
      }
      report();
      assertThat(caughtUp).isNotDone();
      assertThat(expiring).isEmpty();
      assertThat(missing).isEmpty();
    }
  }
}
