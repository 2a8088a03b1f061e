package dev.steer.apps.http.routes;

import dev.steer.apps.control.Control;
import dev.steer.apps.control.MiddleboxView;
import dev.steer.apps.control.RequestBodies;
import dev.steer.apps.control.StoredQueries;
import dev.steer.apps.http.model.HttpProblem;
import dev.steer.apps.http.model.Request;
import dev.steer.policy.model.Names;
import java.util.Objects;
import java.util.concurrent.CompletableFuture;

/** The handlers that show or operate one middlebox, and leave the document as it is. */
final class MiddleboxHandlers {
  private static final int MAX_CAUSE_LENGTH = 500;

  private MiddleboxHandlers() {}

  static CompletableFuture<MiddleboxView> get(StoredQueries store, Request request) {
    String name = request.name();
    return store
        .middleboxes()
        .thenApplyAsync(
            boxes ->
                boxes.stream()
                    .filter(box -> box.name().equals(name))
                    .findFirst()
                    .orElseThrow(
                        () -> HttpProblem.notFound("there is no middlebox " + Names.quote(name))),
            request.workers());
  }

  static CompletableFuture<MiddleboxView> drain(Control control, Request request) {
    request.expectNoBody();
    return control
        .drain(request.name())
        .thenComposeAsync(done -> get(control, request), request.workers());
  }

  static CompletableFuture<MiddleboxView> resume(Control control, Request request) {
    request.expectNoBody();
    return control
        .resume(request.name())
        .thenComposeAsync(done -> get(control, request), request.workers());
  }

  /** A long cause is shortened and never refused, because the result of the check matters more. */
  static CompletableFuture<Void> reportHealth(Control control, Request request) {
    RequestBodies.HealthReport report =
        JsonBodyReader.read(
            request, RequestBodies.HealthReport.class, "{\"up\": false, \"cause\": \"no answer\"}");
    String cause = Objects.requireNonNullElse(report.cause(), "");
    if (cause.length() > MAX_CAUSE_LENGTH) {
      cause = cause.substring(0, MAX_CAUSE_LENGTH) + "...";
    }
    return control.reportHealth(request.name(), report.up(), Names.escape(cause));
  }
}
