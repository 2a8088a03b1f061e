package dev.steer.apps.cli;

import picocli.CommandLine.Command;

@Command(
    name = "counters",
    description =
        "Show packets and bytes for every policy, hop, middlebox and link, and drops by reason.",
    footer = {"  steer counters", "  steer counters --json | jq .drops"})
final class CountersCommand extends RemoteCommand {
  CountersCommand(Terminal terminal) {
    super(terminal);
  }

  @Override
  int run() {
    Node counters = client().get("counters");
    return report(
        counters,
        () -> {
          terminal.field("Read", CommonText.time(counters.text("time")));
          new CountersReport(terminal, Integer.MAX_VALUE).print(counters);
        });
  }
}
