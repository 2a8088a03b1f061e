package dev.steer.apps.cli.client;

import dev.steer.apps.cli.command.Subcommand;
import dev.steer.apps.cli.terminal.Terminal;
import java.nio.file.Path;
import java.util.Objects;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** A command that talks to the daemon. */
public abstract class RemoteCommand extends Subcommand {
  @Option(
      names = "--api",
      paramLabel = "URL",
      description =
          "The daemon's address, or several with commas. Default: STEER_API, or "
              + ApiClient.DEFAULT_URL
              + ".")
  public @Nullable String api;

  @Option(
      names = "--ca",
      paramLabel = "FILE",
      description = "Signed the daemon's certificate. Default: STEER_CA, or the system's.")
  @Nullable String ca;

  protected RemoteCommand(Terminal terminal) {
    super(terminal);
  }

  protected final ApiClient client() {
    return client(warning -> terminal.complain("steer: warning: " + warning));
  }

  protected final ApiClient client(Consumer<String> warnings) {
    String url = api != null ? api : terminal.variable("STEER_API");
    String authority = ca != null ? ca : terminal.variable("STEER_CA");
    return new ApiClient(
        Objects.requireNonNullElse(url, ApiClient.DEFAULT_URL),
        terminal.variable("STEER_TOKEN"),
        authority == null ? null : Path.of(authority),
        warnings);
  }
}
