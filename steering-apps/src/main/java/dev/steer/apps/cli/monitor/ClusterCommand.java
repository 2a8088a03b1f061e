package dev.steer.apps.cli.monitor;

import dev.steer.apps.cli.client.ApiReply;
import dev.steer.apps.cli.client.RemoteCommand;
import dev.steer.apps.cli.command.Exit;
import dev.steer.apps.cli.terminal.Terminal;
import dev.steer.apps.control.ClusterView;
import picocli.CommandLine.Command;

/** {@code steer cluster}. */
@Command(
    name = "cluster",
    description = "Show the controllers and which one leads, as the one that is asked sees them.",
    footer = {"  steer cluster", "  steer cluster --api https://192.0.2.2:8080"})
public final class ClusterCommand extends RemoteCommand {
  ClusterCommand(Terminal terminal) {
    super(terminal);
  }

  @Override
  protected int run() {
    ApiReply reply = client().get("cluster");
    ClusterView cluster = reply.as(ClusterView.class);
    report(reply.json(), () -> print(cluster));
    return cluster.trouble() != null ? Exit.REFUSED : Exit.DONE;
  }

  private void print(ClusterView cluster) {
    terminal.field("Store", cluster.store());
    if (cluster.member() == null) {
      return;
    }
    terminal.field(
        "Leader",
        cluster.leader() != null
            ? cluster.leader() + ", generation " + cluster.generation()
            : "none");
    for (String member : cluster.members()) {
      terminal.field("Member", member + (member.equals(cluster.member()) ? " (asked)" : ""));
    }
    if (cluster.trouble() != null) {
      terminal.field("Warning", cluster.trouble(), Terminal.Style.BAD);
    }
  }
}
