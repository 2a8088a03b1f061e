package dev.steer.core.time;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.concurrent.CountDownLatch;
import java.util.concurrent.Executors;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.TimeUnit;
import org.junit.jupiter.api.Test;

class PeriodicTest {
  @Test
  void aTaskRunsAgainAfterAnExceptionAndAfterAnError() throws InterruptedException {
    ScheduledExecutorService thread = Executors.newSingleThreadScheduledExecutor();
    CountDownLatch runs = new CountDownLatch(3);
    try {
      Periodic.schedule(
          thread,
          0,
          1,
          () -> {
            runs.countDown();
            if (runs.getCount() == 2) {
              throw new IllegalStateException("on purpose");
            } else if (runs.getCount() == 1) {
              throw new AssertionError("on purpose");
            }
          });
      assertThat(runs.await(30, TimeUnit.SECONDS)).isTrue();
    } finally {
      thread.shutdownNow();
    }
  }
}
