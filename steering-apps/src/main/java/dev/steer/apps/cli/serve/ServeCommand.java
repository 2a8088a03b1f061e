package dev.steer.apps.cli.serve;

import dev.steer.apps.balance.Balancer;
import dev.steer.apps.cli.command.CommandFailure;
import dev.steer.apps.cli.command.Exit;
import dev.steer.apps.cli.terminal.Terminal;
import dev.steer.apps.cluster.ClusterMember;
import dev.steer.apps.daemon.Daemon;
import dev.steer.apps.pipeline.ZoneRange;
import dev.steer.apps.pipeline.encap.Encap;
import dev.steer.core.store.StoreException;
import dev.steer.policy.model.Names;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Objects;
import java.util.concurrent.Callable;
import java.util.concurrent.CountDownLatch;
import org.jspecify.annotations.Nullable;
import org.slf4j.LoggerFactory;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

/** {@code steer serve}. */
@Command(
    name = "serve",
    description = "Run the daemon. If STEER_TOKEN is set, every API request must carry it.",
    footer = {"  steer serve", "  steer serve --openflow 192.0.2.1:6653 --data /var/lib/steer"})
public final class ServeCommand implements Callable<Integer> {
  private static final int MAX_CACHE_LAG_MS = 60_000;

  private final Terminal terminal;

  @Option(
      names = "--openflow",
      paramLabel = "HOST:PORT",
      description = "Where switches connect. Default: ${DEFAULT-VALUE}.")
  private String openflow = "127.0.0.1:6653";

  @Option(
      names = "--api",
      paramLabel = "HOST:PORT",
      description =
          "Where the API listens; beyond loopback it needs a token. Default: ${DEFAULT-VALUE}.")
  private String api = "127.0.0.1:8080";

  @Option(
      names = "--data",
      paramLabel = "DIR",
      description = "Where the store is kept. Default: steer in XDG_STATE_HOME or ~/.local/state.")
  private @Nullable Path data;

  @Option(
      names = "--encap",
      paramLabel = "vlan|nsh|mac",
      description = "How labels ride between switches. Default: vlan.")
  private String encap = "vlan";

  @Option(
      names = "--balance",
      paramLabel = "static|load",
      description = "Route by weights and shortest paths, or by measured load. Default: static.")
  private String balance = "static";

  @Option(
      names = ZoneRange.OPTION,
      paramLabel = "FIRST-LAST",
      description = "The conntrack zones that steer may use. Default: ${DEFAULT-VALUE}.")
  private String zones = ZoneRange.ALL.toString();

  @Mixin private ConfigFile config;

  @Mixin private ClusterOptions cluster;

  @Mixin private SecurityOptions guards;

  @Option(
      names = "--cache-lag-ms",
      paramLabel = "N",
      description = "The least time that a switch's cache is given. Default: ${DEFAULT-VALUE}.")
  private int cacheLagMs = 50;

  ServeCommand(Terminal terminal) {
    this.terminal = terminal;
  }

  @Override
  public Integer call() throws InterruptedException {
    config.load(terminal);
    try {
      return serve();
    } catch (CommandFailure failure) {
      throw config.locate(failure);
    }
  }

  private int serve() throws InterruptedException {
    checkOptions();
    InetSocketAddress apiAddress = ListenAddress.parse("--api", api);
    Encap carrier = encapsulation();
    Balancer.Mode mode = balancing();
    ZoneRange zoneRange = zoneRange();
    ClusterMember.Settings member = cluster.settings(terminal, apiAddress, guards, data);
    ServeResources server =
        new ServeResources(
            guards.openflow(ListenAddress.parse("--openflow", openflow), member != null),
            guards.api(apiAddress, terminal),
            switches ->
                new Daemon.Settings(
                    switches, carrier, Duration.ofMillis(cacheLagMs), mode, zoneRange));
    String addresses;
    try {
      addresses =
          member == null
              ? server.startAlone(data == null ? defaultData() : data)
              : server.startAsMember(member, cluster::advertised);
    } catch (IOException | StoreException e) {
      server.close();
      throw new CommandFailure(Exit.REFUSED, String.valueOf(e.getMessage()));
    }
    Runtime.getRuntime().addShutdownHook(new Thread(() -> stop(server), "stop"));
    terminal.say("steer is ready: " + addresses);
    terminal.out().flush();
    // Only a signal ends the daemon, by way of the shutdown hook.
    new CountDownLatch(1).await();
    return Exit.DONE;
  }

  private Encap encapsulation() {
    for (Encap known : Encap.values()) {
      if (known.toString().equalsIgnoreCase(encap)) {
        return known;
      }
    }
    throw new CommandFailure(
        Exit.USAGE,
        "--encap " + Names.quote(encap) + " is unknown; use one of " + List.of(Encap.values()));
  }

  private Balancer.Mode balancing() {
    for (Balancer.Mode known : Balancer.Mode.values()) {
      if (known.toString().equalsIgnoreCase(balance)) {
        return known;
      }
    }
    throw new CommandFailure(
        Exit.USAGE, "--balance " + Names.quote(balance) + " is unknown; use static or load");
  }

  private ZoneRange zoneRange() {
    try {
      return ZoneRange.parse(zones);
    } catch (IllegalArgumentException e) {
      throw new CommandFailure(Exit.USAGE, String.valueOf(e.getMessage()));
    }
  }

  private void checkOptions() {
    if (cacheLagMs < 0 || cacheLagMs > MAX_CACHE_LAG_MS) {
      throw new CommandFailure(Exit.USAGE, "--cache-lag-ms must be from 0 to " + MAX_CACHE_LAG_MS);
    }
    if (data != null && data.toString().isEmpty()) {
      throw new CommandFailure(Exit.USAGE, "--data is empty; name a folder");
    }
  }

  private Path defaultData() {
    String state = terminal.variable("XDG_STATE_HOME");
    if (state != null && Path.of(state).isAbsolute()) {
      return Path.of(state, "steer");
    }
    String home =
        Objects.requireNonNullElse(terminal.variable("HOME"), System.getProperty("user.home"));
    return Path.of(home, ".local", "state", "steer");
  }

  private static void stop(ServeResources server) {
    server.close();
    LoggerFactory.getLogger(ServeCommand.class).info("Stopped; the switches keep their flows");
    // Java would otherwise report the signal as a failure.
    Runtime.getRuntime().halt(Exit.DONE);
  }
}
