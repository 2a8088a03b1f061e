package dev.steer.apps.telemetry;

import dev.steer.apps.control.Control;
import dev.steer.apps.control.Event;
import dev.steer.apps.control.Refusal;
import java.time.Duration;
import java.util.Map;
import java.util.TreeMap;
import java.util.function.Supplier;

/** What has happened since the daemon started, for the metrics. Any thread may call it. */
public final class EventCounts {
  private final Map<String, Long> events = new TreeMap<>();
  private final Map<String, Timing> changes = new TreeMap<>();
  private Duration lastRollout = Duration.ZERO;

  /** So many changes, which took so long in all. */
  record Timing(long count, Duration total) {}

  public synchronized void event(Event event) {
    events.merge(event.kind(), 1L, Long::sum);
  }

  /** Times a change, unless it turns out to change nothing. */
  public Control.Applied timing(Supplier<Control.Applied> change) {
    long started = System.nanoTime();
    try {
      Control.Applied applied = change.get();
      if (applied.changed()) {
        ended("applied", started);
      }
      return applied;
    } catch (Refusal refusal) {
      ended(refusal.reason() == Refusal.Reason.CANCELLED ? "cancelled" : "refused", started);
      throw refusal;
    }
  }

  private synchronized void ended(String outcome, long started) {
    Duration took = Duration.ofNanos(System.nanoTime() - started);
    Timing before = changes(outcome);
    changes.put(outcome, new Timing(before.count() + 1, before.total().plus(took)));
    if (outcome.equals("applied")) {
      lastRollout = took;
    }
  }

  synchronized Timing changes(String outcome) {
    return changes.getOrDefault(outcome, new Timing(0, Duration.ZERO));
  }

  synchronized Duration lastRollout() {
    return lastRollout;
  }

  synchronized Map<String, Long> events() {
    return new TreeMap<>(events);
  }
}
