package dev.steer.apps.cli.offline;

import dev.steer.apps.cli.command.CommandFailure;
import dev.steer.apps.cli.command.DocumentOutput;
import dev.steer.apps.cli.command.Exit;
import dev.steer.apps.cli.terminal.CommonText;
import dev.steer.apps.cli.terminal.Terminal;
import dev.steer.policy.format.DocumentWriter;
import dev.steer.policy.format.Format;
import dev.steer.policy.model.Document;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

/** {@code steer convert}. */
@Command(
    name = "convert",
    description = "Print a document in another format. Needs no daemon.",
    footer = "  steer convert policy.xml --to yaml > policy.yaml")
public final class ConvertCommand extends FileCommand {
  @Option(names = "--to", paramLabel = "json|xml|yaml", description = "The format to write.")
  private @Nullable Format to;

  ConvertCommand(Terminal terminal) {
    super(terminal);
  }

  @Override
  protected int run() {
    if (to == null && !json) {
      throw new CommandFailure(Exit.USAGE, "say which format to write with --to json, xml or yaml");
    }
    Format format = to == null ? Format.JSON : to;
    OfflineCheck read = OfflineCheck.shallow(file.parse(terminal));
    Document document = read.accepted(file);
    CommonText.findingsAside(terminal, source(), read.findings());
    return DocumentOutput.print(this, format, DocumentWriter.write(document, format));
  }
}
