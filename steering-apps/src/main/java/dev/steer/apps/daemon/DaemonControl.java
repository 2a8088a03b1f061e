package dev.steer.apps.daemon;

import dev.steer.apps.archive.StateStore;
import dev.steer.apps.cluster.LeadershipCheck;
import dev.steer.apps.control.AlertControl;
import dev.steer.apps.control.AuditView;
import dev.steer.apps.control.ChangeOptions;
import dev.steer.apps.control.Control;
import dev.steer.apps.control.CountersView;
import dev.steer.apps.control.Edit;
import dev.steer.apps.control.Event;
import dev.steer.apps.control.HostView;
import dev.steer.apps.control.LinkView;
import dev.steer.apps.control.MiddleboxView;
import dev.steer.apps.control.Refusal;
import dev.steer.apps.control.Status;
import dev.steer.apps.control.SwitchView;
import dev.steer.apps.control.TagControl;
import dev.steer.apps.control.TraceRequest;
import dev.steer.apps.control.TraceView;
import dev.steer.apps.control.VersionView;
import dev.steer.apps.deployment.CompiledVersion;
import dev.steer.apps.deployment.Deployment;
import dev.steer.apps.flowtags.TagHandler;
import dev.steer.apps.pipeline.input.Snapshot;
import dev.steer.apps.rollout.ChangeQueue;
import dev.steer.apps.rollout.Edits;
import dev.steer.apps.rollout.Proposal;
import dev.steer.apps.rollout.RolloutExecutor;
import dev.steer.apps.runtime.EventLog;
import dev.steer.apps.runtime.Failures;
import dev.steer.apps.state.ControllerState;
import dev.steer.apps.state.StateAccess;
import dev.steer.apps.telemetry.StatusViews;
import dev.steer.apps.telemetry.Telemetry;
import dev.steer.policy.analysis.LostEntryCheck;
import dev.steer.policy.model.Document;
import dev.steer.policy.model.Finding;
import dev.steer.policy.model.Names;
import dev.steer.policy.model.SourceMap;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.function.Supplier;
import java.util.stream.Stream;

/** Sends each request to the thread that it belongs on. Reads never wait behind a change. */
final class DaemonControl implements Control {
  private final Telemetry observatory;
  private final StateAccess state;
  private final RolloutExecutor conductor;
  private final AlertControl alerts;
  private final ChangeQueue changes;
  private final Executor readers;
  private final StateStore archive;
  private final EventLog events;
  private final TagControl tags;

  DaemonControl(
      Telemetry observatory,
      StateAccess state,
      RolloutExecutor conductor,
      AlertControl alerts,
      ChangeQueue changes,
      Executor readers,
      StateStore archive,
      EventLog events) {
    this.observatory = observatory;
    this.state = state;
    this.conductor = conductor;
    this.alerts = alerts;
    this.changes = changes;
    this.readers = readers;
    this.archive = archive;
    this.events = events;
    tags = new TagHandler(state);
  }

  @Override
  public TagControl tags() {
    return tags;
  }

  @Override
  public CompletableFuture<Status> status() {
    return state.submit(steering -> StatusViews.status(steering, events.recent()));
  }

  @Override
  public CompletableFuture<List<SwitchView>> switches() {
    return state.submit(StatusViews::switches);
  }

  @Override
  public CompletableFuture<List<LinkView>> links() {
    return state.submit(StatusViews::links);
  }

  @Override
  public CompletableFuture<List<HostView>> hosts() {
    return state.submit(StatusViews::hosts);
  }

  @Override
  public CompletableFuture<List<MiddleboxView>> middleboxes() {
    return state.submit(StatusViews::middleboxes);
  }

  @Override
  public CompletableFuture<List<VersionView>> versions() {
    return read(
        snapshot -> StatusViews.versions(archive, snapshot.deployment().inForce().version()));
  }

  @Override
  public CompletableFuture<Current> document() {
    return read(
        snapshot -> {
          CompiledVersion release = snapshot.deployment().inForce();
          return new Current(release.version(), release.document());
        });
  }

