package dev.steer.apps.cli.manage;

import dev.steer.apps.cli.command.PolicyFile;
import dev.steer.apps.cli.terminal.Terminal;
import picocli.CommandLine.Command;
import picocli.CommandLine.Parameters;

/** {@code steer apply}. */
@Command(
    name = "apply",
    description = "Put a document in force, and wait until new traffic everywhere follows it.",
    footer = {"  steer apply policy.yaml", "  steer apply policy.yaml --existing keep"})
public final class ApplyCommand extends ChangeCommand {
  @Parameters(paramLabel = "FILE", description = PolicyFile.HELP)
  private PolicyFile file;

  ApplyCommand(Terminal terminal) {
    super(terminal);
  }

  @Override
  protected String source() {
    return file.name();
  }

  @Override
  protected int run() {
    return reportApplied(request("PUT", "policy", upload(file)), "Applied " + file.name());
  }
}
