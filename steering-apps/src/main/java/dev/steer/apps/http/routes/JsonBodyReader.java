package dev.steer.apps.http.routes;

import dev.steer.apps.control.ViewJson;
import dev.steer.apps.http.model.HttpProblem;
import dev.steer.apps.http.model.Request;
import dev.steer.policy.model.Names;
import java.lang.reflect.RecordComponent;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;
import tools.jackson.core.JacksonException;
import tools.jackson.databind.JsonNode;

/**
 * Reads one of the {@link RequestBodies} strictly: no unknown key, and no value of another type.
 */
final class JsonBodyReader {
  private JsonBodyReader() {}

  /**
   * Throws a {@link HttpProblem} that names the mistake.
   *
   * @param example a correct body, for that message
   */
  static <T extends Record> T read(Request request, Class<T> type, String example) {
    JsonNode object;
    try {
      object = ViewJson.read(request.body());
    } catch (JacksonException e) {
      throw wrong("the body is not JSON (" + e.getOriginalMessage() + ")", example);
    }
    if (!object.isObject()) {
      throw wrong("the body is not a JSON object", example);
    }
    List<RecordComponent> components = List.of(type.getRecordComponents());
    for (String key : object.propertyNames()) {
      if (components.stream().noneMatch(component -> component.getName().equals(key))) {
        throw wrong("unknown key " + Names.quote(key), example);
      }
    }
    for (RecordComponent component : components) {
      String key = component.getName();
      String expected = mismatch(object.path(key), component.getType());
      if (expected != null && (object.hasNonNull(key) || !ViewJson.isNullable(component))) {
        throw wrong(Names.quote(key) + " must be " + expected, example);
      }
    }
    return ViewJson.bind(object, type);
  }

  /** What the value should have been, or null if it has the type. */
  private static @Nullable String mismatch(JsonNode value, Class<?> type) {
    if (type == int.class || type == Integer.class) {
      return value.isInt() ? null : "a whole number";
    }
    if (type == boolean.class || type == Boolean.class) {
      return value.isBoolean() ? null : "true or false";
    }
    if (type == String.class) {
      return value.isString() ? null : "a string";
    }
    if (type == Map.class) {
      return value.isObject() && value.valueStream().allMatch(JsonNode::isString)
          ? null
          : "an object of strings";
    }
    throw new IllegalStateException("a request body cannot hold a " + type.getName());
  }

  private static HttpProblem wrong(String what, String example) {
    return HttpProblem.badRequest(what + "; send a body like " + example);
  }
}
