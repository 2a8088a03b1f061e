package dev.steer.apps.control;

import org.jspecify.annotations.Nullable;

/**
 * How a change is to be made.
 *
 * @param keepSeconds how long {@link Existing#KEEP} leaves connections on their old chain
 * @param force whether to go ahead without absent switches
 * @param ifMatch the version that must be current when the change's turn comes
 */
public record ChangeOptions(
    Existing existing, int keepSeconds, boolean force, @Nullable Long ifMatch) {
  public static final int DEFAULT_KEEP_SECONDS = 300;
  public static final int MAX_KEEP_SECONDS = 86_400;
  public static final ChangeOptions DEFAULT =
      new ChangeOptions(Existing.MOVE, DEFAULT_KEEP_SECONDS, false, null);

  /** What becomes of live connections. */
  public enum Existing {
    MOVE,
    KEEP
  }

  /** Refuses an edit that was made to another version than the current one. */
  public void requireCurrent(long current) {
    if (ifMatch != null && ifMatch != current) {
      throw new Refusal(
          Refusal.Reason.STALE,
          "the edit is of version %d, but the current version is %d; fetch it and edit that"
              .formatted(ifMatch, current));
    }
  }
}
