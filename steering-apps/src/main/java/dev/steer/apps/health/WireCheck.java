package dev.steer.apps.health;

import dev.steer.agent.check.CheckHistory;
import dev.steer.core.network.Endpoint;
import dev.steer.policy.model.Health;
import java.util.ArrayDeque;
import java.util.Deque;
import org.jspecify.annotations.Nullable;

/** Probes through a box in one direction. */
final class WireCheck implements CheckSource {
  /** For the switches and the control channel, on top of what the box may take. */
  private static final int SLACK_MS = 25;

  /** After a miss, probes come this much more often, so that a few drops cannot kill a box. */
  private static final int HURRY = 10;

  /** Probes whose control-path probes were lost never fall due, so the oldest give way. */
  private static final int MOST_TIMED = 256;

  private final HealthProber prober;
  private final HealthProber.Direction direction;
  private final int intervalMs;
  private final String cause;
  private final boolean expected;
  private final Deque<CheckHistory.Attempt> inTheBox = new ArrayDeque<>();
  private long sent = Long.MIN_VALUE / 2;

  /**
   * @param direction the end of the cause of a failure
   * @param expected whether probes should cross even before one is seen to
   */
  WireCheck(
      HealthProber prober,
      Endpoint entry,
      Endpoint exit,
      CheckTarget box,
      String direction,
      boolean expected) {
    Health health = box.health();
    long patienceMs = (long) box.maxHoldMs() + SLACK_MS;
    this.prober = prober;
    this.direction =
        prober.open(
            entry,
            exit,
            new CheckHistory(health.intervalMs(), health.misses(), patienceMs, patienceMs),
            new HoldTimes(box.maxHoldMs(), health.intervalMs()));
    this.intervalMs = health.intervalMs();
    this.cause = "wire: probes do not cross the box" + direction;
    this.expected = expected;
  }

  boolean crossed() {
    return direction.tally().answered();
  }

  long excessiveHoldMs() {
    return direction.holds().excessiveMs();
  }

  /** Whether misses count. Until then the box may simply be one that filters probes. */
  private boolean armed() {
    return expected || crossed();
  }

  @Override
  public void tick(long now) {
    boolean hurry = armed() && direction.tally().suspect(now) && !direction.tally().failing(now);
    if (now - sent >= (hurry ? intervalMs / HURRY : intervalMs) - HealthMonitor.TICK_MS / 2) {
      sent = now;
      inTheBox.addLast(prober.probe(direction, now));
      if (inTheBox.size() > MOST_TIMED) {
        inTheBox.removeFirst();
      }
    }
    inTheBox.removeIf(CheckHistory.Attempt::answered);
    if (inTheBox.removeIf(probe -> direction.holds().overdue(probe, now)) && crossed()) {
      prober.overtake(direction);
    }
  }

  @Override
  public void stalled(long from, long to) {
    direction.tally().stalled(from, to);
  }

  @Override
  public @Nullable String failure(long now) {
    return armed() && direction.tally().failing(now) ? cause : null;
  }

  @Override
  public boolean answered() {
    return !armed() || crossed();
  }

  @Override
  public boolean recovered(long now) {
    return !armed() || direction.tally().recovered(now);
  }

  void close() {
    prober.close(direction);
  }
}
