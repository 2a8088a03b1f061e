package dev.steer.core.reconcile;

import static org.assertj.core.api.Assertions.assertThat;

import dev.steer.core.flow.Flow;
import dev.steer.core.flow.Sentinels;
import dev.steer.core.wire.FlowCodec;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashSet;
import java.util.List;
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

  private void passes(int count) {
    for (int pass = 0; pass < count; pass++) {
      endPass();
      report();
    }
  }

  @Test
  void eachWatchTakesThreePassesAndUsesTheSentinelsThatHaveRestedLongest() {
    Set<Integer> used = new HashSet<>();
    while (used.size() + 3 <= Sentinels.FLOWS.size()) {
      CompletableFuture<Void> caughtUp = watch.start();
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
  void aWaitThatBeginsDuringAnotherCountsOnlyLaterPasses() {
    CompletableFuture<Void> first = watch.start();
    endPass();
    CompletableFuture<Void> second = watch.start();
    report();
    passes(2);
    assertThat(first).isCompleted();
    assertThat(second).isNotDone();
    passes(1);
    assertThat(second).isCompleted();
  }

  @Test
  void aWaitFailsOnlyIfOnePassTakesTooLongAndTheWatchGoesOn() {
    RuntimeException overdue = new IllegalStateException();
    long allowed = CacheWatch.LONGEST_PASS.dividedBy(CacheWatch.TICK);
    CompletableFuture<Void> caughtUp = watch.start();
    for (int pass = 0; pass < 2; pass++) {
      passes(1);
      for (long tick = 0; tick < allowed; tick++) {
        watch.tick(overdue);
      }
    }
    assertThat(caughtUp).isNotDone();
    watch.tick(overdue);
    assertThat(caughtUp).isCompletedExceptionally();
    assertThat(watch.stalled()).isTrue();
    passes(1);
    assertThat(watch.stalled()).isFalse();
    assertThat(expiring).isEmpty();
  }

  @Test
  void inAnyOrderOfEventsAWaitOutlastsThreePassesAndAPauseLeavesEverySentinelInPlace() {
    Random random = new Random(1);
    int passes = 0;
    List<CompletableFuture<Integer>> lengths = new ArrayList<>();
    int[] ended = {0};
    while (passes < 2000) {
      switch (random.nextInt(6)) {
        case 0 -> {
          int before = ended[0];
          lengths.add(watch.start().thenApply(done -> ended[0] - before));
        }
        case 1 -> {
          watch.pause();
          report();
          assertThat(expiring).isEmpty();
          assertThat(missing).isEmpty();
          watch.resume();
        }
        case 2, 3 -> report();
        default -> {
          endPass();
          ended[0] = ++passes;
        }
      }
    }
    ended[0] += 4;
    report();
    passes(4);
    assertThat(lengths).allSatisfy(length -> assertThat(length.getNow(0)).isGreaterThan(2));
  }
}
