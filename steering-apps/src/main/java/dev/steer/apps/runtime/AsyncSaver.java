package dev.steer.apps.runtime;

import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;
import java.util.function.Consumer;

/** Writes one value to the store whenever it changes, away from the state thread that calls it. */
public final class AsyncSaver<T> {
  private final Consumer<T> write;
  private final Executor disk;
  private T latest;
  private boolean invalid;
  private volatile T stored;
  private CompletableFuture<Void> saving = CompletableFuture.completedFuture(null);

  public AsyncSaver(T stored, Consumer<T> write, Executor disk) {
    this.latest = stored;
    this.stored = stored;
    this.write = write;
    this.disk = disk;
  }

  /** The value that is on disk, or on its way there. */
  public T latest() {
    return latest;
  }

  /** The last value that is known to be on disk. Any thread may ask. */
  public T stored() {
    return stored;
  }

  /** Whether the latest value could not be written. */
  public boolean failed() {
    return saving.isCompletedExceptionally();
  }

  /** Has the next save write even an equal value. */
  public void invalidate() {
    invalid = true;
  }

  /** Starts a write if the value is new or the last write failed, and says whether it has. */
  public boolean save(T value) {
    if (value.equals(latest) && !failed() && !invalid) {
      return false;
    }
    invalid = false;
    latest = value;
    saving =
        CompletableFuture.runAsync(
            () -> {
              write.accept(value);
              stored = value;
            },
            disk);
    return true;
  }

  /** Completes when the latest value is on disk. */
  public CompletableFuture<Void> saved() {
    return saving;
  }
}
