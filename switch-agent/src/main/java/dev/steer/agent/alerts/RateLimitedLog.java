package dev.steer.agent.alerts;

import dev.steer.agent.console.Console;
import java.time.Duration;
import java.util.HashMap;
import java.util.Map;

/**
 * Logs each kind of warning at most once in ten seconds, so that a flood does not fill the disk.
 */
final class RateLimitedLog {
  private static final Duration QUIET = Duration.ofSeconds(10);

  private final Console console;
  private final Map<String, Long> loggedAt = new HashMap<>();
  private final Map<String, Long> suppressed = new HashMap<>();

  RateLimitedLog(Console console) {
    this.console = console;
  }

  void warn(String kind, String message) {
    long now = System.nanoTime();
    Long last = loggedAt.get(kind);
    if (last != null && now - last < QUIET.toNanos()) {
      suppressed.merge(kind, 1L, Long::sum);
      return;
    }
    loggedAt.put(kind, now);
    Long more = suppressed.remove(kind);
    console.event(kind, message + (more == null ? "" : " (and " + more + " more like it)"));
  }
}
