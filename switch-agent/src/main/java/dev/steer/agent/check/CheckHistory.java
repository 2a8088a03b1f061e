package dev.steer.agent.check;

import java.util.ArrayDeque;
import java.util.Deque;
import org.jspecify.annotations.Nullable;

/**
 * The recent attempts of one repeated check, and what they prove. Times are milliseconds on any
 * steady clock. Not thread-safe.
 *
 * <p>An attempt can count against the box only from the moment that it is <em>confirmed</em>: when
 * the caller knows that the control path, its own side of the check, was working.
 */
public final class CheckHistory {
  private static final int SUCCESSES_TO_RECOVER = 3;
  private static final long MEMORY_MS = 5_000;
  private static final long NEVER = Long.MIN_VALUE;

  private final long intervalMs;
  private final int misses;
  private final long missAfterMs;
  private final long freshMs;
  private final Deque<Attempt> newestFirst = new ArrayDeque<>();
  private long lastAnswer = NEVER;
  private long nextNumber;

  /**
   * @param missAfterMs how long an attempt may go unanswered before it is a miss
   * @param freshMs how late an answer may be and still help a dead box to recover
   */
  public CheckHistory(long intervalMs, int misses, long missAfterMs, long freshMs) {
    this.intervalMs = intervalMs;
    this.misses = misses;
    this.missAfterMs = missAfterMs;
    this.freshMs = freshMs;
  }

  /** One probe or request. */
  public final class Attempt {
    private final long number = nextNumber++;
    private final long begun;
    private long confirmedAt = NEVER;
    private boolean answered;
    private boolean fresh;
    private boolean failed;
    private boolean excused;

    private Attempt(long begun) {
      this.begun = begun;
    }

    /** Counts up from 0 within one history. */
    public long number() {
      return number;
    }

    /** Notes that the control path worked for this attempt, which can be missed from now on. */
    public void confirmControlPath(long now) {
      confirmedAt = now;
    }

    public boolean answered() {
      return answered;
    }

    /** How long before this time it was confirmed; 0 if it had not been. */
    public long waitedMs(long time) {
      return confirmedAt == NEVER || time < confirmedAt ? 0 : time - confirmedAt;
    }

    /** Records the answer. A repeat of it proves nothing more. */
    public void succeed(long now) {
      if (!answered) {
        answered = true;
        fresh = confirmedAt == NEVER || now - confirmedAt <= freshMs;
        lastAnswer = now;
      }
    }

    public void fail() {
      failed = true;
    }

    /** Keeps the attempt from ever counting as a miss. */
    public void excuse() {
      excused = true;
    }

    private boolean missed(long now) {
      return !answered
          && !excused
          && confirmedAt != NEVER
          && (failed || now - confirmedAt >= missAfterMs);
    }
  }

  public Attempt begin(long now) {
    long horizon = now - MEMORY_MS - freshMs - 2 * intervalMs * (misses + SUCCESSES_TO_RECOVER);
    while (!newestFirst.isEmpty() && newestFirst.getLast().begun < horizon) {
      newestFirst.removeLast();
    }
    Attempt attempt = new Attempt(now);
    newestFirst.addFirst(attempt);
    return attempt;
  }

  /** The attempt with this number, unless it has been forgotten. */
  public @Nullable Attempt find(long number) {
    return newestFirst.stream().filter(a -> a.number == number).findFirst().orElse(null);
  }

  /** The caller did not run from {@code from} to {@code to}: what was in flight proves nothing. */
  public void stalled(long from, long to) {
    if (to - from >= missAfterMs * 2 / 3) {
      newestFirst.stream().filter(a -> !a.answered && !a.missed(from)).forEach(Attempt::excuse);
    }
  }

  /** Whether any attempt has ever been answered. */
  public boolean answered() {
    return lastAnswer != NEVER;
  }

  /** Whether an attempt has been missed since the last answer. */
  public boolean suspect(long now) {
    return missedSinceLastAnswer(now, 1, 0);
  }

  /**
   * Whether the box has missed enough attempts in a row, over enough time. Trying more often than
   * the interval therefore makes the finding surer and no sooner.
   */
  public boolean failing(long now) {
    return missedSinceLastAnswer(now, misses, intervalMs * (misses - 1) - intervalMs / 4);
  }

  /** Whether the latest several attempts were all answered in time. */
  public boolean recovered(long now) {
    int streak = 0;
    for (Attempt attempt : newestFirst) {
      if (attempt.answered && attempt.fresh) {
        if (++streak == SUCCESSES_TO_RECOVER) {
          return true;
        }
      } else if (attempt.answered || (attempt.missed(now) && overdue(attempt, now))) {
        return false;
      }
    }
    return false;
  }

  private boolean overdue(Attempt attempt, long now) {
    return attempt.failed || now - attempt.confirmedAt > freshMs;
  }

  private boolean missedSinceLastAnswer(long now, int count, long spanMs) {
    int seen = 0;
    long span = 0;
    long later = NEVER;
    for (Attempt attempt : newestFirst) {
      // An unconfirmed attempt shows that frames were being lost on the caller's side too.
      if (attempt.answered || (seen > 0 && attempt.confirmedAt == NEVER)) {
        break;
      }
      if (attempt.missed(now) && attempt.confirmedAt >= lastAnswer) {
        // Nothing was measured between two confirmations, so the gap is capped.
        span += later == NEVER ? 0 : Math.min(intervalMs, Math.max(0, later - attempt.confirmedAt));
        later = attempt.confirmedAt;
        if (++seen >= count && span >= spanMs) {
          return true;
        }
      }
    }
    return false;
  }
}
