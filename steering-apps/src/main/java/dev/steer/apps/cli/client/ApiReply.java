package dev.steer.apps.cli.client;

import dev.steer.apps.cli.command.CommandFailure;
import dev.steer.apps.cli.command.Exit;
import dev.steer.apps.control.ViewJson;
import java.util.List;
import tools.jackson.core.JacksonException;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.ObjectNode;

/**
 * The daemon's answer. {@code --json} prints it as it came, with any keys that this release does
 * not know, and text is made from its records.
 *
 * @param url where it came from, for an error message
 */
public record ApiReply(JsonNode json, String url) {
  static ApiReply parse(String text, String url) {
    try {
      return new ApiReply(ViewJson.readExactly(text), url);
    } catch (JacksonException e) {
      throw notSteer(url, "not JSON");
    }
  }

  public <T extends Record> T as(Class<T> type) {
    return bind(json, type);
  }

  public <T extends Record> List<T> asList(Class<T> item) {
    if (!json.isArray()) {
      throw notSteer(url, "not a list");
    }
    return json.valueStream().map(each -> bind(each, item)).toList();
  }

  static CommandFailure notSteer(String url, String why) {
    return new CommandFailure(
        Exit.NO_DAEMON,
        "what answers at %s is not steer (%s); check --api or STEER_API".formatted(url, why));
  }

  /** The answer as an object that a command can add a key to. */
  public ObjectNode object() {
    return requireObject(json);
  }

  private ObjectNode requireObject(JsonNode value) {
    if (value instanceof ObjectNode object) {
      return object;
    }
    throw notSteer(url, "not an object");
  }

  private <T> T bind(JsonNode value, Class<T> type) {
    try {
      return ViewJson.bind(requireObject(value), type);
    } catch (JacksonException e) {
      throw notSteer(url, "a value has the wrong type");
    }
  }
}
