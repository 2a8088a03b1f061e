package dev.steer.core.reconcile;

import dev.steer.core.flow.Flow;
import dev.steer.core.flow.Sentinels;
import dev.steer.core.wire.FlowCodec;
import java.util.concurrent.CompletableFuture;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * Finds out when a switch has checked its whole datapath cache against its present flows.
 *
 * <p>Open vSwitch expires flows only when it has finished a pass over that cache, and any flow-mod
 * starts one. A sentinel that has been idle for a second, and is given a timeout of one, therefore
 * goes at the end of the next pass. One that was put back more recently goes later, never sooner.
 */
final class CacheWatch {
  /**
   * The first expiry shows that the switch has asked for a pass since the change. The second may
   * end a pass that was under way by then, and the third ends one that began afterwards.
   */
  private static final int EXPIRIES = 3;

  private final Consumer<byte[]> flowMods;
  private final FlowCodec codec;
  private @Nullable CompletableFuture<Void> caughtUp;
  private int place;
  private int left;

  CacheWatch(FlowCodec codec, Consumer<byte[]> flowMods) {
    this.codec = codec;
    this.flowMods = flowMods;
  }

  /** Completes the future once the cache has caught up, unless the watch is stopped first. */
  void start(CompletableFuture<Void> future) {
    stop();
    caughtUp = future;
    left = EXPIRIES;
    flowMods.accept(codec.addExpiring(sentinel()));
  }

  /** Stops, if that future is still the one that is waited for. */
  void stop(CompletableFuture<Void> future) {
    if (future.equals(caughtUp)) {
      stop();
    }
  }

  /** Leaves the sentinels as they were. */
  void stop() {
    if (caughtUp != null) {
      caughtUp = null;
      putBack();
    }
  }

  void expired(int priority) {
    CompletableFuture<Void> waiting = caughtUp;
    if (waiting == null || priority != sentinel().priority()) {
      return;
    }
    putBack();
    if (--left > 0) {
      flowMods.accept(codec.addExpiring(sentinel()));
    } else {
      caughtUp = null;
      waiting.complete(null);
    }
  }

  private void putBack() {
    flowMods.accept(codec.add(sentinel()));
    place = (place + 1) % Sentinels.FLOWS.size();
  }

  private Flow sentinel() {
    return Sentinels.FLOWS.get(place);
  }
}
