package dev.steer.apps.cli.manage;

import dev.steer.apps.cli.client.ApiClient;
import dev.steer.apps.cli.terminal.Terminal;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Parameters;

/** {@code steer rollback}. */
@Command(
    name = "rollback",
    description = "Apply an earlier version again, as a new version.",
    footer = {"  steer rollback", "  steer rollback 12"})
public final class RollbackCommand extends ChangeCommand {
  @Parameters(
      arity = "0..1",
      paramLabel = "VERSION",
      description = "From steer history. Default: the one before the current.")
  private @Nullable Long version;

  RollbackCommand(Terminal terminal) {
    super(terminal);
  }

  @Override
  protected int run() {
    String which = version == null ? "previous" : version.toString();
    return reportApplied(
        request("POST", "versions/" + which + "/restore", ApiClient.Body.NONE),
        version == null ? "Rolled back" : "Restored version " + version);
  }
}
