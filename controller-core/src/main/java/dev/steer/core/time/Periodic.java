package dev.steer.core.time;

import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.ScheduledFuture;
import java.util.concurrent.TimeUnit;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Repeats a task whatever it throws, where an executor alone would stop for good. A failure that
 * recurs in every run is logged once.
 */
public final class Periodic {
  private static final Logger LOG = LoggerFactory.getLogger(Periodic.class);

  private final Runnable task;
  private String lastFailure = "";

  private Periodic(Runnable task) {
    this.task = task;
  }

  /** Runs the task after the first delay, and again after each pause. */
  public static ScheduledFuture<?> schedule(
      ScheduledExecutorService thread, long firstMs, long pauseMs, Runnable task) {
    return thread.scheduleWithFixedDelay(
        new Periodic(task)::run, firstMs, pauseMs, TimeUnit.MILLISECONDS);
  }

  private void run() {
    try {
      task.run();
      lastFailure = "";
    } catch (RuntimeException | Error e) {
      if (!e.toString().equals(lastFailure)) {
        lastFailure = e.toString();
        LOG.error("internal error in a periodic task, which will run again", e);
      }
    }
  }
}
