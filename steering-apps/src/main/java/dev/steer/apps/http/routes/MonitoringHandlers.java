package dev.steer.apps.http.routes;

import dev.steer.apps.control.Control;
import dev.steer.apps.control.RequestBodies;
import dev.steer.apps.control.TraceRequest;
import dev.steer.apps.control.TraceView;
import dev.steer.apps.http.model.HttpProblem;
import dev.steer.apps.http.model.Request;
import dev.steer.apps.http.model.Response;
import dev.steer.policy.model.Header;
import java.nio.charset.StandardCharsets;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.CompletableFuture;

/** The handlers of the routes that show what the network does. */
final class MonitoringHandlers {
  private MonitoringHandlers() {}

  static CompletableFuture<TraceView> trace(Control control, Request request) {
    RequestBodies.TracePacket body =
        JsonBodyReader.read(
            request,
            RequestBodies.TracePacket.class,
            "{\"from\": \"s1:1\", \"packet\": \"tcp 10.9.9.9:999 10.0.0.2:80\"}");
    TraceRequest trace;
    try {
      trace =
          new TraceRequest(
              body.from().strip(),
              Header.parse(body.packet()),
              body.mac() == null ? null : body.mac().strip(),
              body.vlan(),
              body.to() == null ? null : body.to().strip(),
              Objects.requireNonNullElse(body.on(), Map.of()),
              Objects.requireNonNullElse(body.onReply(), Map.of()));
    } catch (IllegalArgumentException e) {
      throw HttpProblem.badRequest(String.valueOf(e.getMessage()));
    }
    return control.trace(trace);
  }

  static CompletableFuture<Response> metrics(Control control, Request request) {
    return control
        .metrics()
        .thenApply(
            text ->
                Response.of(
                    "text/plain; version=0.0.4; charset=utf-8",
                    text.getBytes(StandardCharsets.UTF_8)));
  }
}
