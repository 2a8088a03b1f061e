package dev.steer.apps.telemetry;

import com.google.common.net.InetAddresses;
import dev.steer.apps.control.AuditView;
import dev.steer.apps.control.CountersView;
import dev.steer.apps.control.TraceRequest;
import dev.steer.apps.control.TraceView;
import dev.steer.apps.fleet.PortCanonicalizer;
import dev.steer.apps.fleet.PortNames;
import dev.steer.apps.runtime.EventLog;
import dev.steer.apps.state.ControllerState;
import dev.steer.apps.state.StateAccess;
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
public final class Telemetry {
  /** Bounds what is lost when a switch restarts with counts that nobody has asked for. */
  public static final long READ_EVERY_SECONDS = 30;

  private final StateAccess state;
  private final Executor readers;
  private final CounterReader counters;
  private final EventCounts incidents = new EventCounts();
  private final Metrics metrics = new Metrics(incidents);

  public Telemetry(StateAccess state, Executor readers, EventLog events) {
    this.state = state;
    this.readers = readers;
    counters =
        new CounterReader(
            state.loop(), readers, state.steering().fabric(), state.steering()::snapshot);
    events.subscribe(incidents::event);
  }

  public EventCounts incidents() {
    return incidents;
  }

  public CompletableFuture<TraceView> trace(TraceRequest question) {
    if (question.to() != null) {
      return walk(question);
    }
    InetAddress receiver = InetAddresses.forString(question.packet().dst().toString());
    return state
        .submit(steering -> steering.fabric().seek(receiver))
        .thenCompose(Function.identity())
        .thenCompose(asked -> walk(question));
  }

  private CompletableFuture<TraceView> walk(TraceRequest question) {
    return state
        .submit(
            steering -> {
              LiveTrace trace = new LiveTrace(steering.snapshot(), steering.installer().tables());
              PortCanonicalizer spellings = new PortCanonicalizer(steering.names());
              return CompletableFuture.supplyAsync(() -> trace.trace(question, spellings), readers);
            })
        .thenCompose(Function.identity());
  }

  public CompletableFuture<CountersView> counters() {
    return counters.read();
  }

  public CompletableFuture<AuditView> audit() {
    return state
        .submit(
            steering ->
                FlowAudit.run(
                    steering.fabric(),
                    steering.snapshot(),
                    steering.installer().refusals(),
                    readers))
        .thenCompose(Function.identity());
  }

  private static Map<String, Duration> cacheLags(ControllerState steering) {
    Map<String, Duration> lags = new HashMap<>();
    for (long dpid : steering.snapshot().network().switches().keySet()) {
      steering.fabric().cacheLag(dpid).ifPresent(lag -> lags.put(PortNames.formatDpid(dpid), lag));
    }
    return lags;
  }

  public CompletableFuture<String> metrics() {
    return state
        .submit(
            steering ->
                new Metrics.State(
                    StatusViews.status(steering, List.of()),
                    StatusViews.switches(steering),
                    steering.vitals().failovers(),
                    cacheLags(steering)))
        .thenCombineAsync(counters.read(), metrics::scrape, readers);
  }
}
