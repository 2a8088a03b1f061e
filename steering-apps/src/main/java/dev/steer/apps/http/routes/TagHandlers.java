package dev.steer.apps.http.routes;

import dev.steer.apps.control.Control;
import dev.steer.apps.control.RequestBodies;
import dev.steer.apps.control.TagControl;
import dev.steer.apps.http.model.HttpProblem;
import dev.steer.apps.http.model.Request;
import dev.steer.policy.model.Header;
import dev.steer.policy.model.Names;
import java.util.List;
import java.util.Objects;
import java.util.concurrent.CompletableFuture;

/** The handlers by which FlowTags boxes ask for tags and for their meanings. */
final class TagHandlers {
  private TagHandlers() {}

  static CompletableFuture<List<TagControl.View>> ofType(Control control, Request request) {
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
              return found;
            });
  }

  static CompletableFuture<TagControl.View> consume(Control control, Request request) {
    RequestBodies.ConsumeTag body =
        JsonBodyReader.read(request, RequestBodies.ConsumeTag.class, "{\"tag\": 5}");
    return control.tags().consume(request.name(), body.tag());
  }

  static CompletableFuture<TagControl.View> generate(Control control, Request request) {
    RequestBodies.GenerateTag body =
        JsonBodyReader.read(
            request,
            RequestBodies.GenerateTag.class,
            "{\"tag\": 5, \"context\": \"alarm\", \"flow\": \"tcp 10.0.0.1:999 10.0.1.2:80\"}");
    Header flow;
    try {
      flow = body.flow() == null ? null : Header.parse(body.flow());
    } catch (IllegalArgumentException e) {
      throw HttpProblem.badRequest(String.valueOf(e.getMessage()));
    }
    String context = Objects.requireNonNullElse(body.context(), "");
    boolean reply = Objects.requireNonNullElse(body.reply(), false);
    return control
        .tags()
        .generate(request.name(), new TagControl.Query(body.tag(), context, flow, reply));
  }
}
