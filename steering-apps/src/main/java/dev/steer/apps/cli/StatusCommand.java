package dev.steer.apps.cli;

import dev.steer.apps.cli.Terminal.Style;
import picocli.CommandLine.Command;

@Command(
    name = "status",
    description =
        "Show the version, the network, each middlebox's health, traffic and recent events.",
    footer = {"  steer status", "  steer status --json | jq .warnings"})
final class StatusCommand extends RemoteCommand {
  private static final int MOST_ROWS = 10;

  StatusCommand(Terminal terminal) {
    super(terminal);
  }

  @Override
  int run() {
    ApiClient client = client();
    Node known = client.get("status");
    // Counters come from the switches, and a member that answers for a missing leader has none.
    boolean cutOff = client.stale() && known.get("counts").text("connected").equals("0");
    Node status = cutOff ? known : known.with("counters", client.get("counters"));
    return report(status, () -> print(status));
  }

  private void print(Node status) {
    Node counts = status.get("counts");
    Node labels = status.get("labels");
    terminal.field("Version", status.text("version"));
    if (status.has("rollout")) {
      terminal.field("Rollout", status.text("rollout"));
    }
    if (status.has("kept")) {
      Node kept = status.get("kept");
      terminal.field(
          "Kept",
          "version " + kept.text("version") + " until " + CommonText.time(kept.text("until")));
    }
    terminal.field("Policies", counts.text("policies"));
    terminal.field(
        "Switches", counts.text("connected") + " of " + counts.text("switches") + " connected");
    terminal.field("Links", counts.text("links"));
    terminal.field("Hosts", counts.text("hosts"));
    terminal.field(
        "Labels",
        "%s of %s in use (%s)"
            .formatted(labels.text("inUse"), labels.text("total"), status.text("encap")));
    if (status.has("load")) {
      LoadReport.print(terminal, status.get("load"));
    }
    Node reactions = status.get("reactions");
    if (!reactions.text("inForce").equals("0")) {
      terminal.field(
          "Reactions", reactions.text("inForce") + " in force; see 'steer reaction list'");
    }
    if (reactions.has("trouble")) {
      terminal.field(
          "Warning", "reactions must wait: " + reactions.text("trouble"), Style.DOUBTFUL);
    }
    for (String warning : status.texts("warnings")) {
      terminal.field("Warning", warning, Style.DOUBTFUL);
    }
    if (!status.items("middleboxes").isEmpty()) {
      terminal.say("");
      CommonText.middleboxes(terminal, status.items("middleboxes"));
    }
    new CountersReport(terminal, MOST_ROWS).print(status.get("counters"));
    if (!status.items("events").isEmpty()) {
      terminal.say("");
      TextTable events = new TextTable("TIME", "EVENT", "SUBJECT", "MESSAGE");
      for (Node event : status.items("events")) {
        events.add(
            CommonText.time(event.text("time")),
            event.text("kind"),
            event.text("subject"),
            event.text("message"));
      }
      events.print(terminal);
    }
  }
}
