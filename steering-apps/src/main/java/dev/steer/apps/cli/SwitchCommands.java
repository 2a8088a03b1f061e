package dev.steer.apps.cli;

import java.util.List;
import java.util.Map;
import picocli.CommandLine.Command;
import picocli.CommandLine.Parameters;

@Command(
    name = "switch",
    description = "List switches, or forget one that is gone.",
    footer = {"  steer switch list", "  steer switch forget s3"},
    subcommands = {SwitchCommands.Listing.class, SwitchCommands.Forget.class})
final class SwitchCommands {
  @Command(name = "list", description = "List the switches.", footer = "  steer switch list")
  static final class Listing extends RemoteCommand {
    Listing(Terminal terminal) {
      super(terminal);
    }

    @Override
    int run() {
      Node switches = client().get("switches");
      return report(switches, () -> print(switches));
    }

    private void print(Node switches) {
      TextTable table = new TextTable("NAME", "DPID", "STATE", "PORTS", "FLOWS");
      for (Node each : switches.items()) {
        String presence = each.flag("connected") ? "connected" : "absent";
        table.add(
            each.text("name"),
            each.text("dpid"),
            each.flag("cutOff") ? "cut off" : presence,
            ports(each.items("ports")),
            each.text("flows"));
      }
      table.print(terminal);
      for (Node each : switches.items()) {
        for (String warning : each.texts("warnings")) {
          terminal.say("warning: " + each.text("name") + ": " + warning);
        }
      }
    }

    /** How many are up, and how many of those carry nothing yet. */
    private static String ports(List<Node> ports) {
      long up = ports.stream().filter(port -> port.flag("up")).count();
      long probing = ports.stream().filter(port -> port.text("role").equals("probing")).count();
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
    int run() {
      client().send("DELETE", "switches/" + ApiClient.segment(name), ApiClient.Body.NONE);
      return report(
          new Node(Map.of("forgotten", name)), () -> terminal.say("Forgot " + name + "."));
    }
  }
}
