package dev.steer.apps.control;

import dev.steer.policy.model.Document;
import dev.steer.policy.model.Finding;
import dev.steer.policy.model.SourceMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.function.Consumer;

/**
 * What the API needs of the daemon. Any thread may call any method. A request that cannot be met
 * fails its future with a {@link Refusal}. The API parses; the daemon validates and compiles.
 */
public interface Control extends StoredQueries {
  CompletableFuture<List<SwitchView>> switches();

  CompletableFuture<List<LinkView>> links();

  CompletableFuture<List<HostView>> hosts();

  /** Completes once the change is on disk and new traffic everywhere follows it. */
  CompletableFuture<Applied> change(Edit edit, ChangeOptions options);

  /** What applying the document would find. Errors are part of the answer, not a refusal. */
  CompletableFuture<List<Finding>> check(Document document, SourceMap positions);

  /** What {@link #change} would do. An edit with errors is refused, as it would be there. */
  CompletableFuture<Plan> plan(Edit edit, ChangeOptions options);

  /** Completes once no new connection goes to the middlebox. */
  CompletableFuture<Void> drain(String middlebox);

  CompletableFuture<Void> resume(String middlebox);

  /** The result of an agent's health check, which is also its heartbeat. The cause is printable. */
  CompletableFuture<Void> reportHealth(String middlebox, boolean up, String cause);

  CompletableFuture<TraceView> trace(TraceRequest request);

  CompletableFuture<CountersView> counters();

  CompletableFuture<AuditView> audit();

  /** In Prometheus's text format. */
  CompletableFuture<String> metrics();

  TagControl tags();

  /** Stops waiting for an absent switch, given by name or datapath id. */
  CompletableFuture<Void> forget(String switchName);

  AlertControl alerts();

  /** Passes each event from now on, in order, to a listener that does not block. */
  Subscription subscribe(Consumer<Event> listener);

  /** Ends a subscription. */
  interface Subscription extends AutoCloseable {
    @Override
    void close();
  }

  /**
   * A change that was made.
   *
   * @param changed false when the edit left the document, and so the version, as it was
   * @param findings warnings
   */
  @Schema(name = "Applied")
  record Applied(long version, boolean changed, List<Finding> findings, List<ChangeView> changes) {}

  /**
   * A change that could be made.
   *
   * @param vlans for each middlebox that lists {@code vlans}, those that it would have to pass
   */
  @Schema(name = "Plan")
  record Plan(List<Finding> findings, List<ChangeView> changes, Map<String, List<Integer>> vlans) {}
}
