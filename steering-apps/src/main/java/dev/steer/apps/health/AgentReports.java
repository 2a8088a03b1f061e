package dev.steer.apps.health;

import org.jspecify.annotations.Nullable;

/** The last word of the agent beside a box, and how old it is. */
final class AgentReports {
  /** Three heartbeats, and half of another. */
  static final long SILENCE_MS = 3_500;

  private long heard;
  private boolean everHeard;
  private @Nullable String failure;

  /**
   * @param presumedDown whether the box stays out until its agent says otherwise
   */
  AgentReports(long now, boolean presumedDown) {
    this.heard = now;
    this.failure = presumedDown ? BoxChecker.WAS_DEAD : null;
  }

  void report(boolean up, String cause, long now) {
    heard = now;
    everHeard = true;
    failure = up ? null : "agent: " + (cause.isEmpty() ? "reported down" : cause);
  }

  void stalled(long from, long to) {
    heard += to - Math.max(from, heard);
  }

  boolean silent(long now) {
    return now - heard > SILENCE_MS;
  }

  /** Whether its last word is recent. */
  boolean current(long now) {
    return everHeard && !silent(now);
  }

  /** The cause, if its last word was "down". */
  @Nullable String failure() {
    return failure;
  }
}
