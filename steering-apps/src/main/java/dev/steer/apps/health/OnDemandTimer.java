package dev.steer.apps.health;

import dev.steer.core.time.Periodic;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.ScheduledFuture;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;

/** Repeats a task on the state thread for as long as there is something to do. */
final class OnDemandTimer {
  static final long TICK_MS = 250;

  private final ScheduledExecutorService loop;
  private final Runnable task;
  private @Nullable ScheduledFuture<?> running;

  OnDemandTimer(ScheduledExecutorService loop, Runnable task) {
    this.loop = loop;
    this.task = task;
  }

  static int ticks(int seconds) {
    return (int) (TimeUnit.SECONDS.toMillis(seconds) / TICK_MS);
  }

  void runIf(boolean needed) {
    if (needed && running == null) {
      running = Periodic.schedule(loop, 0, TICK_MS, task);
    } else if (!needed && running != null) {
      running.cancel(false);
      running = null;
    }
  }
}
