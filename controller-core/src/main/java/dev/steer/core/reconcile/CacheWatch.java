package dev.steer.core.reconcile;

import dev.steer.core.flow.Flow;
import dev.steer.core.flow.Sentinels;
import dev.steer.core.wire.FlowCodec;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.Queue;
import java.util.concurrent.CompletableFuture;
import java.util.function.Consumer;

/**
 * Finds out when a switch has checked its whole datapath cache against its present flows.
 *
 * <p>Open vSwitch expires flows only when it has finished a pass over that cache, and any flow-mod
 * starts one. A sentinel that has been idle for a second, and is given a timeout of one, therefore
 * goes at the end of the next pass. One that was put back more recently goes later, never sooner.
 */
final class CacheWatch {
  static final Duration TICK = Duration.ofMillis(200);

  /** How long one pass may take. Open vSwitch shrinks its cache when a pass takes over 1.3 s. */
  static final Duration LONGEST_PASS = Duration.ofSeconds(15);

  /**
   * The first expiry shows that the switch has asked for a pass since the change. The second may
   * end a pass that was under way by then, and the third ends one that began afterwards.
   */
  private static final int EXPIRIES = 3;

  private static final long MOST_TICKS = LONGEST_PASS.dividedBy(TICK);

  /** A wait that ends when the count of expiries reaches {@code due}. */
  private static final class Wait {
    final CompletableFuture<Void> future = new CompletableFuture<>();
    final long due;
    int silentTicks;

    Wait(long due) {
      this.due = due;
    }
  }

  private final Consumer<byte[]> flowMods;
  private final FlowCodec codec;
  private final Queue<Wait> waits = new ArrayDeque<>();
  private long expiries;
  private int place;
  private int armedTicks;
  private boolean armed;
  private boolean paused;
  private boolean stalled;

  CacheWatch(FlowCodec codec, Consumer<byte[]> flowMods) {
    this.codec = codec;
    this.flowMods = flowMods;
  }

  /** Completes once the cache follows all that the switch has committed so far. */
  CompletableFuture<Void> start() {
    // A sentinel that is already armed may have expired before the last change.
    Wait wait = new Wait(expiries + EXPIRIES + (armed ? 1 : 0));
    waits.add(wait);
    arm();
    return wait.future;
  }

  /** Whether a sentinel is wanted, and so whether {@link #tick} has anything to do. */
  boolean active() {
    return stalled || !waits.isEmpty();
  }

  /** Whether a wait has failed, and no pass has ended since. */
  boolean stalled() {
    return stalled;
  }

  /** Leaves the sentinels as they were until {@link #resume}, so that a dump finds no drift. */
  void pause() {
    paused = true;
    putBack();
  }

  void resume() {
    paused = false;
    arm();
  }

  void expired(int priority) {
    if (!armed || priority != sentinel().priority()) {
      return;
    }
    putBack();
    expiries++;
    stalled = false;
    waits.forEach(wait -> wait.silentTicks = 0);
    while (!waits.isEmpty() && waits.element().due <= expiries) {
      waits.remove().future.complete(null);
    }
    arm();
  }

  /** Time is counted in ticks that ran, so a pause of this process is not held against a switch. */
  void tick(RuntimeException overdue) {
    if (paused) {
      return;
    }
    waits.forEach(wait -> wait.silentTicks++);
    while (!waits.isEmpty() && waits.element().silentTicks > MOST_TICKS) {
      stalled = true;
      waits.remove().future.completeExceptionally(overdue);
    }
    // An idle switch starts a pass only twice a second, and this sentinel may have rested by now.
    if (armed && ++armedTicks > 1) {
      flowMods.accept(codec.addExpiring(sentinel()));
    }
  }

  /** Ends every wait, because the connection has. */
  void fail(RuntimeException cause) {
    paused = true;
    while (!waits.isEmpty()) {
      waits.remove().future.completeExceptionally(cause);
    }
  }

  private void arm() {
    if (!armed && !paused && active()) {
      armed = true;
      armedTicks = 0;
      flowMods.accept(codec.addExpiring(sentinel()));
    }
  }

  private void putBack() {
    if (armed) {
      armed = false;
      flowMods.accept(codec.add(sentinel()));
      place = (place + 1) % Sentinels.FLOWS.size();
    }
  }

  private Flow sentinel() {
    return Sentinels.FLOWS.get(place);
  }
}
