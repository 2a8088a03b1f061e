package dev.steer.agent.box;

import static org.assertj.core.api.Assertions.assertThat;

import org.junit.jupiter.api.Test;
import tools.jackson.databind.json.JsonMapper;

class DaemonClientTest {
  private static String problem(int status, String body) {
    return new DaemonClient.Reply(status, JsonMapper.shared().readTree(body)).problem();
  }

  @Test
  void eachErrorIsSaidOnce() {
    String body =
        """
        {"detail": "port taken (and 1 more)", "findings": [
          {"severity": "error", "message": "port taken"},
          {"severity": "warning", "message": "unused"},
          {"severity": "error", "message": "no weight"}]}
        """;
    assertThat(problem(409, body)).isEqualTo("port taken; no weight");
  }

  @Test
  void withoutErrorsTheDetailIsGiven() {
    assertThat(problem(401, "{\"detail\": \"no token\"}")).isEqualTo("no token (set STEER_TOKEN)");
    assertThat(problem(404, "{}")).isEqualTo("status 404");
  }
}
