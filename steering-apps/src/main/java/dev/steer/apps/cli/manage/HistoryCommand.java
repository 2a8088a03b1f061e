package dev.steer.apps.cli.manage;

import dev.steer.apps.cli.client.ApiReply;
import dev.steer.apps.cli.client.RemoteCommand;
import dev.steer.apps.cli.terminal.CommonText;
import dev.steer.apps.cli.terminal.Terminal;
import dev.steer.apps.cli.terminal.TextTable;
import dev.steer.apps.control.VersionView;
import picocli.CommandLine.Command;

/** {@code steer history}. */
@Command(name = "history", description = "List the versions.", footer = "  steer history")
public final class HistoryCommand extends RemoteCommand {
  HistoryCommand(Terminal terminal) {
    super(terminal);
  }

  @Override
  protected int run() {
    ApiReply versions = client().get("versions");
    TextTable table = new TextTable("VERSION", "TIME", "SUMMARY");
    for (VersionView version : versions.asList(VersionView.class)) {
      table.add(
          version.version() + (version.current() ? " (current)" : ""),
          CommonText.time(version.time()),
          version.summary());
    }
    return report(versions.json(), () -> table.print(terminal));
  }
}
