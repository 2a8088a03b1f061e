package dev.steer.apps.runtime;

import com.google.common.util.concurrent.Futures;
import com.google.common.util.concurrent.ThreadFactoryBuilder;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.Future;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.ScheduledThreadPoolExecutor;
import java.util.concurrent.ThreadFactory;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Makes the daemon's threads. */
public final class Threads {
  private static final Logger LOG = LoggerFactory.getLogger(Threads.class);

  private Threads() {}

  /** An executor that logs what a task throws, which would otherwise vanish into its future. */
  public static ScheduledExecutorService named(String name, int count) {
    ThreadFactory factory =
        new ThreadFactoryBuilder().setNameFormat("steer-" + name + "-%d").setDaemon(true).build();
    ScheduledThreadPoolExecutor executor =
        new ScheduledThreadPoolExecutor(count, factory) {
          @Override
          protected void afterExecute(Runnable task, @Nullable Throwable thrown) {
            if (task instanceof Future<?> future && future.isDone() && !future.isCancelled()) {
              try {
                Futures.getDone(future);
              } catch (ExecutionException e) {
                LOG.error("unexpected failure on the {} thread", name, e.getCause());
              }
            }
          }
        };
    executor.setExecuteExistingDelayedTasksAfterShutdownPolicy(false);
    executor.setRemoveOnCancelPolicy(true);
    return executor;
  }
}
