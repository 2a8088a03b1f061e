package dev.steer.agent.alerts;

import dev.steer.agent.box.DaemonClient;
import dev.steer.agent.console.Console;
import java.io.IOException;
import java.time.Duration;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Objects;
import java.util.Set;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.ArrayNode;
import tools.jackson.databind.node.JsonNodeFactory;

/** Posts alerts in batches, and keeps them while the daemon is away. */
final class AlertQueue {
  /** The most distinct alerts that wait. Past it, the oldest give way. */
  static final int CAPACITY = 10_000;

  private static final int BATCH = 1_000;
  private static final Duration RETRY = Duration.ofMillis(500);

  private final DaemonClient daemon;
  private final Console console;
  private final RateLimitedLog warnings;
  private final Set<JsonNode> waiting = new LinkedHashSet<>();
  private long failedAt;
  private int failures;
  private boolean greeted;

  AlertQueue(DaemonClient daemon, Console console) {
    this.daemon = daemon;
    this.console = console;
    warnings = new RateLimitedLog(console);
  }

  void add(JsonNode alert) {
    if (waiting.add(alert) && waiting.size() > CAPACITY) {
      waiting.remove(waiting.iterator().next());
      warnings.warn("lost", "more than " + CAPACITY + " alerts are waiting; the oldest are lost");
    }
  }

  /**
   * Posts what is waiting. The first request goes even if empty, to find a wrong token at once.
   *
   * @throws AgentFailure if the daemon will never take them
   */
  void flush() {
    while ((!waiting.isEmpty() || !greeted)
        && (failures < 2 || System.nanoTime() - failedAt > RETRY.toNanos())) {
      List<JsonNode> batch = waiting.stream().limit(BATCH).toList();
      try {
        post(batch);
        batch.forEach(waiting::remove);
        if (!greeted || failures > 1) {
          console.event("connected", "posting alerts to " + daemon.url());
        }
        greeted = true;
        failures = 0;
      } catch (IOException e) {
        // The first failure may be no more than a kept connection that the daemon has closed.
        if (++failures == 2) {
          String cause = Objects.requireNonNullElse(e.getMessage(), "no connection");
          console.event(
              "unreachable", "no daemon at " + daemon.url() + " (" + cause + "); alerts will wait");
        }
        failedAt = System.nanoTime();
      }
    }
  }

  private void post(List<JsonNode> batch) throws IOException {
    ArrayNode body = JsonNodeFactory.instance.arrayNode().addAll(batch);
    DaemonClient.Reply reply = daemon.tell("alerts?wait=false", body);
    if (reply.status() == 400 || reply.status() == 409) {
      warnings.warn("refused", "the daemon refused an alert: " + reply.problem());
      return;
    }
    for (JsonNode outcome : reply.require("take alerts")) {
      String result = outcome.path("result").asString("");
      String detail = outcome.path("detail").asString("");
      String reaction = "reaction " + outcome.path("reaction").asString("");
      switch (result) {
        case "applied", "pending" ->
            console.event(
                result,
                "%s #%d is %s: %s"
                    .formatted(reaction, outcome.path("id").asLong(0), result, detail));
        case "capped", "refused" ->
            warnings.warn(result, reaction + " is " + result + ": " + detail);
        case "invalid" -> warnings.warn(result, "the daemon could not read an alert: " + detail);
        case "ignored" -> {
          if (outcome.hasNonNull("reaction")) {
            warnings.warn(result, reaction + " cannot act on an alert: " + detail);
          }
        }
        default -> {
          // Duplicate and exempt alerts are the usual traffic of a detector.
        }
      }
    }
  }
}
