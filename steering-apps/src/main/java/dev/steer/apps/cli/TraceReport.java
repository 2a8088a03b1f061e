package dev.steer.apps.cli;

import dev.steer.apps.cli.Terminal.Style;
import java.util.ArrayList;
import java.util.List;

/** A trace in words. One that is not {@code live} knows of no instances. */
record TraceReport(Terminal terminal, boolean live) {
  void print(Node trace) {
    terminal.field("Policy", trace.has("policy") ? trace.text("policy") : "none");
    via("Via", "--on", trace);
    outcome("Outcome", trace);
    terminal.field("Reason", trace.text("reason"));
    if (!trace.items("beaten").isEmpty()) {
      terminal.field("Beats", String.join(", ", trace.texts("beaten")));
    }
    path("OUT", trace);
    if (trace.has("back")) {
      terminal.say("");
      via("Back via", "--on-reply", trace.get("back"));
      outcome("Reply", trace.get("back"));
      path("BACK", trace.get("back"));
    }
  }

  private void via(String name, String option, Node leg) {
    List<Node> hops = leg.items("hops");
    terminal.field(
        name,
        hops.isEmpty()
            ? "no middlebox"
            : String.join(" > ", hops.stream().map(this::hop).toList()));
    for (Node hop : hops) {
      for (Node branch : hop.items("branches")) {
        List<String> rest = new ArrayList<>(branch.texts("via"));
        rest.add(branch.text("outcome"));
        terminal.field(
            "Branch",
            "if %2$s reports %3$s: %4$s (follow it with %1$s %2$s=%3$s)"
                .formatted(
                    option, hop.text("type"), branch.text("context"), String.join(" > ", rest)));
      }
    }
  }

  private String hop(Node hop) {
    List<String> instances =
        hop.has("instance") ? List.of(hop.text("instance")) : hop.texts("instances");
    String which =
        instances.isEmpty() ? " (no live instance)" : " [" + String.join(" or ", instances) + "]";
    return hop.text("type") + (live ? which : "");
  }

  private void outcome(String name, Node leg) {
    String outcome = leg.text("outcome");
    Node drop = leg.get("drop");
    String where =
        leg.has("drop")
            ? " by %s, entering at %s (%s: %s)"
                .formatted(
                    drop.text("at"),
                    drop.text("port"),
                    drop.text("reason"),
                    drop.text("description"))
            : "";
    terminal.field(name, outcome + where, outcome.equals("delivered") ? Style.GOOD : Style.BAD);
  }

  private void path(String heading, Node leg) {
    TextTable table = new TextTable(heading, "NAME", "ENTERS", "LEAVES");
    for (Node at : leg.items("path")) {
      table.add(
          at.text("kind"),
          at.text("name") + (at.flag("certain") ? "" : " (possibly)"),
          at.text("in"),
          at.text("out"));
    }
    table.printApart(terminal);
  }
}
