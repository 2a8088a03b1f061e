package dev.steer.apps.daemon;

import dev.steer.apps.api.Alerts;
import dev.steer.apps.api.AuditView;
import dev.steer.apps.api.Control;
import dev.steer.apps.api.CountersView;
import dev.steer.apps.api.Edit;
import dev.steer.apps.api.Event;
import dev.steer.apps.api.HostView;
import dev.steer.apps.api.LinkView;
import dev.steer.apps.api.MiddleboxView;
import dev.steer.apps.api.Options;
import dev.steer.apps.api.Refusal;
import dev.steer.apps.api.Status;
import dev.steer.apps.api.SwitchView;
import dev.steer.apps.api.Tags;
import dev.steer.apps.api.TraceQuestion;
import dev.steer.apps.api.TraceView;
import dev.steer.apps.api.VersionView;
import dev.steer.apps.archive.Archive;
import dev.steer.apps.pipeline.Snapshot;
import dev.steer.apps.rollout.Deployment;
import dev.steer.apps.rollout.Release;
import dev.steer.policy.balance.Plan;
import dev.steer.policy.model.Document;
import dev.steer.policy.model.Finding;
import dev.steer.policy.model.Names;
import dev.steer.policy.model.SourceMap;
import dev.steer.policy.table.analysis.LostEntries;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.function.Supplier;
import java.util.stream.Stream;

/** Sends each request to the thread that it belongs on. Reads never wait behind a change. */
final class DaemonControl implements Control {
  private final Observatory observatory;
  private final StateThread state;
  private final Conductor conductor;
  private final Alerts alerts;
  private final ChangeQueue changes;
  private final Executor readers;
  private final Archive archive;
  private final Events events;
  private final Tags tags;

  DaemonControl(
      Observatory observatory,
      StateThread state,
      Conductor conductor,
      Alerts alerts,
      ChangeQueue changes,
      Executor readers,
      Archive archive,
      Events events) {
    this.observatory = observatory;
    this.state = state;
    this.conductor = conductor;
    this.alerts = alerts;
    this.changes = changes;
    this.readers = readers;
    this.archive = archive;
    this.events = events;
    tags = new TagDesk(state);
  }

  @Override
  public Tags tags() {
    return tags;
  }

  @Override
  public CompletableFuture<Status> status() {
    return state.submit(steering -> Views.status(steering, events.recent()));
  }

  @Override
  public CompletableFuture<List<SwitchView>> switches() {
    return state.submit(Views::switches);
  }

  @Override
  public CompletableFuture<List<LinkView>> links() {
    return state.submit(Views::links);
  }

  @Override
  public CompletableFuture<List<HostView>> hosts() {
    return state.submit(Views::hosts);
  }

  @Override
  public CompletableFuture<List<MiddleboxView>> middleboxes() {
    return state.submit(Views::middleboxes);
  }

  @Override
  public CompletableFuture<List<VersionView>> versions() {
    return read(snapshot -> Views.versions(archive, snapshot.deployment().inForce().version()));
  }

  @Override
  public CompletableFuture<Current> document() {
    return read(
        snapshot -> {
          Release release = snapshot.deployment().inForce();
          return new Current(release.version(), release.document());
        });
  }

  @Override
  public CompletableFuture<Document> document(long version) {
    return read(snapshot -> Edits.past(version, snapshot.deployment().inForce(), archive));
  }

  @Override
  public CompletableFuture<Applied> change(Edit edit, Options options) {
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
                propose(snapshot, new Edit.Replace(document, positions), Options.DEFAULT);
            Release next = proposal.staged().current();
            return Stream.concat(
                    proposal.findings().stream(),
                    LostEntries.find(next.document(), next.table(), positions).stream())
                .toList();
          } catch (Refusal refusal) {
            return refusal.findings();
          }
        });
  }

  @Override
  public CompletableFuture<Plan> plan(Edit edit, Options options) {
    return read(
        snapshot -> {
          Proposal proposal = propose(snapshot, edit, options);
          return new Plan(proposal.findings(), proposal.changes(), proposal.vlans());
        });
  }

  private Proposal propose(Snapshot snapshot, Edit edit, Options options) {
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
              return Authority.over(middlebox, steering).thenApply(done -> taken);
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
  public CompletableFuture<TraceView> trace(TraceQuestion question) {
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
  public Alerts alerts() {
    return alerts;
  }

  @Override
  public Subscription subscribe(Consumer<Event> listener) {
    return events.subscribe(listener);
  }

  private <T> CompletableFuture<T> read(Function<Snapshot, T> reader) {
    return state.submit(Steering::snapshot).thenApplyAsync(reader, readers);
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
