package dev.steer.apps.runtime;

import dev.steer.apps.control.Refusal;
import dev.steer.core.store.StoreException;
import dev.steer.core.time.Periodic;
import java.util.concurrent.ScheduledExecutorService;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** A task that is repeated even after it has failed. A lasting failure is logged once. */
public final class RepeatedTask {
  private static final Logger LOG = LoggerFactory.getLogger(RepeatedTask.class);

  private final ScheduledExecutorService thread;
  private final String complaint;
  private final Runnable task;
  private String lastTrouble = "";

  private RepeatedTask(ScheduledExecutorService thread, String complaint, Runnable task) {
    this.thread = thread;
    this.complaint = complaint;
    this.task = task;
  }

  /** Runs the task now, and again after each pause. The complaint says what a failure means. */
  public static void repeat(
      ScheduledExecutorService thread, long pauseMs, String complaint, Runnable task) {
    Periodic.schedule(thread, 0, pauseMs, new RepeatedTask(thread, complaint, task)::run);
  }

  private void run() {
    try {
      task.run();
      lastTrouble = "";
    } catch (RuntimeException e) {
      if (!thread.isShutdown() && !Failures.cause(e).equals(lastTrouble)) {
        lastTrouble = Failures.cause(e);
        Throwable cause = Failures.unwrap(e);
        if (cause instanceof StoreException || cause instanceof Refusal) {
          LOG.error("{}: {}", complaint, lastTrouble);
        } else {
          LOG.error("{}: {}", complaint, lastTrouble, cause);
        }
      }
    }
  }
}
