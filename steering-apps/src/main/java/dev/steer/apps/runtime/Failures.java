package dev.steer.apps.runtime;

import dev.steer.core.store.StoreException;
import java.util.Objects;
import java.util.concurrent.CompletionException;
import java.util.concurrent.ExecutionException;

/** Reads the failures of futures. */
public final class Failures {
  private Failures() {}

  static Throwable unwrap(Throwable failure) {
    Throwable cause = failure.getCause();
    boolean wrapper =
        failure instanceof CompletionException || failure instanceof ExecutionException;
    return wrapper && cause != null ? unwrap(cause) : failure;
  }

  /** The store's failure behind this one. Any other is thrown again. */
  public static StoreException ofStore(RuntimeException failure) {
    if (unwrap(failure) instanceof StoreException cause) {
      return cause;
    }
    throw failure;
  }

  public static String cause(Throwable failure) {
    Throwable root = unwrap(failure);
    return Objects.requireNonNullElse(root.getMessage(), root.toString());
  }
}
