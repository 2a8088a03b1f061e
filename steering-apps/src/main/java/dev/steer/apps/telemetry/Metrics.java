package dev.steer.apps.telemetry;

import dev.steer.apps.control.CountersView;
import dev.steer.apps.control.MiddleboxView;
import dev.steer.apps.control.Status;
import dev.steer.apps.control.SwitchView;
import dev.steer.apps.pipeline.spec.DropReason;
import io.micrometer.core.instrument.FunctionCounter;
import io.micrometer.core.instrument.FunctionTimer;
import io.micrometer.core.instrument.Gauge;
import io.micrometer.core.instrument.Tags;
import io.micrometer.prometheusmetrics.PrometheusConfig;
import io.micrometer.prometheusmetrics.PrometheusMeterRegistry;
import java.time.Duration;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.TimeUnit;
import java.util.function.BiConsumer;
import java.util.function.Function;

/**
 * Writes the daemon's state for Prometheus. Each scrape has a registry of its own, so what has gone
 * leaves no series behind, and a daemon that nobody scrapes never loads the library.
 */
public final class Metrics {
  /** The most label sets that one metric has. */
  static final int MOST_SERIES = 500;

  private final EventCounts eventCounts;
  private final Map<String, SeriesLimit> quotas = new HashMap<>();

  /**
   * What is known on the state thread.
   *
   * @param failovers deaths of instances, by type
   * @param cacheLags by datapath id, for the switches whose caches have been waited for
   */
  public record State(
      Status status,
      List<SwitchView> switches,
      Map<String, Long> failovers,
      Map<String, Duration> cacheLags) {}

  public Metrics(EventCounts eventCounts) {
    this.eventCounts = eventCounts;
  }

  public synchronized String scrape(State state, CountersView counters) {
    Scrape scrape = new Scrape();
    scrape.daemon(state.status());
    scrape.changes();
    scrape.health(state);
    scrape.traffic(counters);
    return scrape.text();
  }

  private final class Scrape {
    private final PrometheusMeterRegistry registry =
        new PrometheusMeterRegistry(PrometheusConfig.DEFAULT);

    String text() {
      String text = registry.scrape();
      registry.close();
      return text;
    }

    void daemon(Status status) {
      gauge("version", "The version of the document in force", Tags.empty(), status.version());
      gauge("policies", "Policies in force", Tags.empty(), status.counts().policies());
      gauge("hosts", "Hosts that have been heard", Tags.empty(), status.counts().hosts());
      gauge("links", "Links between switches", Tags.empty(), status.counts().links());
      gauge("warnings", "Warnings in the status", Tags.empty(), status.warnings().size());
      gauge("labels.used", "Labels in use", Tags.empty(), status.labels().inUse());
      gauge("labels.available", "Labels in all", Tags.empty(), status.labels().total());
      gauge("rollout.active", "1 during a change", Tags.empty(), status.rollout() == null ? 0 : 1);
      eventCounts
          .events()
          .forEach(
              (kind, count) -> counter("events", "Events, by kind", Tags.of("kind", kind), count));
    }

    void changes() {
      for (String outcome : List.of("applied", "refused", "cancelled")) {
        FunctionTimer.builder(
                "steer.rollout",
                eventCounts,
                all -> all.changes(outcome).count(),
                all -> all.changes(outcome).total().toNanos(),
                TimeUnit.NANOSECONDS)
            .description("Changes, from their turn until new traffic everywhere follows them")
            .tag("outcome", outcome)
            .register(registry);
      }
      gauge(
          "rollout.last.seconds",
          "How long the last change that was applied took",
          Tags.empty(),
          eventCounts.lastRollout().toNanos() / 1e9);
    }

