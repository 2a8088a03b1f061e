package dev.steer.apps.telemetry;

import dev.steer.apps.control.CountersView;
import dev.steer.apps.control.CountersView.Total;
import dev.steer.apps.fleet.PortNames;
import dev.steer.apps.pipeline.counters.CounterFlows;
import dev.steer.apps.pipeline.input.Snapshot;
import dev.steer.apps.pipeline.spec.Cookies;
import dev.steer.apps.pipeline.spec.DropReason;
import dev.steer.core.network.Endpoint;
import dev.steer.core.network.Link;
import dev.steer.core.statistics.Count;
import dev.steer.core.statistics.CounterDeltas;
import dev.steer.core.statistics.FlowCount;
import dev.steer.core.statistics.PortCount;
import dev.steer.core.time.Clocks;
import dev.steer.policy.model.Document;
import dev.steer.policy.model.Middlebox;
import dev.steer.policy.table.Step;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.TreeSet;
import java.util.concurrent.TimeUnit;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** Adds readings up into totals that only grow, and forgets those of what no longer exists. */
final class CounterTotals {
  /** A switch brings its counters up to date about twice a second, so a shorter rate would jump. */
  private static final long RATE_NANOS = TimeUnit.SECONDS.toNanos(2);

  /** What one switch answered, between two moments in nanoseconds. */
  record Reading(
      long dpid, long asked, long answered, List<FlowCount> flows, List<PortCount> ports) {}

  /** Totals by cookie, and by the port that sent them. */
  private record Totals(long nanos, Map<Long, Count> flows, Map<Endpoint, Count> ports) {}

  private final Map<Long, CounterDeltas> odometers = new HashMap<>();
  private final List<Totals> history = new ArrayList<>();

  synchronized CountersView add(Snapshot snapshot, List<Reading> readings, long nanos) {
    Totals now = new Totals(nanos, new HashMap<>(), new HashMap<>());
    if (!history.isEmpty()) {
      now.flows().putAll(latest().flows());
      now.ports().putAll(latest().ports());
    }
    Set<Long> unread = new HashSet<>(snapshot.network().switches().keySet());
    odometers.keySet().retainAll(unread);
    now.ports().keySet().removeIf(port -> !unread.contains(port.dpid()));
    for (Reading reading : readings) {
      unread.remove(reading.dpid());
      CounterDeltas odometer =
          odometers.computeIfAbsent(reading.dpid(), dpid -> new CounterDeltas());
      odometer
          .flows(reading.flows(), reading.asked(), reading.answered())
          .forEach((cookie, growth) -> now.flows().merge(cookie, growth, Count::plus));
      for (PortCount port : reading.ports()) {
        now.ports()
            .merge(new Endpoint(reading.dpid(), port.port()), odometer.sent(port), Count::plus);
      }
    }
    history.add(now);
    while (history.size() > 2 && nanos - history.get(1).nanos() >= RATE_NANOS) {
      history.remove(0);
    }
    Set<Long> named = new HashSet<>();
    CountersView view =
        view(
            snapshot,
            unread,
            cookie -> {
              named.add(cookie);
              return total(totals -> totals.flows().get(cookie));
            });
    now.flows().keySet().retainAll(named);
    // Readings in quick succession would only lengthen the history.
    if (history.size() > 2 && nanos - history.get(history.size() - 3).nanos() < RATE_NANOS / 4) {
      history.remove(history.size() - 2);
    }
    return view;
  }

  private Totals latest() {
    return history.get(history.size() - 1);
  }

  private Total total(Function<Totals, @Nullable Count> which) {
    Count now = Objects.requireNonNullElse(which.apply(latest()), Count.ZERO);
    Count before = Objects.requireNonNullElse(which.apply(history.get(0)), Count.ZERO);
    long nanos = latest().nanos() - history.get(0).nanos();
    double mbps = nanos == 0 ? 0 : Math.max(now.minus(before).bytes(), 0) * 8e3 / nanos;
    return new Total(now.packets(), now.bytes(), Math.round(mbps * 1e3) / 1e3);
  }

  private CountersView view(Snapshot snapshot, Set<Long> unread, Function<Long, Total> counted) {
    Document document = snapshot.deployment().inForce().document();
    PortNames names = snapshot.names();
    return new CountersView(
        Clocks.wall(),
        policies(snapshot, counted),
        counted.apply(Cookies.UNMATCHED),
        counted.apply(Cookies.UNATTRIBUTED),
        hops(snapshot, counted),
        middleboxes(document, counted),
        links(snapshot, names),
        drops(counted),
        unread.stream().map(names::name).sorted().toList());
  }

  private static List<CountersView.Policy> policies(
      Snapshot snapshot, Function<Long, Total> counted) {
    Set<String> names = new HashSet<>();
    snapshot
        .deployment()
        .tables()
        .forEach(table -> table.rules().forEach(rule -> names.add(rule.policy())));
    List<CountersView.Policy> rows = new ArrayList<>();
    for (String name : names) {
      Total it = counted.apply(Cookies.policy(name));
      if (it.packets() > 0) {
        rows.add(new CountersView.Policy(name, it.packets(), it.bytes(), it.mbps()));
      }
    }
    rows.sort(
        Comparator.comparingLong(CountersView.Policy::bytes)
            .reversed()
            .thenComparing(CountersView.Policy::name));
    return rows;
  }

  private static List<CountersView.Hop> hops(Snapshot snapshot, Function<Long, Total> counted) {
    List<CountersView.Hop> rows = new ArrayList<>();
    for (Cookies.Hop hop : CounterFlows.hops(snapshot)) {
      Total it = counted.apply(hop.cookie());
      CountersView.Direction direction =
          hop.side() == Step.Side.IN ? CountersView.Direction.OUT : CountersView.Direction.BACK;
      if (it.packets() > 0) {
        rows.add(
            new CountersView.Hop(
                hop.type(), direction, hop.then(), it.packets(), it.bytes(), it.mbps()));
      }
    }
    rows.sort(
        Comparator.comparing(CountersView.Hop::type)
            .thenComparing(CountersView.Hop::direction)
            .thenComparing(hop -> String.valueOf(hop.then())));
    return rows;
  }

  private static List<CountersView.Middlebox> middleboxes(
      Document document, Function<Long, Total> counted) {
    List<CountersView.Middlebox> rows = new ArrayList<>();
    for (Middlebox box : document.middleboxes()) {
      Total it = counted.apply(Cookies.middlebox(box.name()));
      rows.add(
          new CountersView.Middlebox(box.name(), box.type(), it.packets(), it.bytes(), it.mbps()));
    }
    return rows;
  }

  private List<CountersView.Link> links(Snapshot snapshot, PortNames names) {
    List<CountersView.Link> rows = new ArrayList<>();
    for (Link link : new TreeSet<>(snapshot.network().links())) {
      rows.add(link(link.a(), link.b(), names));
      rows.add(link(link.b(), link.a(), names));
    }
    return rows;
  }

  private CountersView.Link link(Endpoint from, Endpoint to, PortNames names) {
    Total it = total(totals -> totals.ports().get(from));
    return new CountersView.Link(
        names.name(from), names.name(to), it.packets(), it.bytes(), it.mbps());
  }

  private static List<CountersView.Drop> drops(Function<Long, Total> counted) {
    List<CountersView.Drop> rows = new ArrayList<>();
    for (DropReason reason : DropReason.values()) {
      Total it = counted.apply(reason.cookie());
      if (it.packets() > 0) {
        rows.add(
            new CountersView.Drop(
                reason.word(), reason.description(), it.packets(), it.bytes(), it.mbps()));
      }
    }
    return rows;
  }
}
