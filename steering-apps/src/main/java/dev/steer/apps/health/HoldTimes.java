package dev.steer.apps.health;

import dev.steer.agent.check.CheckHistory;
import java.util.ArrayDeque;
import java.util.Deque;

/**
 * Finds out whether a box keeps holding probes for longer than its {@code maxHoldMs}.
 *
 * <p>A round trip would include the daemon's and the control channel's delays, so order decides
 * instead. A probe was in the box when its own control-path probe came back. It was still there
 * when a later control-path probe was sent, if that one comes back first. The time between is a
 * lower bound on its stay.
 */
final class HoldTimes {
  private static final int WINDOW = 20;
  private static final int LATE_TO_WARN = 5;

  private final int maxHoldMs;
  private final int intervalMs;

  /** For the latest probes, how long each took if it was proved late, and otherwise 0. */
  private final Deque<Long> recent = new ArrayDeque<>();

  private long lastCounted = Long.MIN_VALUE / 2;
  private long excessiveMs;

  HoldTimes(int maxHoldMs, int intervalMs) {
    this.maxHoldMs = maxHoldMs;
    this.intervalMs = intervalMs;
  }

  /**
   * Whether a control-path probe that was sent at this time would prove the probe late by
   * overtaking it.
   */
  boolean overdue(CheckHistory.Attempt probe, long time) {
    return probe.waitedMs(time) > maxHoldMs;
  }

  /**
   * Takes a probe that has come back, behind a control-path probe that was sent at {@code
   * overtakenAt}.
   */
  void returned(CheckHistory.Attempt probe, long overtakenAt, long now) {
    // A box that hung once releases many probes together, and they count as one.
    if (now - lastCounted < intervalMs / 2) {
      return;
    }
    lastCounted = now;
    recent.addLast(overdue(probe, overtakenAt) ? probe.waitedMs(now) : 0);
    if (recent.size() > WINDOW) {
      recent.removeFirst();
    }
    long[] late = recent.stream().mapToLong(ms -> ms).filter(ms -> ms > 0).sorted().toArray();
    if (late.length >= LATE_TO_WARN) {
      excessiveMs = late[late.length / 2];
    } else if (late.length == 0) {
      excessiveMs = 0;
    }
  }

  /** The median time of the late probes, or 0 if the box keeps to its limit. */
  long excessiveMs() {
    return excessiveMs;
  }
}
