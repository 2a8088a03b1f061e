package dev.steer.apps.cli;

import picocli.CommandLine.Command;

@Command(name = "history", description = "List the versions.", footer = "  steer history")
final class HistoryCommand extends RemoteCommand {
  HistoryCommand(Terminal terminal) {
    super(terminal);
  }

  @Override
  int run() {
    Node versions = client().get("versions");
    TextTable table = new TextTable("VERSION", "TIME", "SUMMARY");
    for (Node version : versions.items()) {
      table.add(
          version.text("version") + (version.flag("current") ? " (current)" : ""),
          CommonText.time(version.text("time")),
          version.text("summary"));
    }
    return report(versions, () -> table.print(terminal));
  }
}
