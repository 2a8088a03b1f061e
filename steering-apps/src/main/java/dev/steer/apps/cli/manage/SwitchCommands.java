package dev.steer.apps.cli.manage;

import dev.steer.apps.cli.client.ApiClient;
import dev.steer.apps.cli.client.ApiReply;
import dev.steer.apps.cli.client.RemoteCommand;
import dev.steer.apps.cli.terminal.Terminal;
import dev.steer.apps.cli.terminal.TextTable;
import dev.steer.apps.control.SwitchView;
import java.util.List;
import java.util.Map;
import picocli.CommandLine.Command;
import picocli.CommandLine.Parameters;

/** {@code steer switch}. */
@Command(
    name = "switch",
    description = "List switches, or forget one that is gone.",
    footer = {"  steer switch list", "  steer switch forget s3"},
    subcommands = {SwitchCommands.Listing.class, SwitchCommands.Forget.class})
public final class SwitchCommands {
  @Command(name = "list", description = "List the switches.", footer = "  steer switch list")
  static final class Listing extends RemoteCommand {
    Listing(Terminal terminal) {
      super(terminal);
    }

    @Override
    protected int run() {
      ApiReply switches = client().get("switches");
      return report(switches.json(), () -> print(switches.asList(SwitchView.class)));
    }

    private void print(List<SwitchView> switches) {
      TextTable table = new TextTable("NAME", "DPID", "STATE", "PORTS", "FLOWS");
      for (SwitchView each : switches) {
        String presence = each.connected() ? "connected" : "absent";
        table.add(
            each.name(),
            each.dpid(),
            each.cutOff() ? "cut off" : presence,
            ports(each.ports()),
            String.valueOf(each.flows()));
      }
      table.print(terminal);
      for (SwitchView each : switches) {
        for (String warning : each.warnings()) {
          terminal.say("warning: " + each.name() + ": " + warning);
        }
      }
    }

    /** How many are up, and how many of those carry nothing yet. */
    private static String ports(List<SwitchView.Port> ports) {
      long up = ports.stream().filter(SwitchView.Port::up).count();
      long probing = ports.stream().filter(port -> port.role() == SwitchView.Role.PROBING).count();
      return up + " up" + (probing == 0 ? "" : " (" + probing + " probing)");
    }
  }

  @Command(
      name = "forget",
      description = "Stop changes from waiting for a switch that is gone.",
      footer = "  steer switch forget s3")
  static final class Forget extends RemoteCommand {
    @Parameters(paramLabel = "NAME", description = "The switch's name or datapath id.")
    private String name;

    Forget(Terminal terminal) {
      super(terminal);
    }

    @Override
    protected int run() {
      client().send("DELETE", "switches/" + ApiClient.segment(name), ApiClient.Body.NONE);
      return report(Map.of("forgotten", name), () -> terminal.say("Forgot " + name + "."));
    }
  }
}
