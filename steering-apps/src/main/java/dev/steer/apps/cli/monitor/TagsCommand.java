package dev.steer.apps.cli.monitor;

import dev.steer.apps.cli.client.ApiClient;
import dev.steer.apps.cli.client.ApiReply;
import dev.steer.apps.cli.client.RemoteCommand;
import dev.steer.apps.cli.terminal.Terminal;
import dev.steer.apps.cli.terminal.TextTable;
import dev.steer.apps.control.TagControl;
import java.util.Objects;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Parameters;

/** {@code steer tags}. */
@Command(
    name = "tags",
    description = "List the FlowTags in use, and whose traffic carries each.",
    footer = {"  steer tags", "  steer tags nat 12"})
public final class TagsCommand extends RemoteCommand {
  @Parameters(
      index = "0",
      arity = "0..1",
      paramLabel = "TYPE",
      description = "Only the tags seen on this type's cables.")
  @Nullable String type;

  @Parameters(index = "1", arity = "0..1", paramLabel = "TAG", description = "Only this tag.")
  @Nullable Integer tag;

  TagsCommand(Terminal terminal) {
    super(terminal);
  }

  @Override
  protected int run() {
    String filter =
        (type == null ? "" : "/" + ApiClient.segment(type)) + (tag == null ? "" : "?tag=" + tag);
    ApiReply tags = client().get("tags" + filter);
    TextTable table = new TextTable("TYPE", "TAG", "DIRECTION", "CONTEXT", "ORIGIN", "NEXT");
    for (TagControl.View each : tags.asList(TagControl.View.class)) {
      table.add(
          each.type(),
          String.valueOf(each.tag()),
          each.direction(),
          Objects.toString(each.context(), ""),
          each.flow() != null ? each.flow() : Objects.toString(each.sender(), ""),
          each.next());
    }
    return report(tags.json(), () -> table.print(terminal));
  }
}