    void health(State state) {
      each(
          "switch",
          state.switches(),
          it -> List.of("switch", it.name()),
          (it, tags) -> {
            gauge(
                "switch.connected",
                "1 while the switch is connected",
                tags,
                it.connected() ? 1 : 0);
            gauge("switch.flows", "Flows that the switch should hold", tags, it.flows());
            counter("switch.flow.mods", "Flows added, changed or removed", tags, it.flowModsSent());
            Duration lag = state.cacheLags().get(it.dpid());
            if (lag != null) {
              gauge(
                  "switch.cache.lag.seconds",
                  "How long the switch last took to show that its datapath cache had caught up",
                  tags,
                  lag.toNanos() / 1e9);
            }
          });
      List<MiddleboxView> boxes = state.status().middleboxes();
      each(
          "health",
          boxes,
          it -> List.of("middlebox", it.name(), "type", it.type()),
          (it, tags) -> {
            boolean up =
                it.state() != MiddleboxView.State.DEAD && it.state() != MiddleboxView.State.ABSENT;
            gauge("middlebox.up", "0 while the middlebox is dead or absent", tags, up ? 1 : 0);
            gauge(
                "middlebox.buckets",
                "Buckets of new connections that it takes",
                tags,
                it.buckets());
          });
      each(
          "failover",
          boxes.stream().map(MiddleboxView::type).distinct().toList(),
          type -> List.of("type", type),
          (type, tags) ->
              counter(
                  "failovers",
                  "Times that an instance was taken out of service as dead",
                  tags,
                  state.failovers().getOrDefault(type, 0L)));
    }

    void traffic(CountersView all) {
      each(
          "policy",
          all.policies(),
          it -> List.of("policy", it.name()),
          (it, tags) -> count("policy", "of a policy, both ways", tags, it.packets(), it.bytes()));
      count(
          "unmatched",
          "that the default decided",
          Tags.empty(),
          all.unmatched().packets(),
          all.unmatched().bytes());
      count(
          "unattributed",
          "whose policy cannot be told",
          Tags.empty(),
          all.unattributed().packets(),
          all.unattributed().bytes());
      each(
          "hop",
          all.hops(),
          it ->
              List.of(
                  "type",
                  it.type(),
                  "direction",
                  it.direction().name().toLowerCase(Locale.ROOT),
                  "then",
                  Objects.requireNonNullElse(it.then(), "")),
          (it, tags) -> count("hop", "that entered a hop", tags, it.packets(), it.bytes()));
      each(
          "middlebox",
          all.middleboxes(),
          it -> List.of("middlebox", it.name(), "type", it.type()),
          (it, tags) ->
              count("middlebox", "steered into a middlebox", tags, it.packets(), it.bytes()));
      each(
          "link",
          all.links(),
          it -> List.of("from", it.from(), "to", it.to()),
          (it, tags) -> count("link", "sent along a link", tags, it.packets(), it.bytes()));
      for (DropReason reason : DropReason.values()) {
        List<CountersView.Drop> rows =
            all.drops().stream().filter(it -> it.reason().equals(reason.word())).toList();
        count(
            "dropped",
            "that switches discarded",
            Tags.of("reason", reason.word()),
            rows.stream().mapToLong(CountersView.Drop::packets).sum(),
            rows.stream().mapToLong(CountersView.Drop::bytes).sum());
      }
    }

    /** Labels are a list of names and values in turn. */
    private <T> void each(
        String family, List<T> rows, Function<T, List<String>> labels, BiConsumer<T, Tags> write) {
      List<T> shown =
          quotas.computeIfAbsent(family, key -> new SeriesLimit(MOST_SERIES)).admit(rows, labels);
      shown.forEach(row -> write.accept(row, Tags.of(labels.apply(row).toArray(String[]::new))));
      gauge(
          "series.omitted",
          "Series left out to bound their number",
          Tags.of("family", family),
          rows.size() - shown.size());
    }

    private void count(String name, String which, Tags tags, long packets, long bytes) {
      counter(name + ".packets", "Frames " + which, tags, packets);
      counter(name + ".bytes", "Bytes " + which, tags, bytes);
    }

    private void counter(String name, String help, Tags tags, long value) {
      FunctionCounter.builder("steer." + name, eventCounts, any -> value)
          .description(help)
          .tags(tags)
          .register(registry);
    }

    private void gauge(String name, String help, Tags tags, double value) {
      Gauge.builder("steer." + name, () -> value).description(help).tags(tags).register(registry);
    }
  }
}
