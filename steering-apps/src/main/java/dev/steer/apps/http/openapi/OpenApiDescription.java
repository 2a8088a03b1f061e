package dev.steer.apps.http.openapi;

import dev.steer.apps.control.ProblemView;
import dev.steer.apps.control.ViewJson;
import dev.steer.apps.http.model.Content;
import dev.steer.apps.http.model.Parameter;
import dev.steer.apps.http.model.Route;
import dev.steer.policy.format.Format;
import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.TreeMap;
import java.util.function.Function;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.JsonNodeFactory;
import tools.jackson.databind.node.ObjectNode;

/** Derives the OpenAPI 3.1 description from the routes and the records that they use. */
public final class OpenApiDescription {
  /** The schemas of the inputs that have parsers of their own: documents, and detectors' alerts. */
  private static final String INPUT_SCHEMAS = "input-schemas.json";

  private final ObjectNode root = JsonNodeFactory.instance.objectNode();
  private final ObjectNode named = inputSchemas();
  private final RecordSchemas schemas = new RecordSchemas(named);

  private OpenApiDescription() {}

  public static JsonNode of(List<Route> routes) {
    return new OpenApiDescription().describe(routes);
  }

  private JsonNode describe(List<Route> routes) {
    root.put("openapi", "3.1.0")
        .putObject("info")
        .put("title", "steer")
        .put("version", "1")
        .put(
            "description",
            "Among several controllers, the answer to any read may carry the header Steer-Stale,"
                + " which says why it may be out of date.")
        .putObject("license")
        .put("name", "Apache-2.0")
        .put("identifier", "Apache-2.0");
    root.putArray("servers").addObject().put("url", Route.PREFIX.replaceFirst("/$", ""));
    // The empty requirement makes the token optional.
    root.putArray("security").add(root.objectNode()).addObject().putArray("token");
    ObjectNode paths = root.putObject("paths");
    for (Route route : routes) {
      String method = route.method().name().toLowerCase(Locale.ROOT);
      describe(route, paths.withObjectProperty("/" + route.path()).putObject(method));
    }
    addComponents(root.putObject("components"));
    return root;
  }

  private void describe(Route route, ObjectNode operation) {
    operation.put("operationId", route.id()).put("summary", route.summary());
    for (Parameter parameter : route.parameters()) {
      ObjectNode entry = operation.withArrayProperty("parameters").addObject();
      entry.put("name", parameter.name()).set("in", ViewJson.tree(parameter.in()));
      if (parameter.in() == Parameter.Location.PATH) {
        entry.put("required", true);
      }
      entry.put("description", parameter.description()).set("schema", sorted(parameter.schema()));
    }
    if (!(route.body() instanceof Content.None)) {
      addContent(
          operation.putObject("requestBody").put("required", true),
          route.body(),
          schemas::ofRequest);
    }
    Route.Result result = route.result();
    ObjectNode responses = operation.putObject("responses");
    ObjectNode success =
        responses.putObject(result.content() instanceof Content.None ? "204" : "200");
    addContent(success.put("description", result.description()), result.content(), schemas::of);
    if (result.hasEtag()) {
      success.putObject("headers").putObject("ETag").put("$ref", "#/components/headers/ETag");
    }
    responses.putObject("default").put("$ref", "#/components/responses/Problem");
  }

  private void addContent(
      ObjectNode message, Content content, Function<Class<?>, JsonNode> recordSchema) {
    if (content instanceof Content.Json json) {
      addMediaType(message, "application/json", recordSchema.apply(json.type()));
    } else if (content instanceof Content.JsonArray array) {
      addMediaType(message, "application/json", schemas.arrayOf(array.item()));
    } else if (content instanceof Content.AnyFormat document) {
      for (Format format : Format.values()) {
        addMediaType(message, format.mediaType(), RecordSchemas.reference(document.schemaName()));
      }
    } else if (content instanceof Content.Other other) {
      new TreeMap<>(other.schemas())
          .forEach((type, schema) -> addMediaType(message, type, sorted(schema)));
    }
  }

  private void addComponents(ObjectNode components) {
    components
        .putObject("securitySchemes")
        .putObject("token")
        .put("type", "http")
        .put("scheme", "bearer")
        .put("description", "Required when the daemon was started with STEER_TOKEN or --tokens.");
    components
        .putObject("headers")
        .putObject("ETag")
        .put("description", "The version, in quotes.")
        .set("schema", schemas.of(String.class));
    ObjectNode problem = components.putObject("responses").putObject("Problem");
    problem.put(
        "description",
        "400 unreadable, 401 no valid token, 403 from another site or beyond the token's limit,"
            + " 404 not found, 406 or 415 unknown format, 409 refused, 412 stale, 413 too large,"
            + " 503 cancelled.");
    addMediaType(problem, "application/problem+json", schemas.of(ProblemView.class));
    components.set("schemas", named);
  }

  private static void addMediaType(ObjectNode message, String mediaType, JsonNode schema) {
    message.withObjectProperty("content").putObject(mediaType).set("schema", schema);
  }

  /** The order of {@code Map.of} changes from run to run, and the description should not. */
  private static JsonNode sorted(Map<String, Object> keywords) {
    return ViewJson.tree(new TreeMap<>(keywords));
  }

  private static ObjectNode inputSchemas() {
    try (InputStream in = OpenApiDescription.class.getResourceAsStream(INPUT_SCHEMAS)) {
      return (ObjectNode) ViewJson.read(Objects.requireNonNull(in).readAllBytes());
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }
}
