package dev.steer.apps.http;

import static java.util.concurrent.CompletableFuture.completedFuture;

import dev.steer.apps.control.Alert;
import dev.steer.apps.control.AlertControl;
import dev.steer.apps.control.AlertOutcome;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.concurrent.CompletableFuture;

/** Applies every alert, and answers with the packet that was read from it. */
public final class FakeAlerts implements AlertControl {
  public static final String ALERT =
      """
      {"proto": "TCP", "src_ip": "10.9.9.9", "src_port": 999, "dest_ip": "10.0.0.2",
       "dest_port": 80, "alert": {"signature_id": 7, "severity": 1}}""";
  static final Summary SUMMARY = new Summary(1, new TreeMap<>(Map.of("applied", 1L)), null);

  private static final View VIEW =
      new View(
          6, "scans", "source", "10.9.9.9", "drop", State.ACTIVE, 7, "scan", Instant.EPOCH, null);

  @Override
  public CompletableFuture<List<AlertOutcome>> raise(
      SortedMap<Integer, Alert> alerts, boolean wait) {
    return completedFuture(
        alerts.entrySet().stream()
            .map(
                each ->
                    AlertOutcome.of(
                        each.getKey(),
                        each.getValue().namesConnection()
                            ? AlertOutcome.Result.APPLIED
                            : AlertOutcome.Result.IGNORED,
                        each.getValue().packet().toString()))
            .toList());
  }

  @Override
  public CompletableFuture<List<View>> list() {
    return completedFuture(List.of(VIEW));
  }

  @Override
  public CompletableFuture<List<View>> lift(Long id) {
    return list();
  }
}
