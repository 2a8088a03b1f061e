package dev.steer.apps.cli.monitor;

import dev.steer.apps.cli.client.ApiReply;
import dev.steer.apps.cli.client.RemoteCommand;
import dev.steer.apps.cli.terminal.CommonText;
import dev.steer.apps.cli.terminal.Terminal;
import dev.steer.apps.control.CountersView;
import picocli.CommandLine.Command;

/** {@code steer counters}. */
@Command(
    name = "counters",
    description =
        "Show packets and bytes for every policy, hop, middlebox and link, and drops by reason.",
    footer = {"  steer counters", "  steer counters --json | jq .drops"})
public final class CountersCommand extends RemoteCommand {
  CountersCommand(Terminal terminal) {
    super(terminal);
  }

  @Override
  protected int run() {
    ApiReply reply = client().get("counters");
    return report(
        reply.json(),
        () -> {
          CountersView counters = reply.as(CountersView.class);
          terminal.field("Read", CommonText.time(counters.time()));
          new CountersReport(terminal, Integer.MAX_VALUE).print(counters);
        });
  }
}
