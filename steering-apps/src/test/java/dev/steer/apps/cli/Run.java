package dev.steer.apps.cli;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.steer.apps.cli.terminal.Progress;
import dev.steer.apps.cli.terminal.Terminal;
import java.io.ByteArrayInputStream;
import java.io.PrintWriter;
import java.io.StringWriter;
import java.util.Map;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.json.JsonMapper;

/** What came of running the command line in this process. */
public record Run(int status, String out, String err) {
  public static Run of(Map<String, String> env, String stdin, boolean colour, String... args) {
    StringWriter out = new StringWriter();
    StringWriter err = new StringWriter();
    Terminal terminal =
        new Terminal(
            new ByteArrayInputStream(stdin.getBytes(UTF_8)),
            new PrintWriter(out),
            new PrintWriter(err),
            env,
            colour,
            Progress.NONE);
    int status = Main.run(terminal, args);
    return new Run(status, out.toString(), err.toString());
  }

  public JsonNode json() {
    return JsonMapper.shared().readTree(out);
  }
}
