package dev.steer.apps.balance;

import dev.steer.apps.control.LoadView;
import dev.steer.core.network.Endpoint;
import dev.steer.core.time.Clocks;
import dev.steer.policy.balance.BucketRouting;
import dev.steer.policy.balance.CapacityGraph;
import dev.steer.policy.balance.ChainSegment;
import dev.steer.policy.balance.RebalanceEffect;
import dev.steer.policy.balance.RebalanceTrigger;
import dev.steer.policy.balance.Utilization;
import java.util.ArrayList;
import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Puts the load into the terms of the API.
 *
 * @param sent by port, in Mb/s
 */
record LoadViews(CapacityGraphBuilder survey, Map<Endpoint, Double> sent) {
  LoadView view(
      Balancer.Mode mode,
      BucketRouting routing,
      RebalanceTrigger governor,
      LoadView.@Nullable Rerouting lastChange,
      @Nullable String waiting) {
    Map<ChainSegment, Double> demands = governor.demands();
    Utilization usage = Utilization.of(routing, demands);
    List<LoadView.Link> links = links(usage);
    List<LoadView.Box> boxes = boxes(usage);
    Map<String, Double> shares = new LinkedHashMap<>();
    boxes.forEach(box -> shares.put(box.name(), box.utilization()));
    links.forEach(link -> shares.put(link.from() + " > " + link.to(), link.utilization()));
    double measured =
        Stream.concat(
                links.stream().map(LoadView.Link::measured),
                boxes.stream().map(LoadView.Box::measured))
            .reduce(0.0, Math::max);
    double peak = round(usage.peak());
    double rebalanced = Math.min(peak, round(governor.rebalanced().orElse(peak)));
    return new LoadView(
        mode.toString(),
        peak,
        measured,
        peak == 0
            ? null
            : Collections.max(shares.entrySet(), Map.Entry.comparingByValue()).getKey(),
        rebalanced,
        round(peak - rebalanced),
        demands.size(),
        links,
        boxes,
        lastChange,
        waiting);
  }

  private List<LoadView.Link> links(Utilization usage) {
    List<LoadView.Link> links = new ArrayList<>();
    List<CapacityGraph.Arc> arcs = survey.graph().arcs();
    for (int place = 0; place < arcs.size(); place++) {
      CapacityGraph.Arc arc = arcs.get(place);
      Endpoint from = new Endpoint(arc.from(), arc.port());
      if (Double.isFinite(arc.mbps())) {
        links.add(
            new LoadView.Link(
                survey.names().name(from),
                survey.names().name(survey.peer(arc)),
                arc.mbps(),
                round(usage.ofArc(place)),
                measured(List.of(from), arc.mbps())));
      }
    }
    return links;
  }

  private List<LoadView.Box> boxes(Utilization usage) {
    List<LoadView.Box> views = new ArrayList<>();
    List<CapacityGraph.Box> boxes = survey.graph().boxes();
    for (int place = 0; place < boxes.size(); place++) {
      CapacityGraph.Box box = boxes.get(place);
      if (Double.isFinite(box.mbps())) {
        double measured = measured(survey.ports(box), box.mbps());
        views.add(new LoadView.Box(box.name(), box.mbps(), round(usage.ofBox(place)), measured));
      }
    }
    return views;
  }

  private double measured(List<Endpoint> ports, double mbps) {
    return round(ports.stream().mapToDouble(port -> sent.getOrDefault(port, 0.0)).sum() / mbps);
  }

  static LoadView.Rerouting change(
      RebalanceTrigger.Advice advice, BucketRouting found, RebalanceEffect done) {
    return new LoadView.Rerouting(
        Clocks.wall(),
        advice.cause().name().toLowerCase(Locale.ROOT),
        advice.cause().local() ? "local" : "global",
        advice.demands().size(),
        round(Utilization.of(found, advice.demands()).peak()),
        view(done),
        view(advice.recomputed()));
  }

  private static LoadView.Outcome view(RebalanceEffect outcome) {
    return new LoadView.Outcome(
        outcome.moved(), round(outcome.movedMbps()), round(outcome.utilization()));
  }

  static String describe(LoadView.Rerouting change) {
    String what =
        switch (change.cause()) {
          case "idle" -> "went back to weights and shortest paths";
          case "gain" -> "rebalanced the whole network";
          default -> "rerouted locally after a " + change.cause();
        };
    return String.format(
        Locale.ROOT,
        "%s: moved %d of %d demands (%.1f Mb/s), utilization %.0f%% to %.0f%%; a full recompute would move %d (%.1f Mb/s) for %.0f%%",
        what,
        change.done().moved(),
        change.demands(),
        change.done().movedMbps(),
        100 * change.before(),
        100 * change.done().utilization(),
        change.full().moved(),
        change.full().movedMbps(),
        100 * change.full().utilization());
  }

  private static double round(double value) {
    return Math.round(value * 1000) / 1000.0;
  }
}
