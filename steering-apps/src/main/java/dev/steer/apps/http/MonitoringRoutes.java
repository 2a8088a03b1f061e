package dev.steer.apps.http;

import dev.steer.apps.control.Control;
import dev.steer.apps.control.TraceRequest;
import dev.steer.policy.table.Header;
import io.netty.handler.codec.http.HttpMethod;
import java.nio.charset.StandardCharsets;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;

/** The handlers of the routes that show what the network does. */
final class MonitoringRoutes {
  private final Control control;
  private final Executor workers;

  MonitoringRoutes(Control control, Executor workers) {
    this.control = control;
    this.workers = workers;
  }

  CompletableFuture<Response> trace(Request request) {
    RequestFields body =
        new RequestFields(
            request.body(),
            List.of("from", "packet", "mac", "vlan", "to", "on", "onReply"),
            "{\"from\": \"s1:1\", \"packet\": \"tcp 10.9.9.9:999 10.0.0.2:80\"}");
    TraceRequest question;
    try {
      question =
          new TraceRequest(
              body.text("from", String::strip),
              body.text("packet", Header::parse),
              body.has("mac") ? body.text("mac", String::strip) : null,
              body.has("vlan") ? body.number("vlan") : null,
              body.has("to") ? body.text("to", String::strip) : null,
              body.texts("on"),
              body.texts("onReply"));
    } catch (IllegalArgumentException e) {
      throw HttpProblem.badRequest(String.valueOf(e.getMessage()));
    }
    return control.trace(question).thenApplyAsync(Response::json, workers);
  }

  /** It lies outside the API's prefix, where Prometheus looks for it. */
  Route metrics() {
    return new Route(
        HttpMethod.GET, "/metrics", List.of(), false, new Route.Answer(request -> scrape()));
  }

  private CompletableFuture<Response> scrape() {
    return control
        .metrics()
        .thenApply(
            text ->
                Response.of(
                    "text/plain; version=0.0.4; charset=utf-8",
                    text.getBytes(StandardCharsets.UTF_8)));
  }
}
