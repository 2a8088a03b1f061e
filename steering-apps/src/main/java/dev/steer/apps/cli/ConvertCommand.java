package dev.steer.apps.cli;

import dev.steer.policy.format.DocumentWriter;
import dev.steer.policy.format.Format;
import dev.steer.policy.model.Document;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

@Command(
    name = "convert",
    description = "Print a document in another format. Needs no daemon.",
    footer = "  steer convert policy.xml --to yaml > policy.yaml")
final class ConvertCommand extends FileCommand {
  @Option(names = "--to", paramLabel = "json|xml|yaml", description = "The format to write.")
  private @Nullable Format to;

  ConvertCommand(Terminal terminal) {
    super(terminal);
  }

  @Override
  int run() {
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
