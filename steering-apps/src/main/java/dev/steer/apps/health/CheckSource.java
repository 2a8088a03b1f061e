package dev.steer.apps.health;

import org.jspecify.annotations.Nullable;

/** One running source of evidence about a box whose ports are up. */
sealed interface CheckSource permits WireCheck, PolledCheck {
  /** Makes whatever attempts are due. */
  void tick(long now);

  /** The daemon did not run between these times. */
  void stalled(long from, long to);

  /** Why the box should be thought dead, or null. */
  @Nullable String failure(long now);

  /** Whether the box has shown any sign of life. */
  boolean answered();

  /** Whether the signs are good enough for a dead box to come back. */
  boolean recovered(long now);
}
