package dev.steer.apps.cli;

import picocli.CommandLine.Command;
import picocli.CommandLine.Parameters;

@Command(
    name = "apply",
    description = "Put a document in force, and wait until new traffic everywhere follows it.",
    footer = {"  steer apply policy.yaml", "  steer apply policy.yaml --existing keep"})
final class ApplyCommand extends ChangeCommand {
  @Parameters(paramLabel = "FILE", description = PolicyFile.HELP)
  private PolicyFile file;

  ApplyCommand(Terminal terminal) {
    super(terminal);
  }

  @Override
  String source() {
    return file.name();
  }

  @Override
  int run() {
    return reportApplied(request("PUT", "policy", upload(file)), "Applied " + file.name());
  }
}
