package dev.steer.apps.http.model;

import io.netty.handler.codec.http.HttpHeaders;
import java.nio.charset.StandardCharsets;
import java.util.Map;
import java.util.concurrent.Executor;

/**
 * A request that has been admitted, routed and read to its end.
 *
 * @param name the decoded value of the path's variable segment, or empty if it has none
 * @param workers where a handler continues once the daemon has answered
 */
public record Request(
    String name, Map<String, String> query, HttpHeaders headers, byte[] body, Executor workers) {
  /** Refuses a body where none is read. An empty object, which some clients insist on, passes. */
  public void expectNoBody() {
    if (!new String(body, StandardCharsets.ISO_8859_1).matches("\\s*+(\\{\\s*+}\\s*+)?")) {
      throw HttpProblem.badRequest("this route takes no body; any options go in the query");
    }
  }
}
