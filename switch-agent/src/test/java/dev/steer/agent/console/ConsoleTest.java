package dev.steer.agent.console;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import java.io.ByteArrayOutputStream;
import java.io.PrintStream;
import org.junit.jupiter.api.Test;

class ConsoleTest {
  @Test
  void aFailureInJsonHasTheSameKeyAsSteers() {
    PrintStream out = System.out;
    ByteArrayOutputStream printed = new ByteArrayOutputStream();
    System.setOut(new PrintStream(printed, true, UTF_8));
    try {
      assertThat(new Console(true).fail(AgentFailure.usage("no port"))).isEqualTo(2);
    } finally {
      System.setOut(out);
    }
    assertThat(printed.toString(UTF_8)).isEqualTo("{\"detail\":\"no port\"}\n");
  }
}
