package dev.steer.apps.http;

import static org.assertj.core.api.Assertions.assertThat;

import java.net.http.HttpResponse;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import tools.jackson.databind.JsonNode;

class OpenApiTest extends ServedApi {
  private static final Map<String, String> BODIES =
      Map.of(
          "putMiddlebox", "{\"type\": \"fw\", \"in\": \"s1:1\"}",
          "consumeTag", "{\"tag\": 5}",
          "generateTag", "{\"tag\": 5}",
          "raiseAlerts", FakeAlerts.ALERT,
          "reportHealth", "{\"up\": true}",
          "trace", "{\"from\": \"s1:1\", \"packet\": \"udp 10.0.0.1:1 10.0.0.2:2\"}");

  private JsonNode description;
  private List<Route> routes;

  @BeforeEach
  void load() throws Exception {
    description = json(get("openapi.json"));
    routes = new RouteTable(control, new EventFeed(), Runnable::run).all();
  }

  @Test
  void itDescribesExactlyTheRoutesAndTheirParameters() {
    Map<String, List<String>> served = new HashMap<>();
    for (Route route : routes) {
      List<String> parameters = new ArrayList<>(route.parameters());
      if (route.conditional()) {
        parameters.add("If-Match");
      }
      served.put(method(route) + " /" + route.path(), parameters);
    }
    Map<String, List<String>> described = new HashMap<>();
    description
        .get("paths")
        .forEachEntry(
            (path, methods) ->
                methods.forEachEntry(
                    (method, operation) -> described.put(method + " " + path, options(operation))));
    assertThat(described).isEqualTo(served);
  }

  @Test
  void everyAnswerHasTheShapeDescribed() throws Exception {
    for (Route route : routes) {
      if (route.action() instanceof Route.Stream) {
        continue;
      }
      JsonNode operation = description.get("paths").get("/" + route.path()).get(method(route));
      String body =
          operation.has("requestBody")
              ? BODIES.getOrDefault(operation.get("operationId").asString(), "{}")
              : "";
      String name = route.path().startsWith("policies") ? "web" : "fw1";
      String path = route.path().replace("{name}", name).replace("{n}", "6");
      HttpResponse<String> response = send(route.method().name(), path, body);
      JsonNode expected = operation.at("/responses/" + response.statusCode());
      assertThat(expected.isObject()).as("%s: %s", route, response.body()).isTrue();
      assertThat(response.headers().firstValue("ETag").isPresent())
          .isEqualTo(expected.has("headers"));
      if (response.statusCode() == 200) {
        conform(json(response), expected.at("/content/application~1json/schema"), path);
      }
    }
  }

  private void conform(JsonNode value, JsonNode reference, String where) {
    JsonNode schema = resolve(reference);
    String type =
        value.isIntegralNumber() ? "integer" : value.getNodeType().name().toLowerCase(Locale.ROOT);
    assertThat(schema.get("type").toString()).as(where).contains(type);
    if (schema.has("enum")) {
      assertThat(schema.get("enum")).as(where).contains(value);
    }
    if (value.isArray()) {
      value.forEach(item -> conform(item, schema.get("items"), where));
    } else if (value.isObject() && schema.has("properties")) {
      JsonNode properties = schema.get("properties");
      assertThat(value.propertyNames()).as(where).hasSameElementsAs(properties.propertyNames());
      value.forEachEntry((key, member) -> conform(member, properties.get(key), where + "." + key));
    }
  }

  private List<String> options(JsonNode operation) {
    return operation
        .path("parameters")
        .valueStream()
        .map(this::resolve)
        .filter(parameter -> !parameter.get("in").asString().equals("path"))
        .map(parameter -> parameter.get("name").asString())
        .filter(name -> !name.equals("Last-Event-ID"))
        .toList();
  }

  private JsonNode resolve(JsonNode node) {
    return node.has("$ref") ? description.at(node.get("$ref").asString().substring(1)) : node;
  }

  private static String method(Route route) {
    return route.method().name().toLowerCase(Locale.ROOT);
  }
}
