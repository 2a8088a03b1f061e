package dev.steer.apps.cli;

import dev.steer.apps.cli.Terminal.Style;

/** The lines of {@code steer status} about the load. */
final class LoadReport {
  private LoadReport() {}

  static void print(Terminal terminal, Node load) {
    String busiest = load.has("bottleneck") ? " at " + load.text("bottleneck") : "";
    String line =
        "%s%s (%s measured), from %s demands"
            .formatted(
                percent(load, "utilization"),
                busiest,
                percent(load, "measured"),
                load.text("demands"));
    if (share(load, "utilization") > 1) {
      terminal.field("Load", line, Style.DOUBTFUL);
    } else {
      terminal.field("Load", line);
    }
    String gain =
        share(load, "gain") < 0.01
            ? "rebalancing would gain nothing"
            : "rebalancing would bring the load to " + percent(load, "rebalanced");
    terminal.field("Balance", load.text("balance") + "; " + gain);
    if (load.has("waiting")) {
      terminal.field("Waiting", load.text("waiting"), Style.DOUBTFUL);
    }
    if (load.has("lastChange")) {
      Node change = load.get("lastChange");
      terminal.field(
          "Rerouted",
          "%s, %s (%s): %s of %s demands for %s; a full recompute, %s for %s"
              .formatted(
                  CommonText.time(change.text("time")),
                  change.text("scope"),
                  change.text("cause"),
                  change.get("done").text("moved"),
                  change.text("demands"),
                  percent(change.get("done"), "utilization"),
                  change.get("full").text("moved"),
                  percent(change.get("full"), "utilization")));
    }
  }

  private static double share(Node node, String key) {
    return Double.parseDouble(node.text(key));
  }

  private static String percent(Node node, String key) {
    return Math.round(100 * share(node, key)) + "%";
  }
}
