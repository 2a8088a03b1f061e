package dev.steer.agent.check;

import java.time.Duration;
import java.util.concurrent.Executor;
import java.util.function.LongSupplier;
import org.jspecify.annotations.Nullable;

/**
 * Repeats a check on worker threads and records the results on its owner's thread. Attempts
 * overlap, so one slow answer or lost datagram does not hold up the next question.
 */
public final class Poller {
  private static final long SHORTEST_TIMEOUT_MS = 250;
  private static final long LONGEST_TIMEOUT_MS = 30_000;

  private final Check check;
  private final long intervalMs;
  private final Duration timeout;
  private final CheckHistory history;
  private final Threads threads;
  private long due = Long.MIN_VALUE;
  private boolean begun;
  private boolean warm;
  private String failure = "";

  /**
   * Where a poller runs.
   *
   * @param owner the one thread that calls the poller
   * @param workers threads that may block
   * @param clock steady milliseconds
   */
  public record Threads(Executor owner, Executor workers, LongSupplier clock) {}

  public Poller(Check check, int intervalMs, int misses, Threads threads) {
    long timeoutMs =
        Math.min(LONGEST_TIMEOUT_MS, Math.max(SHORTEST_TIMEOUT_MS, (long) intervalMs * misses));
    this.check = check;
    this.intervalMs = intervalMs;
    this.timeout = Duration.ofMillis(timeoutMs);
    this.history = new CheckHistory(intervalMs, misses, Math.min(intervalMs, timeoutMs), timeoutMs);
    this.threads = threads;
  }

  /** Starts an attempt if one is due, and returns it so that the caller can confirm it. */
  public CheckHistory.@Nullable Attempt poll(long now) {
    if (now < due || (begun && !warm)) {
      return null;
    }
    due = due > now - intervalMs / 2 ? due + intervalMs : now + intervalMs;
    CheckHistory.Attempt attempt = history.begin(now);
    if (!begun) {
      // The first attempt runs alone and cannot miss: most of its time goes on loading classes.
      begun = true;
      attempt.excuse();
    }
    threads.workers().execute(() -> ask(attempt));
    return attempt;
  }

  public CheckHistory history() {
    return history;
  }

  /** Why the latest attempts did not succeed. */
  public String failure() {
    return failure.isEmpty() ? CheckResult.silent(timeout).cause() : failure;
  }

  private void ask(CheckHistory.Attempt attempt) {
    CheckResult outcome = outcome();
    threads.owner().execute(() -> record(attempt, outcome));
  }

  private CheckResult outcome() {
    try {
      return check.run(timeout);
    } catch (RuntimeException e) {
      return CheckResult.down("the check failed: " + e);
    }
  }

  private void record(CheckHistory.Attempt attempt, CheckResult outcome) {
    warm = true;
    failure = outcome.cause();
    if (outcome.up()) {
      attempt.succeed(threads.clock().getAsLong());
    } else {
      attempt.fail();
    }
  }
}
