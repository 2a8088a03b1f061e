package dev.steer.apps.daemon;

import dev.steer.apps.api.Refusal;
import java.time.Duration;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;

/** The waits of the thread that conducts changes. */
final class Pace {
  private final StateThread state;
  private final Duration cacheLag;
  private long restedAt = System.nanoTime();

  Pace(StateThread state, Duration cacheLag) {
    this.state = state;
    this.cacheLag = cacheLag;
  }

  /**
   * Waits until these switches show that their caches have caught up, or for the cache lag at most.
   * That is enough to answer a request, but no chain rests on it: see {@link #awaitRest}.
   */
  void awaitCaches(Set<Long> switches) {
    restedAt = System.nanoTime() + cacheLag.toNanos();
    state
        .ask(
            steering ->
                CompletableFuture.allOf(
                    switches.stream()
                        .map(dpid -> steering.fabric().cacheFollows(dpid, cacheLag))
                        .toArray(CompletableFuture<?>[]::new)))
        .completeOnTimeout(null, cacheLag.toMillis(), TimeUnit.MILLISECONDS)
        .join();
  }

  /** Waits out the rest of a cache lag that {@link #awaitCaches} cut short. */
  void awaitRest() {
    pauseUntil(restedAt);
  }

  /** Takes a time of {@link System#nanoTime}. */
  static void pauseUntil(long due) {
    pause(Math.floorDiv(due - System.nanoTime(), TimeUnit.MILLISECONDS.toNanos(1)) + 1);
  }

  static void pause(long millis) {
    try {
      Thread.sleep(Math.max(millis, 0));
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
      throw new Refusal(
          Refusal.Reason.CANCELLED, "the daemon is stopping; see 'steer status' once it is back");
    }
  }
}
