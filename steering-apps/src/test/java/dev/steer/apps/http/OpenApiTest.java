package dev.steer.apps.http;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalStateException;

import dev.steer.apps.http.model.Route;
import dev.steer.apps.http.openapi.OpenApiDescription;
import dev.steer.apps.http.routes.RouteTable;
import java.io.IOException;
import java.net.http.HttpResponse;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.stream.Stream;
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

  @BeforeEach
  void load() throws Exception {
    description = json(get("openapi.json"));
  }

  /** Generated clients are built on these names. */
  @Test
  void thePublishedNamesRemain() {
    assertThat(description.get("paths").findValuesAsString("operationId"))
        .hasSameSizeAs(RouteTable.ALL)
        .doesNotHaveDuplicates()
        .contains(
            """
            getStatus listSwitches listLinks listHosts listMiddleboxes getCluster getTypeHealth
            listVersions getDocument putDocument convertDocument checkDocument planDocument
            getPolicy putPolicy deletePolicy getVersion restoreVersion getMiddlebox putMiddlebox
            deleteMiddlebox drainMiddlebox resumeMiddlebox reportHealth getTagSettings
            consumeTag generateTag listTags listTagsOfType forgetSwitch getCounters audit
            raiseAlerts listReactions liftReactions liftReaction trace streamEvents
            getDescription
            """
                .split("\\s+"));
    assertThat(description.at("/components/schemas").propertyNames())
        .contains(
            """
            Tag Document Policy Check Cluster MiddleboxSettings Finding Problem Change Applied
            Plan Event Switch Link Host Version Middlebox Load LoadOutcome Alert SnortAlert
            AlertOutcome Reaction Status Trace TraceHop Waypoint TraceDrop Counters Audit
            AuditReport
            """
                .split("\\s+"));
  }

  @Test
  void everyReferenceResolves() {
    assertThat(description.findValuesAsString("$ref"))
        .isNotEmpty()
        .allMatch(reference -> description.at(reference.substring(1)).isObject());
  }

  @Test
  void everyRouteDeclaresTheVariablesOfItsPath() {
    for (Route route : RouteTable.ALL) {
      List<String> variables =
          Stream.of(route.path().split("/"))
              .filter(segment -> segment.startsWith("{"))
              .map(segment -> segment.replaceAll("[{}]", ""))
              .toList();
      JsonNode parameters =
          description.get("paths").get("/" + route.path()).get(method(route)).path("parameters");
      assertThat(
              parameters
                  .valueStream()
                  .filter(it -> it.path("required").asBoolean(false))
                  .map(it -> it.get("name").asString()))
          .as(route.id())
          .containsExactlyElementsOf(variables);
    }
  }

  @Test
  void everyViewIsDescribed() throws IOException {
    try (Stream<Path> files = Files.list(Path.of("src/main/java/dev/steer/apps/control"))) {
      List<String> views =
          files
              .map(file -> file.getFileName().toString())
              .filter(name -> name.endsWith("View.java"))
              .map(name -> name.replace("View.java", ""))
              .toList();
      assertThat(description.at("/components/schemas").propertyNames()).containsAll(views);
    }
  }

  @Test
  void aTypeWithNoSchemaIsRefused() {
    record Odd(Duration time) {}
    Route route = Route.stored("odd", "getOdd", "Odd").json(Odd.class, (store, request) -> null);
    assertThatIllegalStateException()
        .isThrownBy(() -> OpenApiDescription.of(List.of(route)))
        .withMessageContaining("java.time.Duration");
  }

  @Test
  void everyAnswerHasTheShapeDescribed() throws Exception {
    for (Route route : RouteTable.ALL) {
      if (route.action() instanceof Route.EventStream) {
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

  private JsonNode resolve(JsonNode node) {
    return node.has("$ref") ? description.at(node.get("$ref").asString().substring(1)) : node;
  }

  private static String method(Route route) {
    return route.method().name().toLowerCase(Locale.ROOT);
  }
}
