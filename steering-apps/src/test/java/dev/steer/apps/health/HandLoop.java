package dev.steer.apps.health;

import java.util.ArrayDeque;
import java.util.HashMap;
import java.util.Map;
import java.util.Queue;
import java.util.concurrent.ScheduledFuture;
import java.util.concurrent.ScheduledThreadPoolExecutor;
import java.util.concurrent.TimeUnit;

/** A state thread that ticks only when a test says so. */
final class HandLoop extends ScheduledThreadPoolExecutor {
  private final Map<ScheduledFuture<?>, Runnable> repeated = new HashMap<>();
  private final Queue<Runnable> posted = new ArrayDeque<>();

  HandLoop() {
    super(0, task -> null);
  }

  void run(int seconds) {
    for (int tick = 0; tick < OnDemandTimer.ticks(seconds); tick++) {
      repeated.keySet().removeIf(ScheduledFuture::isCancelled);
      repeated.values().forEach(Runnable::run);
      while (!posted.isEmpty()) {
        posted.remove().run();
      }
    }
  }

  @Override
  public void execute(Runnable action) {
    posted.add(action);
  }

  @Override
  public ScheduledFuture<?> scheduleWithFixedDelay(
      Runnable action, long first, long delay, TimeUnit unit) {
    ScheduledFuture<?> handle = schedule(() -> {}, 1, TimeUnit.DAYS);
    repeated.put(handle, action);
    return handle;
  }
}
