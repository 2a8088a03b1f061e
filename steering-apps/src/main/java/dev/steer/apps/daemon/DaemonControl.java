package dev.steer.apps.daemon;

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
import dev.steer.apps.control.Status;
import dev.steer.apps.control.SwitchView;
import dev.steer.apps.control.TagControl;
import dev.steer.apps.control.TraceRequest;
import dev.steer.apps.control.TraceView;
import dev.steer.apps.control.VersionView;
import dev.steer.apps.health.AgentReportHandler;
import dev.steer.apps.rollout.ChangeHandler;
import dev.steer.apps.runtime.EventLog;
import dev.steer.apps.telemetry.StatusViews;
import dev.steer.apps.telemetry.Telemetry;
import dev.steer.policy.model.Document;
import dev.steer.policy.model.Finding;
import dev.steer.policy.model.SourceMap;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.function.Consumer;

/** Hands each request to the feature that answers it. */
record DaemonControl(
    Telemetry telemetry,
    ChangeHandler changes,
    AgentReportHandler agents,
    AlertControl alerts,
    TagControl tags,
    EventLog events)
    implements Control {
  @Override
  public CompletableFuture<Status> status() {
    return telemetry.status();
  }

  @Override
  public CompletableFuture<List<SwitchView>> switches() {
    return telemetry.view(StatusViews::switches);
  }

  @Override
  public CompletableFuture<List<LinkView>> links() {
    return telemetry.view(StatusViews::links);
  }

  @Override
  public CompletableFuture<List<HostView>> hosts() {
    return telemetry.view(StatusViews::hosts);
  }

  @Override
  public CompletableFuture<List<MiddleboxView>> middleboxes() {
    return telemetry.view(StatusViews::middleboxes);
  }

  @Override
  public CompletableFuture<List<VersionView>> versions() {
    return telemetry.versions();
  }

  @Override
  public CompletableFuture<Current> document() {
    return changes.document();
  }

  @Override
  public CompletableFuture<Document> document(long version) {
    return changes.document(version);
  }

  @Override
  public CompletableFuture<Applied> change(Edit edit, ChangeOptions options) {
    return changes.change(edit, options, telemetry.eventCounts()::timing);
  }

  @Override
  public CompletableFuture<List<Finding>> check(Document document, SourceMap positions) {
    return changes.check(document, positions);
  }

  @Override
  public CompletableFuture<Plan> plan(Edit edit, ChangeOptions options) {
    return changes.plan(edit, options);
  }

  @Override
  public CompletableFuture<Void> drain(String middlebox) {
    return changes.drain(middlebox, true);
  }

  @Override
  public CompletableFuture<Void> resume(String middlebox) {
    return changes.drain(middlebox, false);
  }

  @Override
  public CompletableFuture<Void> forget(String switchName) {
    return changes.forget(switchName);
  }

  @Override
  public CompletableFuture<Void> reportHealth(String middlebox, boolean up, String cause) {
    return agents.report(middlebox, up, cause);
  }

  @Override
  public CompletableFuture<TraceView> trace(TraceRequest request) {
    return telemetry.trace(request);
  }

  @Override
  public CompletableFuture<CountersView> counters() {
    return telemetry.counters();
  }

  @Override
  public CompletableFuture<AuditView> audit() {
    return telemetry.audit();
  }

  @Override
  public CompletableFuture<String> metrics() {
    return telemetry.metrics();
  }

  @Override
  public Subscription subscribe(Consumer<Event> listener) {
    return events.subscribe(listener);
  }
}
