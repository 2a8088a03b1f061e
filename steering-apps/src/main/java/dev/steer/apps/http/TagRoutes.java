package dev.steer.apps.http;

import dev.steer.apps.control.Control;
import dev.steer.apps.control.TagControl;
import dev.steer.policy.model.Names;
import dev.steer.policy.table.Header;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.function.Function;

/** The handlers by which FlowTags boxes ask for tags and for their meanings. */
record TagRoutes(Control control) {
  CompletableFuture<Response> ofType(Request request) {
    String tag = request.query().get("tag");
    return control
        .tags()
        .list()
        .thenApply(
            all -> {
              List<TagControl.View> found =
                  all.stream()
                      .filter(view -> view.type().equals(request.name()))
                      .filter(view -> tag == null || tag.equals(Integer.toString(view.tag())))
                      .toList();
              if (found.isEmpty()) {
                throw HttpProblem.notFound(
                    "type "
                        + Names.quote(request.name())
                        + " has no "
                        + (tag == null
                            ? "tags"
                            : "tag " + Names.quote(tag) + "; it may have expired"));
              }
              return Response.json(found);
            });
  }

  CompletableFuture<Response> settings(Request request) {
    return control.tags().settings(request.name()).thenApply(Response::json);
  }

  CompletableFuture<Response> consume(Request request) {
    RequestFields body = new RequestFields(request.body(), List.of("tag"), "{\"tag\": 5}");
    return control.tags().consume(request.name(), body.number("tag")).thenApply(Response::json);
  }

  CompletableFuture<Response> generate(Request request) {
    RequestFields body =
        new RequestFields(
            request.body(),
            List.of("tag", "context", "flow", "reply"),
            "{\"tag\": 5, \"context\": \"alarm\", \"flow\": \"tcp 10.0.0.1:999 10.0.1.2:80\"}");
    TagControl.Query query =
        new TagControl.Query(
            body.number("tag"),
            body.has("context") ? body.text("context", Function.identity()) : "",
            body.has("flow") ? body.text("flow", Header::parse) : null,
            body.has("reply") && body.flag("reply"));
    return control.tags().generate(request.name(), query).thenApply(Response::json);
  }
}
