package dev.steer.apps.http;

import dev.steer.apps.control.ViewJson;
import dev.steer.policy.model.Names;
import java.util.List;
import java.util.Map;
import java.util.function.Function;
import java.util.stream.Collectors;
import tools.jackson.core.JacksonException;
import tools.jackson.databind.JsonNode;

/** The fields of a small JSON request body, read strictly. */
final class RequestFields {
  private final JsonNode object;
  private final String example;

  /**
   * Reads a body that may hold only the known keys.
   *
   * @param example a correct body, for error messages
   */
  RequestFields(byte[] body, List<String> known, String example) {
    this.example = example;
    try {
      object = ViewJson.read(body);
    } catch (JacksonException e) {
      throw wrong("the body is not JSON (" + e.getOriginalMessage() + ")");
    }
    if (!object.isObject()) {
      throw wrong("the body is not a JSON object");
    }
    for (String key : object.propertyNames()) {
      if (!known.contains(key)) {
        throw wrong("unknown key " + Names.quote(key));
      }
    }
  }

  boolean has(String key) {
    return object.hasNonNull(key);
  }

  int number(String key) {
    if (!object.path(key).isInt()) {
      throw wrong(Names.quote(key) + " must be a whole number");
    }
    return object.path(key).intValue();
  }

  boolean flag(String key) {
    if (!object.path(key).isBoolean()) {
      throw wrong(Names.quote(key) + " must be true or false");
    }
    return object.path(key).booleanValue();
  }

  /** A string, passed through a parser that throws IllegalArgumentException for the user. */
  <T> T text(String key, Function<String, T> parser) {
    if (!object.path(key).isString()) {
      throw wrong(Names.quote(key) + " must be a string");
    }
    try {
      return parser.apply(object.path(key).stringValue());
    } catch (IllegalArgumentException e) {
      throw HttpProblem.badRequest(String.valueOf(e.getMessage()));
    }
  }

  /** An object whose members are strings. It may be left out. */
  Map<String, String> texts(String key) {
    JsonNode members = object.path(key);
    if (has(key) && !(members.isObject() && members.valueStream().allMatch(JsonNode::isString))) {
      throw wrong(Names.quote(key) + " must be an object of strings");
    }
    return members
        .propertyStream()
        .collect(Collectors.toMap(Map.Entry::getKey, member -> member.getValue().stringValue()));
  }

  private HttpProblem wrong(String what) {
    return HttpProblem.badRequest(what + "; send a body like " + example);
  }
}
