package dev.steer.apps.cli.manage;

import dev.steer.apps.cli.client.RemoteCommand;
import dev.steer.apps.cli.command.DocumentOutput;
import dev.steer.apps.cli.terminal.Terminal;
import dev.steer.policy.format.Format;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

/** {@code steer export}. */
@Command(
    name = "export",
    description = "Print the document in force, with every registered middlebox.",
    footer = "  steer export --to yaml > policy.yaml")
public final class ExportCommand extends RemoteCommand {
  @Option(names = "--to", paramLabel = "json|xml|yaml", description = "Default: json.")
  private Format format = Format.JSON;

  ExportCommand(Terminal terminal) {
    super(terminal);
  }

  @Override
  protected int run() {
    return DocumentOutput.print(this, format, client().fetch("policy", format.mediaType()));
  }
}
