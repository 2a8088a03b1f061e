package dev.steer.agent.box;

import dev.steer.agent.console.AgentFailure;
import dev.steer.agent.console.Console;
import dev.steer.agent.console.Environment;
import java.nio.file.Path;
import java.util.Objects;
import java.util.concurrent.Callable;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.JsonNodeFactory;
import tools.jackson.databind.node.ObjectNode;

/** {@code steer-agent run}. */
@Command(
    name = "run",
    description = "Registers a middlebox, reports on its health, and drains it when stopped.",
    sortOptions = false,
    abbreviateSynopsis = true,
    footer =
        "%nThe API's token, if it has one, is read from STEER_TOKEN. STEER_CA names a file with the"
            + " authority that signed its certificate.")
public final class RunCommand implements Callable<Integer> {
  @Parameters(paramLabel = "NAME", description = "The middlebox's name.")
  String name;

  @Option(
      names = "--type",
      required = true,
      paramLabel = "TYPE",
      description = "Its type. Required.")
  String type = "";

  @Option(
      names = "--in",
      required = true,
      paramLabel = "PORT",
      description = "The switch port that faces the sender, such as s1:3. Required.")
  String in = "";

  @Option(names = "--out", paramLabel = "PORT", description = "Its other port, if it has two.")
  @Nullable String out;

  @Option(names = "--mac", paramLabel = "MAC", description = "Its MAC address.")
  @Nullable String mac;

  @Option(
      names = "--ip",
      paramLabel = "IP",
      description = "The address that checks ask. Default: the registered one, or else 127.0.0.1")
  @Nullable String ip;

  @Option(names = "--weight", paramLabel = "N", description = "Its share of new connections.")
  @Nullable Integer weight;

  @Option(names = "--standby", description = "Serve only in place of a dead instance.")
  boolean standby;

  @Mixin CheckOptions check;

  @Option(
      names = "--api",
      paramLabel = "URL",
      description =
          "The daemon, or several with commas. Default: STEER_API, or http://127.0.0.1:8080")
  @Nullable String api;

  @Option(
      names = "--state",
      paramLabel = "DIR",
      description =
          "Where to remember a drain. Default: steer-agent in XDG_STATE_HOME or ~/.local/state")
  @Nullable Path state;

  @Option(names = "--json", description = "Log one JSON object a line.")
  boolean json;

  @Override
  public Integer call() throws InterruptedException {
    String community = Environment.get("STEER_SNMP_COMMUNITY");
    CheckSettings settings = check.settings();
    if (settings != null) {
      // Refuses bad options now, rather than when a daemon first answers.
      settings.check(Objects.requireNonNullElse(ip, "127.0.0.1"), community);
    }
    DaemonClient daemon = DaemonClient.at(api);
    Console console = new Console(json);
    DrainMark mark = DrainMark.of(state == null ? defaultState() : state, daemon.url(), name);
    return runUntilSignalled(
        new Agent(new Agent.Box(name, fields(), settings, community), daemon, mark, console),
        console);
  }

  /** A signal starts the JVM's shutdown; the hook holds it until the box is drained. */
  private static int runUntilSignalled(Agent agent, Console console) throws InterruptedException {
    CompletableFuture<Integer> status = new CompletableFuture<>();
    Runtime.getRuntime()
        .addShutdownHook(
            new Thread(
                () -> {
                  agent.stop();
                  Runtime.getRuntime().halt(status.join());
                }));
    try {
      agent.run();
      status.complete(0);
    } catch (AgentFailure failure) {
      status.complete(console.fail(failure));
    } finally {
      status.complete(1);
    }
    return status.join();
  }

  private ObjectNode fields() {
    ObjectNode fields = JsonNodeFactory.instance.objectNode();
    fields.put("type", type).put("in", in).put("out", out).put("mac", mac).put("ip", ip);
    fields.put("weight", weight).put("standby", standby);
    return fields.removeIf(JsonNode::isNull);
  }

  private static Path defaultState() {
    String states = Environment.get("XDG_STATE_HOME");
    String home =
        Objects.requireNonNullElse(Environment.get("HOME"), System.getProperty("user.home"));
    return (states == null ? Path.of(home, ".local", "state") : Path.of(states))
        .resolve("steer-agent");
  }
}