  @Override
  public CompletableFuture<Document> document(long version) {
    return read(snapshot -> Edits.past(version, snapshot.deployment().inForce(), archive));
  }

  @Override
  public CompletableFuture<Applied> change(Edit edit, ChangeOptions options) {
    return CompletableFuture.supplyAsync(
        () -> observatory.incidents().timing(() -> stored(() -> conductor.change(edit, options))),
        changes::ordinary);
  }

  @Override
  public CompletableFuture<List<Finding>> check(Document document, SourceMap positions) {
    return read(
        snapshot -> {
          try {
            Proposal proposal =
                propose(snapshot, new Edit.Replace(document, positions), ChangeOptions.DEFAULT);
            CompiledVersion next = proposal.staged().current();
            return Stream.concat(
                    proposal.findings().stream(),
                    LostEntryCheck.find(next.document(), next.table(), positions).stream())
                .toList();
          } catch (Refusal refusal) {
            return refusal.findings();
          }
        });
  }

  @Override
  public CompletableFuture<Plan> plan(Edit edit, ChangeOptions options) {
    return read(
        snapshot -> {
          Proposal proposal = propose(snapshot, edit, options);
          return new Plan(proposal.findings(), proposal.changes(), proposal.vlans());
        });
  }

  private Proposal propose(Snapshot snapshot, Edit edit, ChangeOptions options) {
    Deployment base = snapshot.deployment().finished();
    options.requireCurrent(base.current().version());
    Edits.Result result = Edits.apply(edit, base.current(), archive);
    Proposal proposal = Proposal.of(base, result, options, snapshot);
    proposal.draft(archive, result.summary());
    return proposal;
  }

  @Override
  public CompletableFuture<Void> drain(String middlebox) {
    return conduct(() -> conductor.drain(middlebox, true));
  }

  @Override
  public CompletableFuture<Void> resume(String middlebox) {
    return conduct(() -> conductor.drain(middlebox, false));
  }

  @Override
  public CompletableFuture<Void> forget(String switchName) {
    return conduct(() -> conductor.forget(switchName));
  }

  @Override
  public CompletableFuture<Void> reportHealth(String middlebox, boolean up, String cause) {
    return state
        .submit(
            steering -> {
              boolean taken = steering.vitals().monitor().report(middlebox, up, cause);
              // A refusal sends the agent on, so that a newer leader gets its heartbeats.
              return LeadershipCheck.over(middlebox, steering).thenApply(done -> taken);
            })
        .thenCompose(answer -> answer)
        .thenAccept(
            taken -> {
              if (!taken) {
                throw Edits.notFound(
                    "no middlebox named " + Names.quote(middlebox) + " has checkedBy: agent");
              }
            });
  }

  @Override
  public CompletableFuture<TraceView> trace(TraceRequest question) {
    return observatory.trace(question);
  }

  @Override
  public CompletableFuture<CountersView> counters() {
    return observatory.counters();
  }

  @Override
  public CompletableFuture<AuditView> audit() {
    return observatory.audit();
  }

  @Override
  public CompletableFuture<String> metrics() {
    return observatory.metrics();
  }

  @Override
  public AlertControl alerts() {
    return alerts;
  }

  @Override
  public Subscription subscribe(Consumer<Event> listener) {
    return events.subscribe(listener);
  }

  private <T> CompletableFuture<T> read(Function<Snapshot, T> reader) {
    return state.submit(ControllerState::snapshot).thenApplyAsync(reader, readers);
  }

  private CompletableFuture<Void> conduct(Runnable task) {
    return CompletableFuture.runAsync(
        () ->
            stored(
                () -> {
                  task.run();
                  return true;
                }),
        changes::urgent);
  }

  private static <T> T stored(Supplier<T> task) {
    try {
      return task.get();
    } catch (RuntimeException e) {
      throw new Refusal(
          Refusal.Reason.CANCELLED,
          "the store failed, so the change stopped at a safe point: "
              + Failures.ofStore(e).getMessage());
    }
  }
}
