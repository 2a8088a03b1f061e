package dev.steer.apps.cli;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.steer.apps.cli.terminal.Progress;
import dev.steer.apps.cli.terminal.Terminal;
import dev.steer.apps.cli.terminal.TtyDetection;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.PrintWriter;
import java.io.Writer;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.util.Map;
import java.util.concurrent.CompletableFuture;

/**
 * Runs typical commands against a stand-in for the daemon. The launcher archives the classes that
 * this loads, so that real commands start sooner.
 */
public final class ClassArchiveRun {
  private static final String POLICY =
      "{\"policies\": [{\"name\": \"web\", \"match\": {\"dstPort\": 80}}]}";

  /** One answer that passes for a status, for counters and for an applied change. */
  private static final String ANSWER =
      """
      HTTP/1.0 200 OK\r
      Content-Type: application/json\r
      \r
      {"version": 1, "warnings": ["none"], "load": {"gain": 0.5}, "reactions": {"outcomes": {"a": 1}},
       "middleboxes": [{"name": "fw1", "state": "active", "packets": 1, "mbps": 0.5}],
       "events": [{"time": "2030-01-01T00:00:00.5Z"}], "findings": [{"kind": "hole", "line": 1}],
       "changes": [{}], "changed": true}
      """;

  private ClassArchiveRun() {}

  public static void main(String[] args) throws IOException {
    TtyDetection.ofProcess(false);
    run(Map.of(), "check", "-");
    try (ServerSocket server = new ServerSocket(0, 1, InetAddress.getByName("127.0.0.1"))) {
      CompletableFuture.runAsync(() -> answer(server));
      Map<String, String> env = Map.of("STEER_API", "127.0.0.1:" + server.getLocalPort());
      run(env, "status");
      run(env, "status", "--json");
      run(env, "apply", "-");
    }
  }

  private static void run(Map<String, String> env, String... args) {
    PrintWriter nowhere = new PrintWriter(Writer.nullWriter());
    ByteArrayInputStream in = new ByteArrayInputStream(POLICY.getBytes(UTF_8));
    Main.run(new Terminal(in, nowhere, nowhere, env, false, Progress.NONE), args);
  }

  private static void answer(ServerSocket server) {
    while (!server.isClosed()) {
      try (Socket client = server.accept()) {
        client.getOutputStream().write(ANSWER.getBytes(UTF_8));
        client.shutdownOutput();
        client.getInputStream().readAllBytes();
      } catch (IOException over) {
        return;
      }
    }
  }
}
