package dev.steer.apps.http.routes;

import dev.steer.apps.control.Alert;
import dev.steer.apps.control.AlertControl;
import dev.steer.apps.control.AlertOutcome;
import dev.steer.apps.control.AlertOutcome.Result;
import dev.steer.apps.control.Control;
import dev.steer.apps.control.Refusal;
import dev.steer.apps.http.model.HttpProblem;
import dev.steer.apps.http.model.Request;
import dev.steer.policy.model.Names;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.concurrent.CompletableFuture;
import java.util.stream.Stream;
import tools.jackson.databind.JsonNode;

/** The handlers that take alerts and lift reactions. */
final class AlertHandlers {
  private static final String EXAMPLE =
      "; send a body like {\"proto\": \"TCP\", \"src_ip\": \"10.9.9.9\", \"src_port\": 999,"
          + " \"dest_ip\": \"10.0.0.2\", \"dest_port\": 80, \"alert\": {\"signature_id\": 1000001,"
          + " \"severity\": 1}}, an array of them, or lines of a detector's log";

  private AlertHandlers() {}

  /** An invalid alert does not stop the others in its request from being handled. */
  static CompletableFuture<List<AlertOutcome>> raise(Control control, Request request) {
    String wait = request.query().getOrDefault("wait", "true");
    if (!wait.equals("true") && !wait.equals("false")) {
      throw HttpProblem.badRequest("wait must be true or false, not " + Names.quote(wait));
    }
    AlertBody body = AlertBody.of(request.body());
    List<JsonNode> events = body.items();
    SortedMap<Integer, Alert> alerts = new TreeMap<>();
    List<AlertOutcome> unread = new ArrayList<>();
    for (int index = 0; index < events.size(); index++) {
      try {
        Optional<Alert> alert = AlertReader.read(events.get(index));
        if (alert.isPresent()) {
          alerts.put(index, alert.get());
        } else {
          unread.add(
              AlertOutcome.of(index, Result.IGNORED, "it is not an alert about an IP packet"));
        }
      } catch (IllegalArgumentException e) {
        unread.add(AlertOutcome.of(index, Result.INVALID, String.valueOf(e.getMessage())));
      }
    }
    if (alerts.isEmpty() && all(unread, Result.INVALID)) {
      throw HttpProblem.badRequest(
          (body.notJson().isEmpty() ? unread.get(0).detail() : body.notJson()) + EXAMPLE);
    }
    return control
        .alerts()
        .raise(alerts, wait.equals("true"))
        .thenApplyAsync(taken -> answer(taken, unread), request.workers());
  }

  private static List<AlertOutcome> answer(List<AlertOutcome> taken, List<AlertOutcome> unread) {
    List<AlertOutcome> outcomes =
        Stream.concat(taken.stream(), unread.stream())
            .sorted(Comparator.comparingInt(AlertOutcome::alert))
            .toList();
    if (all(outcomes, Result.REFUSED)) {
      throw new Refusal(
          Refusal.Reason.REFUSED,
          outcomes.get(0).detail(),
          outcomes.stream().flatMap(outcome -> outcome.findings().stream()).distinct().toList());
    }
    return outcomes;
  }

  private static boolean all(List<AlertOutcome> outcomes, Result result) {
    return !outcomes.isEmpty() && outcomes.stream().allMatch(it -> it.result() == result);
  }

  static CompletableFuture<List<AlertControl.View>> lift(Control control, Request request) {
    request.expectNoBody();
    return control.alerts().lift(id(request.name()));
  }

  static CompletableFuture<List<AlertControl.View>> liftAll(Control control, Request request) {
    request.expectNoBody();
    return control.alerts().lift(null);
  }

  private static long id(String text) {
    if (!text.matches("[0-9]{1,18}")) {
      throw HttpProblem.notFound(
          Names.quote(text) + " is not the id of a reaction in force; see 'steer reaction list'");
    }
    return Long.parseLong(text);
  }
}
