package dev.steer.apps.state;

import dev.steer.apps.pipeline.input.Snapshot;
import dev.steer.core.PacketIn;
import java.util.concurrent.CompletableFuture;

/**
 * A part of the daemon that has a say in the flows, or that hears from the switches. It writes no
 * flows itself: it adds to each snapshot, and asks for a new one when it has something new. Every
 * method is called on the state thread.
 */
public interface Feature {
  /** Starts its timers. */
  default void start() {}

  /** Adds its part to the snapshot that is being made. */
  default void contribute(SnapshotDraft draft) {}

  /** A snapshot has been made, and its flows are on their way. */
  default void sent(Snapshot snapshot) {}

  /** Takes a frame that a switch sent to the controller, if it is this feature's. */
  default boolean packetIn(PacketIn packet) {
    return false;
  }

  /** Completes when what it added to the last snapshot is in the store. */
  default CompletableFuture<Void> saving() {
    return CompletableFuture.completedFuture(null);
  }

  /** Whether it left something out of the last snapshot, because that was not stored yet. */
  default boolean withholding() {
    return false;
  }

  default void close() {}
}
