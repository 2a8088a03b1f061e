package dev.steer.apps.cli.offline;

import dev.steer.apps.cli.command.PolicyFile;
import dev.steer.apps.cli.command.Subcommand;
import dev.steer.apps.cli.terminal.Terminal;
import picocli.CommandLine.Parameters;

/** A command that works on one file, without a daemon. */
abstract class FileCommand extends Subcommand {
  @Parameters(paramLabel = "FILE", description = PolicyFile.HELP)
  PolicyFile file;

  FileCommand(Terminal terminal) {
    super(terminal);
  }

  @Override
  protected final String source() {
    return file.name();
  }
}
