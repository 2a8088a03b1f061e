package dev.steer.apps.cli.monitor;

import dev.steer.apps.cli.terminal.CommonText;
import dev.steer.apps.cli.terminal.Terminal;
import dev.steer.apps.cli.terminal.Terminal.Style;
import dev.steer.apps.cli.terminal.TextTable;
import dev.steer.apps.control.TraceView;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;

/** A trace in words. One that is not {@code live} knows of no instances. */
record TraceReport(Terminal terminal, boolean live) {
  void print(TraceView trace) {
    TraceView.Reply out =
        new TraceView.Reply(trace.outcome(), trace.hops(), trace.path(), trace.drop());
    terminal.field("Policy", trace.policy() != null ? trace.policy() : "none");
    via("Via", "--on", out);
    outcome("Outcome", out);
    terminal.field("Reason", trace.reason());
    if (!trace.beaten().isEmpty()) {
      terminal.field("Beats", String.join(", ", trace.beaten()));
    }
    path("OUT", out);
    if (trace.back() != null) {
      terminal.say("");
      via("Back via", "--on-reply", trace.back());
      outcome("Reply", trace.back());
      path("BACK", trace.back());
    }
  }

  private void via(String name, String option, TraceView.Reply leg) {
    List<TraceView.Hop> hops = leg.hops();
    terminal.field(
        name,
        hops.isEmpty()
            ? "no middlebox"
            : String.join(" > ", hops.stream().map(this::hop).toList()));
    for (TraceView.Hop hop : hops) {
      for (TraceView.Branch branch : hop.branches()) {
        List<String> rest = new ArrayList<>(branch.via());
        rest.add(CommonText.word(branch.outcome()));
        terminal.field(
            "Branch",
            "if %2$s reports %3$s: %4$s (follow it with %1$s %2$s=%3$s)"
                .formatted(option, hop.type(), branch.context(), String.join(" > ", rest)));
      }
    }
  }

  private String hop(TraceView.Hop hop) {
    List<String> instances = hop.instance() != null ? List.of(hop.instance()) : hop.instances();
    String which =
        instances.isEmpty() ? " (no live instance)" : " [" + String.join(" or ", instances) + "]";
    return hop.type() + (live ? which : "");
  }

  private void outcome(String name, TraceView.Reply leg) {
    String outcome = CommonText.word(leg.outcome());
    TraceView.Drop drop = leg.drop();
    String where =
        drop != null
            ? " by %s, entering at %s (%s: %s)"
                .formatted(drop.at(), drop.port(), drop.reason(), drop.description())
            : "";
    terminal.field(name, outcome + where, outcome.equals("delivered") ? Style.GOOD : Style.BAD);
  }

  private void path(String heading, TraceView.Reply leg) {
    TextTable table = new TextTable(heading, "NAME", "ENTERS", "LEAVES");
    for (TraceView.Waypoint at : leg.path()) {
      table.add(
          CommonText.word(at.kind()),
          at.name() + (at.certain() ? "" : " (possibly)"),
          Objects.toString(at.in(), ""),
          Objects.toString(at.out(), ""));
    }
    table.printApart(terminal);
  }
}
