package dev.steer.agent.box;

import dev.steer.agent.check.Check;
import dev.steer.agent.check.CheckHistory;
import dev.steer.agent.check.CheckResult;
import dev.steer.agent.check.Poller;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.ScheduledThreadPoolExecutor;
import java.util.concurrent.ThreadPoolExecutor;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;

/** Runs one check for as long as it is open, on threads that never wait for the daemon. */
final class CheckRunner implements AutoCloseable {
  private static final long TICK_MS = 10;

  private final ScheduledExecutorService loop =
      new ScheduledThreadPoolExecutor(1, new ThreadPoolExecutor.DiscardPolicy());
  private final ExecutorService workers = Executors.newCachedThreadPool();
  private final String kind;
  private final Poller poller;
  private final Runnable changed;
  private long lastTick = now();
  private volatile @Nullable CheckResult verdict;

  CheckRunner(Check check, CheckSettings settings, Runnable changed) {
    this.kind = settings.kind();
    this.changed = changed;
    this.poller =
        new Poller(
            check,
            settings.intervalMs(),
            settings.misses(),
            new Poller.Threads(loop, workers, CheckRunner::now));
    loop.scheduleWithFixedDelay(this::tryTick, 0, TICK_MS, TimeUnit.MILLISECONDS);
  }

  /** Null until the first checks have told one way or the other. */
  @Nullable CheckResult verdict() {
    return verdict;
  }

  /** An executor stops repeating a task that throws, and the last verdict would then stand. */
  private void tryTick() {
    try {
      tick();
    } catch (RuntimeException | Error e) {
      verdict = CheckResult.down(kind + ": the check could not be run: " + e);
    }
  }

  private void tick() {
    long now = now();
    CheckHistory history = poller.history();
    history.stalled(lastTick + TICK_MS, now);
    lastTick = now;
    CheckHistory.Attempt attempt = poller.poll(now);
    if (attempt != null) {
      attempt.confirmControlPath(now);
    }
    CheckResult before = verdict;
    CheckResult after = before;
    if (history.failing(now)) {
      after = CheckResult.down(kind + ": " + poller.failure());
    } else if (before == null ? history.answered() : history.recovered(now)) {
      after = CheckResult.UP;
    }
    verdict = after;
    if (after != null && (before == null || before.up() != after.up())) {
      changed.run();
    }
  }

  private static long now() {
    return TimeUnit.NANOSECONDS.toMillis(System.nanoTime());
  }

  @Override
  public void close() {
    loop.shutdownNow();
    workers.shutdown();
  }
}
