package dev.steer.apps.cli.offline;

import dev.steer.apps.cli.terminal.Terminal;
import dev.steer.apps.cli.terminal.Terminal.Style;
import dev.steer.apps.cli.terminal.TextTable;
import dev.steer.policy.routing.Objective;
import dev.steer.policy.routing.Routing;
import dev.steer.policy.routing.Routing.Direction;
import dev.steer.policy.routing.Routing.Instance;
import dev.steer.policy.routing.Routing.Load;
import dev.steer.policy.routing.Routing.Route;
import java.math.BigDecimal;
import java.math.MathContext;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;

/** The answer of {@code optimize}, as JSON and in words. */
record RoutingReport(String method, Objective objective, Routing routing) {
  private static final int MOST_BOTTLENECKS = 20;

  Map<String, Object> json() {
    Map<String, Object> answer = new LinkedHashMap<>();
    answer.put("method", method);
    answer.put("objective", objective.name().toLowerCase(Locale.ROOT));
    answer.put("utilization", number(routing.utilization()));
    answer.put("cost", number(routing.cost()));
    if (routing.bound().isPresent()) {
      answer.put("lowerBound", number(routing.bound().getAsDouble()));
      answer.put("gap", number(gap()));
    }
    answer.put("bottlenecks", routing.bottlenecks().stream().map(RoutingReport::json).toList());
    answer.put("routes", routing.routes().stream().map(RoutingReport::json).toList());
    answer.put("loads", routing.loads().stream().map(RoutingReport::json).toList());
    return answer;
  }

  /** The verdict comes last, where it stays on the screen after a long table. */
  void print(Terminal terminal) {
    TextTable routes = new TextTable("DEMAND", "SHARE", "PATH");
    for (Route route : routing.routes()) {
      routes.add(
          route.demand(), brief(100 * route.share()) + "%", String.join(" > ", route.path()));
    }
    routes.print(terminal);
    terminal.say("");
    printBottlenecks(terminal);
    String verdict = "utilization " + brief(routing.utilization());
    if (objective == Objective.COST) {
      verdict += ", cost " + brief(routing.cost());
    }
    if (routing.bound().isPresent()) {
      verdict +=
          String.format(
              Locale.ROOT,
              " (lower bound %s%s, gap %.2f%%)",
              brief(routing.bound().getAsDouble()),
              method.equals("exact") ? " for one candidate path a demand" : "",
              100 * gap());
    }
    verdict += routing.fits() ? "" : "; routed so, the demands do not fit";
    terminal.out().println(terminal.paint(verdict, routing.fits() ? Style.GOOD : Style.BAD));
  }

  private void printBottlenecks(Terminal terminal) {
    List<Load> loads = routing.bottlenecks();
    if (loads.isEmpty()) {
      return;
    }
    TextTable table = new TextTable("BOTTLENECK", "MB/S", "CAPACITY", "UTILIZATION");
    for (Load load : loads.subList(0, Math.min(MOST_BOTTLENECKS, loads.size()))) {
      table.add(name(load), brief(load.mbps()), brief(load.capacity()), brief(load.utilization()));
    }
    table.print(terminal);
    if (loads.size() > MOST_BOTTLENECKS) {
      terminal.say("and " + (loads.size() - MOST_BOTTLENECKS) + " more; --json lists all");
    }
    terminal.say("");
  }

  /** How far the result is above the bound, as a fraction of the result. */
  private double gap() {
    double value = objective == Objective.COST ? routing.cost() : routing.utilization();
    double gap = value > 0 ? 1 - routing.bound().orElseThrow() / value : 0;
    return gap < 1e-8 ? 0 : gap;
  }

  private static Map<String, Object> json(Route route) {
    Map<String, Object> fields = new LinkedHashMap<>();
    fields.put("demand", route.demand());
    fields.put("share", route.share());
    fields.put("path", route.path());
    return fields;
  }

  private static Map<String, Object> json(Load load) {
    Map<String, Object> fields = new LinkedHashMap<>();
    if (load.resource() instanceof Direction link) {
      fields.put("from", link.from());
      fields.put("to", link.to());
    } else {
      fields.put("middlebox", name(load));
    }
    fields.put("mbps", number(load.mbps()));
    fields.put("capacity", number(load.capacity()));
    fields.put("utilization", number(load.utilization()));
    return fields;
  }

  private static String name(Load load) {
    return load.resource() instanceof Direction link
        ? link.from() + " > " + link.to()
        : ((Instance) load.resource()).name();
  }

  /** Drops the noise that adding up rates leaves in the last digits. */
  private static double number(double value) {
    return new BigDecimal(value, new MathContext(12)).doubleValue();
  }

  private static String brief(double value) {
    return new BigDecimal(value, new MathContext(value < 1000 ? 4 : 9))
        .stripTrailingZeros()
        .toPlainString();
  }
}
