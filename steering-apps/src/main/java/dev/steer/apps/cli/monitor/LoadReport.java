package dev.steer.apps.cli.monitor;

import dev.steer.apps.cli.terminal.CommonText;
import dev.steer.apps.cli.terminal.Terminal;
import dev.steer.apps.cli.terminal.Terminal.Style;
import dev.steer.apps.control.LoadView;

/** The lines of {@code steer status} about the load. */
final class LoadReport {
  private LoadReport() {}

  static void print(Terminal terminal, LoadView load) {
    String busiest = load.bottleneck() != null ? " at " + load.bottleneck() : "";
    String line =
        "%s%s (%s measured), from %s demands"
            .formatted(
                percent(load.utilization()), busiest, percent(load.measured()), load.demands());
    if (load.utilization() > 1) {
      terminal.field("Load", line, Style.DOUBTFUL);
    } else {
      terminal.field("Load", line);
    }
    String gain =
        load.gain() < 0.01
            ? "rebalancing would gain nothing"
            : "rebalancing would bring the load to " + percent(load.rebalanced());
    terminal.field("Balance", load.balance() + "; " + gain);
    if (load.waiting() != null) {
      terminal.field("Waiting", load.waiting(), Style.DOUBTFUL);
    }
    if (load.lastChange() != null) {
      LoadView.Rerouting change = load.lastChange();
      terminal.field(
          "Rerouted",
          "%s, %s (%s): %s of %s demands for %s; a full recompute, %s for %s"
              .formatted(
                  CommonText.time(change.time()),
                  change.scope(),
                  change.cause(),
                  change.done().moved(),
                  change.demands(),
                  percent(change.done().utilization()),
                  change.full().moved(),
                  percent(change.full().utilization())));
    }
  }

  private static String percent(double share) {
    return Math.round(100 * share) + "%";
  }
}
