package dev.steer.apps.http.routes;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.steer.apps.control.ViewJson;
import dev.steer.apps.http.model.Content;
import dev.steer.apps.http.model.HttpProblem;
import io.netty.handler.codec.http.HttpResponseStatus;
import java.util.List;
import java.util.Map;
import java.util.regex.Pattern;
import tools.jackson.core.JacksonException;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.StringNode;

/**
 * The alerts in a request: one JSON value, an array of them, or the lines of a log.
 *
 * @param items objects, and strings that each hold a line
 * @param notJson why the body is no JSON, if it starts as if it were; else empty
 */
public record AlertBody(List<JsonNode> items, String notJson) {
  public static final int MAX_ALERTS = 1_000;

  static final Content CONTENT =
      new Content.Other(
          Map.of(
              "application/json", Map.of("$ref", "#/components/schemas/Alerts"),
              "text/plain",
                  Map.of(
                      "type",
                      "string",
                      "description",
                      "Up to 1,000 lines of eve.json, alert_json, a fast log or syslog")));

  /** A log's line can start with a bracket too, as in [1:7:1] or [Drop]. */
  private static final Pattern ARRAY = Pattern.compile("\\s*+\\[\\s*+(?:[{\"]|$)");

  public AlertBody {
    if (items.size() > MAX_ALERTS) {
      throw new HttpProblem(
          HttpResponseStatus.REQUEST_ENTITY_TOO_LARGE,
          "a request may hold at most " + MAX_ALERTS + " alerts; send several");
    }
  }

  static AlertBody of(byte[] body) {
    try {
      JsonNode json = ViewJson.read(body);
      return new AlertBody(json.isArray() ? json.valueStream().toList() : List.of(json), "");
    } catch (JacksonException e) {
      String text = new String(body, UTF_8);
      String notJson = "the body is not JSON (" + e.getOriginalMessage() + ")";
      List<JsonNode> lines =
          text.lines()
              .filter(line -> !line.isBlank())
              .limit(MAX_ALERTS + 1)
              .<JsonNode>map(StringNode::valueOf)
              .toList();
      if (lines.isEmpty() || ARRAY.matcher(text).lookingAt()) {
        throw HttpProblem.badRequest(notJson);
      }
      String first = lines.get(0).stringValue().strip();
      return new AlertBody(lines, first.startsWith("{") && !isJson(first) ? notJson : "");
    }
  }

  private static boolean isJson(String line) {
    try {
      return ViewJson.read(line.getBytes(UTF_8)).isObject();
    } catch (JacksonException e) {
      return false;
    }
  }
}
