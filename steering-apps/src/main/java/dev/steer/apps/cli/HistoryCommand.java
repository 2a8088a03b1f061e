package dev.steer.apps.cli;

import dev.steer.apps.control.VersionView;
import picocli.CommandLine.Command;

@Command(name = "history", description = "List the versions.", footer = "  steer history")
final class HistoryCommand extends RemoteCommand {
  HistoryCommand(Terminal terminal) {
    super(terminal);
  }

  @Override
  int run() {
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
