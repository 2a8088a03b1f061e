package dev.steer.apps.cli.monitor;

import dev.steer.apps.cli.client.ApiClient;
import dev.steer.apps.cli.client.ApiReply;
import dev.steer.apps.cli.client.RemoteCommand;
import dev.steer.apps.cli.terminal.CommonText;
import dev.steer.apps.cli.terminal.Terminal;
import dev.steer.apps.cli.terminal.Terminal.Style;
import dev.steer.apps.cli.terminal.TextTable;
import dev.steer.apps.control.AlertControl;
import dev.steer.apps.control.CountersView;
import dev.steer.apps.control.Event;
import dev.steer.apps.control.Status;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;

/** {@code steer status}. */
@Command(
    name = "status",
    description =
        "Show the version, the network, each middlebox's health, traffic and recent events.",
    footer = {"  steer status", "  steer status --json | jq .warnings"})
public final class StatusCommand extends RemoteCommand {
  private static final int MOST_ROWS = 10;

  StatusCommand(Terminal terminal) {
    super(terminal);
  }

  @Override
  protected int run() {
    ApiClient client = client();
    ApiReply status = client.get("status");
    // Counters come from the switches, and a member that answers for a missing leader has none.
    boolean noSwitches = client.stale() && status.as(Status.class).counts().connected() == 0;
    ApiReply counters = noSwitches ? null : client.get("counters");
    if (counters != null) {
      status.object().set("counters", counters.json());
    }
    return report(
        status.json(),
        () ->
            print(
                status.as(Status.class),
                counters == null ? null : counters.as(CountersView.class)));
  }

  private void print(Status status, @Nullable CountersView counters) {
    Status.Counts counts = status.counts();
    Status.Labels labels = status.labels();
    terminal.field("Version", String.valueOf(status.version()));
    if (status.rollout() != null) {
      terminal.field("Rollout", status.rollout());
    }
    if (status.kept() != null) {
      Status.Kept kept = status.kept();
      terminal.field(
          "Kept", "version " + kept.version() + " until " + CommonText.time(kept.until()));
    }
    terminal.field("Policies", String.valueOf(counts.policies()));
    terminal.field("Switches", counts.connected() + " of " + counts.switches() + " connected");
    terminal.field("Links", String.valueOf(counts.links()));
    terminal.field("Hosts", String.valueOf(counts.hosts()));
    terminal.field(
        "Labels", "%s of %s in use (%s)".formatted(labels.inUse(), labels.total(), status.encap()));
    if (status.load() != null) {
      LoadReport.print(terminal, status.load());
    }
    AlertControl.Summary reactions = status.reactions();
    if (reactions.inForce() != 0) {
      terminal.field("Reactions", reactions.inForce() + " in force; see 'steer reaction list'");
    }
    if (reactions.trouble() != null) {
      terminal.field("Warning", "reactions must wait: " + reactions.trouble(), Style.DOUBTFUL);
    }
    for (String warning : status.warnings()) {
      terminal.field("Warning", warning, Style.DOUBTFUL);
    }
    if (!status.middleboxes().isEmpty()) {
      terminal.say("");
      CommonText.middleboxes(terminal, status.middleboxes());
    }
    if (counters != null) {
      new CountersReport(terminal, MOST_ROWS).print(counters);
    }
    if (!status.events().isEmpty()) {
      terminal.say("");
      TextTable events = new TextTable("TIME", "EVENT", "SUBJECT", "MESSAGE");
      for (Event event : status.events()) {
        events.add(CommonText.time(event.time()), event.kind(), event.subject(), event.message());
      }
      events.print(terminal);
    }
  }
}
