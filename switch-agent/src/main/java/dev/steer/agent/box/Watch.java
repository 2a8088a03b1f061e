package dev.steer.agent.box;

import dev.steer.agent.check.Check;
import dev.steer.agent.check.Outcome;
import dev.steer.agent.check.Poller;
import dev.steer.agent.check.Tally;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.ScheduledThreadPoolExecutor;
import java.util.concurrent.ThreadPoolExecutor;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;

/** Runs one check for as long as it is open, on threads that never wait for the daemon. */
final class Watch implements AutoCloseable {
  private static final long TICK_MS = 10;

  private final ScheduledExecutorService loop =
      new ScheduledThreadPoolExecutor(1, new ThreadPoolExecutor.DiscardPolicy());
  private final ExecutorService workers = Executors.newCachedThreadPool();
  private final String kind;
  private final Poller poller;
  private final Runnable changed;
  private long lastTick = now();
  private volatile @Nullable Outcome verdict;

  Watch(Check check, CheckSettings settings, Runnable changed) {
    this.kind = settings.kind();
    this.changed = changed;
    this.poller =
        new Poller(
            check,
            settings.intervalMs(),
            settings.misses(),
            new Poller.Threads(loop, workers, Watch::now));
    loop.scheduleWithFixedDelay(this::tryTick, 0, TICK_MS, TimeUnit.MILLISECONDS);
  }

  /** Null until the first checks have told one way or the other. */
  @Nullable Outcome verdict() {
    return verdict;
  }

  /** An executor stops repeating a task that throws, and the last verdict would then stand. */
  private void tryTick() {
    try {
      tick();
    } catch (RuntimeException | Error e) {
      verdict = Outcome.down(kind + ": the check could not be run: " + e);
    }
  }

  private void tick() {
    long now = now();
    Tally tally = poller.tally();
    tally.stalled(lastTick + TICK_MS, now);
    lastTick = now;
    Tally.Attempt attempt = poller.poll(now);
    if (attempt != null) {
      attempt.witness(now);
    }
    Outcome before = verdict;
    Outcome after = before;
    if (tally.failing(now)) {
      after = Outcome.down(kind + ": " + poller.failure());
    } else if (before == null ? tally.answered() : tally.recovered(now)) {
      after = Outcome.UP;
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
