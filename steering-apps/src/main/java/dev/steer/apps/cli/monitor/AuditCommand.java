package dev.steer.apps.cli.monitor;

import dev.steer.apps.cli.client.ApiReply;
import dev.steer.apps.cli.client.RemoteCommand;
import dev.steer.apps.cli.command.CommandFailure;
import dev.steer.apps.cli.command.Exit;
import dev.steer.apps.cli.terminal.CommonText;
import dev.steer.apps.cli.terminal.Terminal;
import dev.steer.apps.cli.terminal.Terminal.Style;
import dev.steer.apps.cli.terminal.TextTable;
import dev.steer.apps.control.AuditView;
import java.time.Instant;
import java.util.Comparator;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

/** {@code steer audit}. */
@Command(
    name = "audit",
    description =
        "Read the flows back from the switches, and report any that are missing, changed or foreign.",
    footer = {
      "  steer audit",
      "  steer audit --since 3600",
      "  steer audit --json | jq '.switches[].policies'"
    })
public final class AuditCommand extends RemoteCommand {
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
  protected int run() {
    if (since < 0) {
      throw new CommandFailure(Exit.USAGE, "--since must not be negative");
    }
    ApiReply reply = client().get("audit");
    AuditView audit = reply.as(AuditView.class);
    // Times are the daemon's, whose clock may differ from this one.
    Optional<Instant> now =
        audit.switches().stream()
            .map(AuditView.Report::time)
            .filter(Objects::nonNull)
            .max(Comparator.naturalOrder());
    boolean lately =
        since > 0
            && now.isPresent()
            && audit.repairs().stream()
                .anyMatch(repair -> repair.time().plusSeconds(since).isAfter(now.get()));
    report(reply.json(), () -> print(audit, lately));
    return audit.clean() && !lately ? Exit.DONE : Exit.REFUSED;
  }

  private void print(AuditView audit, boolean lately) {
    List<AuditView.Report> switches = audit.switches();
    if (switches.isEmpty()) {
      terminal.say("No switch has connected, so there is nothing to audit.");
      return;
    }
    TextTable table =
        new TextTable(
            "SWITCH", "STATE", "FLOWS", "MISSING", "CHANGED", "FOREIGN", "POLICIES AFFECTED");
    for (AuditView.Report each : switches) {
      String state =
          !each.differences().isEmpty() ? "drifted" : each.problem() != null ? "unknown" : "clean";
      table.add(
          each.name(),
          state,
          String.valueOf(each.flows()),
          String.valueOf(each.missing()),
          String.valueOf(each.changed()),
          String.valueOf(each.foreign()),
          policies(each));
    }
    table.print(terminal);
    differences(switches);
    repairs(audit.repairs());
    terminal.say("");
    for (AuditView.Report each : switches) {
      if (each.problem() != null) {
        terminal.field("Problem", each.problem(), Style.BAD);
      }
    }
    boolean clean = audit.clean();
    String verdict =
        !clean
            ? "Not every switch is known to hold its flows."
            : "Every switch holds exactly its flows"
                + (lately ? ", but drift was mended in the last " + since + " s." : ".");
    terminal.out().println(terminal.paint(verdict, clean && !lately ? Style.GOOD : Style.BAD));
  }

  private void differences(List<AuditView.Report> reports) {
    TextTable table = new TextTable("SWITCH", "FLOW", "TABLE", "PRIORITY", "MATCH");
    for (AuditView.Report report : reports) {
      List<AuditView.Difference> flows = report.differences();
      flows.stream()
          .limit(MOST_FLOWS)
          .forEach(
              flow ->
                  table.add(
                      report.name(),
                      CommonText.word(flow.kind()),
                      (flow.table() + " " + Objects.toString(flow.stage(), "")).strip(),
                      String.valueOf(flow.priority()),
                      flow.match()));
      if (flows.size() > MOST_FLOWS) {
        table.add(report.name(), "more", "", "", "see --json");
      }
    }
    table.printApart(terminal);
  }

  private void repairs(List<AuditView.Report> repairs) {
    TextTable table =
        new TextTable("MENDED", "SWITCH", "MISSING", "CHANGED", "FOREIGN", "POLICIES AFFECTED");
    for (AuditView.Report each : repairs) {
      table.add(
          CommonText.time(each.time()),
          each.name(),
          String.valueOf(each.missing()),
          String.valueOf(each.changed()),
          String.valueOf(each.foreign()),
          policies(each));
    }
    table.printApart(terminal);
  }

  private static String policies(AuditView.Report report) {
    List<String> names = report.policies();
    if (report.everyPolicy()) {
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
