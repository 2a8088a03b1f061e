package dev.steer.apps.telemetry;

import com.google.common.net.InetAddresses;
import dev.steer.apps.archive.StateStore;
import dev.steer.apps.control.AuditView;
import dev.steer.apps.control.CountersView;
import dev.steer.apps.control.Status;
import dev.steer.apps.control.TraceRequest;
import dev.steer.apps.control.TraceView;
import dev.steer.apps.control.VersionView;
import dev.steer.apps.fleet.PortCanonicalizer;
import dev.steer.apps.fleet.PortNames;
import dev.steer.apps.runtime.EventLog;
import dev.steer.apps.state.ControllerState;
import dev.steer.apps.state.Feature;
import dev.steer.apps.state.StateAccess;
import dev.steer.apps.trace.LiveTrace;
import dev.steer.core.time.Periodic;
import java.net.InetAddress;
import java.time.Duration;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;
import java.util.function.Function;

/** Answers the questions about what the network does. None waits behind a change. */
public final class Telemetry implements Feature {
  /** Bounds what is lost when a switch restarts with counts that nobody has asked for. */
  private static final long READ_EVERY_MS = 30_000;

  private final StateAccess state;
  private final StatusViews views;
  private final StateStore store;
  private final EventLog events;
  private final Executor readers;
  private final CounterReader counters;
  private final EventCounts eventCounts = new EventCounts();
  private final Metrics metrics = new Metrics(eventCounts);

  public Telemetry(
      StateAccess state, StatusViews views, Executor readers, StateStore store, EventLog events) {
    this.views = views;
    this.store = store;
    this.events = events;
    this.state = state;
    this.readers = readers;
    counters =
        new CounterReader(
            state.loop(), readers, state.controller().fabric(), state.controller()::snapshot);
    events.subscribe(eventCounts::event);
  }

  @Override
  public void start() {
    Periodic.schedule(state.loop(), READ_EVERY_MS, READ_EVERY_MS, this::counters);
  }

  public CompletableFuture<Status> status() {
    return view(it -> it.status(events.recent()));
  }

  public <T> CompletableFuture<T> view(Function<StatusViews, T> part) {
    return state.submit(controller -> part.apply(views));
  }

  public CompletableFuture<List<VersionView>> versions() {
    return state
        .submit(controller -> controller.snapshot().deployment().inForce().version())
        .thenApplyAsync(inForce -> StatusViews.versions(store, inForce), readers);
  }

  public EventCounts eventCounts() {
    return eventCounts;
  }

  public CompletableFuture<TraceView> trace(TraceRequest question) {
    if (question.to() != null) {
      return walk(question);
    }
    InetAddress receiver = InetAddresses.forString(question.packet().dst().toString());
    return state
        .submit(controller -> controller.fabric().seek(receiver))
        .thenCompose(Function.identity())
        .thenCompose(asked -> walk(question));
  }

  private CompletableFuture<TraceView> walk(TraceRequest question) {
    return state
        .submit(
            controller -> {
              LiveTrace trace =
                  new LiveTrace(controller.snapshot(), controller.switches().installer().tables());
              PortCanonicalizer spellings = new PortCanonicalizer(controller.names());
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
            controller ->
                FlowAudit.run(
                    controller.fabric(),
                    controller.snapshot(),
                    controller.switches().installer().refusals(),
                    readers))
        .thenCompose(Function.identity());
  }

  private static Map<String, Duration> cacheLags(ControllerState controller) {
    Map<String, Duration> lags = new HashMap<>();
    for (long dpid : controller.snapshot().network().switches().keySet()) {
      controller
          .fabric()
          .cacheLag(dpid)
          .ifPresent(lag -> lags.put(PortNames.formatDpid(dpid), lag));
    }
    return lags;
  }

  public CompletableFuture<String> metrics() {
    return state
        .submit(
            controller ->
                new Metrics.State(
                    views.status(List.of()),
                    views.switches(),
                    views.failovers(),
                    cacheLags(controller)))
        .thenCombineAsync(counters.read(), metrics::scrape, readers);
  }
}
