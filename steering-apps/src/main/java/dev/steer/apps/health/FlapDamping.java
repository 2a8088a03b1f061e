package dev.steer.apps.health;

/** Says how long a box must stay well before it is used again: longer, the more it has failed. */
final class FlapDamping {
  static final long FIRST_HOLD_MS = 250;
  static final long LONGEST_HOLD_MS = 30_000;
  private static final double HALF_LIFE_MS = 30_000;
  private static final double HIGHEST_PENALTY = 12;

  private double penalty;
  private long penalized;
  private long holdMs = FIRST_HOLD_MS;

  /** Each recent death doubles the hold. */
  void died(long now) {
    double left = penalty == 0 ? 0 : penalty * Math.pow(0.5, (now - penalized) / HALF_LIFE_MS);
    holdMs = Math.min(LONGEST_HOLD_MS, Math.round(FIRST_HOLD_MS * Math.pow(2, left)));
    penalty = Math.min(HIGHEST_PENALTY, left + 1);
    penalized = now;
  }

  long holdMs() {
    return holdMs;
  }
}
