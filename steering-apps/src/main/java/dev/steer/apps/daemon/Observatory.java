package dev.steer.apps.daemon;

import com.google.common.net.InetAddresses;
import dev.steer.apps.api.AuditView;
import dev.steer.apps.api.CountersView;
import dev.steer.apps.api.TraceQuestion;
import dev.steer.apps.api.TraceView;
import dev.steer.apps.fleet.PortNames;
import dev.steer.apps.monitoring.Audit;
import dev.steer.apps.monitoring.Counters;
import dev.steer.apps.monitoring.Incidents;
import dev.steer.apps.monitoring.Metrics;
import dev.steer.apps.trace.LiveTrace;
import java.net.InetAddress;
import java.time.Duration;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;
import java.util.function.Function;

/** Answers the questions about what the network does. None waits behind a change. */
final class Observatory {
  /** Bounds what is lost when a switch restarts with counts that nobody has asked for. */
  static final long READ_EVERY_SECONDS = 30;

  private final StateThread state;
  private final Executor readers;
  private final Counters counters;
  private final Incidents incidents = new Incidents();
  private final Metrics metrics = new Metrics(incidents);

  Observatory(StateThread state, Executor readers, Events events) {
    this.state = state;
    this.readers = readers;
    counters =
        new Counters(state.loop(), readers, state.steering().fabric(), state.steering()::snapshot);
    events.subscribe(incidents::event);
  }

  Incidents incidents() {
    return incidents;
  }

  CompletableFuture<TraceView> trace(TraceQuestion question) {
    if (question.to() != null) {
      return walk(question);
    }
    InetAddress receiver = InetAddresses.forString(question.packet().dst().toString());
    return state
        .submit(steering -> steering.fabric().seek(receiver))
        .thenCompose(Function.identity())
        .thenCompose(asked -> walk(question));
  }

  private CompletableFuture<TraceView> walk(TraceQuestion question) {
    return state
        .submit(
            steering -> {
              LiveTrace trace = new LiveTrace(steering.snapshot(), steering.installer().tables());
              Spellings spellings = new Spellings(steering.names());
              return CompletableFuture.supplyAsync(() -> trace.trace(question, spellings), readers);
            })
        .thenCompose(Function.identity());
  }

  CompletableFuture<CountersView> counters() {
    return counters.read();
  }

  CompletableFuture<AuditView> audit() {
    return state
        .submit(
            steering ->
                Audit.run(
                    steering.fabric(),
                    steering.snapshot(),
                    steering.installer().refusals(),
                    readers))
        .thenCompose(Function.identity());
  }

  private static Map<String, Duration> cacheLags(Steering steering) {
    Map<String, Duration> lags = new HashMap<>();
    for (long dpid : steering.snapshot().network().switches().keySet()) {
      steering.fabric().cacheLag(dpid).ifPresent(lag -> lags.put(PortNames.formatDpid(dpid), lag));
    }
    return lags;
  }

  CompletableFuture<String> metrics() {
    return state
        .submit(
            steering ->
                new Metrics.State(
                    Views.status(steering, List.of()),
                    Views.switches(steering),
                    steering.vitals().failovers(),
                    cacheLags(steering)))
        .thenCombineAsync(counters.read(), metrics::scrape, readers);
  }
}
