package dev.steer.core.connection;

import java.time.Duration;
import java.util.concurrent.Executor;
import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.TimeUnit;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * The one thread that owns the state. A task's failure is logged; none runs after {@link #stop}.
 */
public final class StateThread implements Executor {
  private static final Logger LOG = LoggerFactory.getLogger(StateThread.class);

  private final ScheduledExecutorService executor;
  private volatile boolean stopped;

  public StateThread(ScheduledExecutorService executor) {
    this.executor = executor;
  }

  @Override
  public void execute(Runnable task) {
    after(Duration.ZERO, task);
  }

  public void after(Duration delay, Runnable task) {
    try {
      executor.schedule(() -> run(task), delay.toNanos(), TimeUnit.NANOSECONDS);
    } catch (RejectedExecutionException e) {
      LOG.debug("a task arrived after the state thread ended");
    }
  }

  /** Repeats a task. Runs that a stall made it miss are not made up for. */
  public void every(Duration pause, Runnable task) {
    after(
        pause,
        () -> {
          run(task);
          every(pause, task);
        });
  }

  public void stop() {
    stopped = true;
  }

  private void run(Runnable task) {
    try {
      if (!stopped) {
        task.run();
      }
    } catch (RuntimeException | Error e) {
      LOG.error("internal error", e);
    }
  }
}
