package dev.steer.agent.console;

import java.time.Instant;
import java.time.temporal.ChronoUnit;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.JsonNodeFactory;

/** Everything that the agent prints, as lines of plain text or of JSON. */
public record Console(boolean json) {
  /** Prints a command's answer in whichever form was asked for. */
  public void answer(JsonNode document, Iterable<String> lines) {
    if (json) {
      System.out.println(document);
    } else {
      lines.forEach(line -> System.out.println(printable(line)));
    }
  }

  /** Logs something that happened to a running agent. */
  public void event(String kind, String message) {
    String time = Instant.now().truncatedTo(ChronoUnit.MILLIS).toString();
    System.out.println(
        json
            ? JsonNodeFactory.instance
                .objectNode()
                .put("time", time)
                .put("kind", kind)
                .put("message", message)
            : time + " " + printable(message));
  }

  /** Prints the failure and returns its exit status. */
  public int fail(AgentFailure failure) {
    String message = String.valueOf(failure.getMessage());
    System.err.println("steer-agent: " + printable(message));
    if (json) {
      System.out.println(JsonNodeFactory.instance.objectNode().put("detail", message));
    }
    return failure.status();
  }

  private static String printable(String text) {
    return text.replaceAll("[\\p{Cc}\\p{Cf}\\p{Zl}\\p{Zp}]", "?");
  }
}
