package dev.steer.agent.alerts;

import dev.steer.agent.console.Console;
import java.time.Duration;
import java.util.HashMap;
import java.util.Map;

/** Logs each kind of trouble at most once in a while, so that a flood does not fill the disk. */
final class RateLimitedLog {
  private static final Duration QUIET = Duration.ofSeconds(10);

  private final Console console;
  private final Map<String, Long> saidAt = new HashMap<>();
  private final Map<String, Long> unsaid = new HashMap<>();

  RateLimitedLog(Console console) {
    this.console = console;
  }

  void make(String kind, String message) {
    long now = System.nanoTime();
    Long last = saidAt.get(kind);
    if (last != null && now - last < QUIET.toNanos()) {
      unsaid.merge(kind, 1L, Long::sum);
      return;
    }
    saidAt.put(kind, now);
    Long more = unsaid.remove(kind);
    console.event(kind, message + (more == null ? "" : " (and " + more + " more like it)"));
  }
}
