package dev.steer.apps.cli;

import dev.steer.apps.cli.Terminal.Style;
import java.time.Instant;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

@Command(
    name = "audit",
    description =
        "Read the flows back from the switches, and report any that are missing, changed or foreign.",
    footer = {
      "  steer audit",
      "  steer audit --since 3600",
      "  steer audit --json | jq '.switches[].policies'"
    })
final class AuditCommand extends RemoteCommand {
  private static final int MOST_FLOWS = 10;
  private static final int MOST_POLICIES = 5;

  @Option(
      names = "--since",
      paramLabel = "SECONDS",
      description = "Also exit with 1 if the daemon has mended drift within this time.")
  private int since;

  AuditCommand(Terminal terminal) {
    super(terminal);
  }

  @Override
  int run() {
    if (since < 0) {
      throw new CommandFailure(Exit.USAGE, "--since must not be negative");
    }
    Node audit = client().get("audit");
    // Times are the daemon's, whose clock may differ from this one.
    Optional<Instant> now =
        audit.items("switches").stream().map(AuditCommand::time).max(Comparator.naturalOrder());
    boolean lately =
        since > 0
            && now.isPresent()
            && audit.items("repairs").stream()
                .anyMatch(repair -> time(repair).plusSeconds(since).isAfter(now.get()));
    report(audit, () -> print(audit, lately));
    return audit.flag("clean") && !lately ? Exit.DONE : Exit.REFUSED;
  }

  private static Instant time(Node report) {
    return Instant.parse(report.text("time"));
  }

  private void print(Node audit, boolean lately) {
    List<Node> switches = audit.items("switches");
    if (switches.isEmpty()) {
      terminal.say("No switch has connected, so there is nothing to audit.");
      return;
    }
    TextTable table =
        new TextTable(
            "SWITCH", "STATE", "FLOWS", "MISSING", "CHANGED", "FOREIGN", "POLICIES AFFECTED");
    for (Node each : switches) {
      String state =
          !each.items("differences").isEmpty()
              ? "drifted"
              : each.has("problem") ? "unknown" : "clean";
      table.add(
          each.text("name"),
          state,
          each.text("flows"),
          each.text("missing"),
          each.text("changed"),
          each.text("foreign"),
          policies(each));
    }
    table.print(terminal);
    differences(switches);
    repairs(audit.items("repairs"));
    terminal.say("");
    switches.stream()
        .filter(each -> each.has("problem"))
        .forEach(each -> terminal.field("Problem", each.text("problem"), Style.BAD));
    boolean clean = audit.flag("clean");
    String verdict =
        !clean
            ? "Not every switch is known to hold its flows."
            : "Every switch holds exactly its flows"
                + (lately ? ", but drift was mended in the last " + since + " s." : ".");
    terminal.out().println(terminal.paint(verdict, clean && !lately ? Style.GOOD : Style.BAD));
  }

  private void differences(List<Node> reports) {
    TextTable table = new TextTable("SWITCH", "FLOW", "TABLE", "PRIORITY", "MATCH");
    for (Node report : reports) {
      List<Node> flows = report.items("differences");
      flows.stream()
          .limit(MOST_FLOWS)
          .forEach(
              flow ->
                  table.add(
                      report.text("name"),
                      flow.text("kind"),
                      (flow.text("table") + " " + flow.text("stage")).strip(),
                      flow.text("priority"),
                      flow.text("match")));
      if (flows.size() > MOST_FLOWS) {
        table.add(report.text("name"), "more", "", "", "see --json");
      }
    }
    table.printApart(terminal);
  }

  private void repairs(List<Node> repairs) {
    TextTable table =
        new TextTable("MENDED", "SWITCH", "MISSING", "CHANGED", "FOREIGN", "POLICIES AFFECTED");
    for (Node each : repairs) {
      table.add(
          CommonText.time(each.text("time")),
          each.text("name"),
          each.text("missing"),
          each.text("changed"),
          each.text("foreign"),
          policies(each));
    }
    table.printApart(terminal);
  }

  private static String policies(Node report) {
    List<String> names = report.texts("policies");
    if (report.flag("everyPolicy")) {
      return "any";
    }
    return names.size() <= MOST_POLICIES
        ? String.join(", ", names)
        : String.join(", ", names.subList(0, MOST_POLICIES))
            + " and "
            + (names.size() - MOST_POLICIES)
            + " more";
  }
}
