package dev.steer.apps.rollout;

import dev.steer.apps.archive.StateStore;
import dev.steer.apps.control.ChangeOptions;
import dev.steer.apps.control.Control;
import dev.steer.apps.control.Edit;
import dev.steer.apps.control.Refusal;
import dev.steer.apps.deployment.CompiledVersion;
import dev.steer.apps.deployment.Deployment;
import dev.steer.apps.pipeline.input.Snapshot;
import dev.steer.apps.runtime.Failures;
import dev.steer.apps.state.ControllerState;
import dev.steer.apps.state.StateAccess;
import dev.steer.policy.analysis.LostEntryCheck;
import dev.steer.policy.model.Document;
import dev.steer.policy.model.Finding;
import dev.steer.policy.model.SourceMap;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;
import java.util.function.Function;
import java.util.function.Supplier;
import java.util.stream.Stream;

/** Answers requests about the document. Changes are queued, and reads never wait behind one. */
public final class ChangeHandler {
  private final StateAccess state;
  private final RolloutExecutor executor;
  private final ChangeQueue queue;
  private final Executor readers;
  private final StateStore store;

  public ChangeHandler(
      StateAccess state,
      RolloutExecutor executor,
      ChangeQueue queue,
      Executor readers,
      StateStore store) {
    this.state = state;
    this.executor = executor;
    this.queue = queue;
    this.readers = readers;
    this.store = store;
  }

  public CompletableFuture<Control.Current> document() {
    return read(
        snapshot -> {
          CompiledVersion inForce = snapshot.deployment().inForce();
          return new Control.Current(inForce.version(), inForce.document());
        });
  }

  public CompletableFuture<Document> document(long version) {
    return read(snapshot -> Edits.past(version, snapshot.deployment().inForce(), store));
  }

  /**
   * Makes a change when its turn comes.
   *
   * @param timed runs the change, and notes how long it took
   */
  public CompletableFuture<Control.Applied> change(
      Edit edit,
      ChangeOptions options,
      Function<Supplier<Control.Applied>, Control.Applied> timed) {
    return CompletableFuture.supplyAsync(
        () -> timed.apply(() -> explained(() -> executor.change(edit, options))), queue::ordinary);
  }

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

  public CompletableFuture<Control.Plan> plan(Edit edit, ChangeOptions options) {
    return read(
        snapshot -> {
          Proposal proposal = propose(snapshot, edit, options);
          return new Control.Plan(proposal.findings(), proposal.changes(), proposal.vlans());
        });
  }

  public CompletableFuture<Void> drain(String middlebox, boolean drained) {
    return urgently(() -> executor.drain(middlebox, drained));
  }

  public CompletableFuture<Void> forget(String switchName) {
    return urgently(() -> executor.forget(switchName));
  }

  private Proposal propose(Snapshot snapshot, Edit edit, ChangeOptions options) {
    Deployment base = snapshot.deployment().finished();
    options.requireCurrent(base.current().version());
    Edits.Result result = Edits.apply(edit, base.current(), store);
    Proposal proposal = Proposal.of(base, result, options, snapshot);
    proposal.draft(store, result.summary());
    return proposal;
  }

  private <T> CompletableFuture<T> read(Function<Snapshot, T> reader) {
    return state.submit(ControllerState::snapshot).thenApplyAsync(reader, readers);
  }

  private CompletableFuture<Void> urgently(Runnable task) {
    return CompletableFuture.runAsync(
        () ->
            explained(
                () -> {
                  task.run();
                  return true;
                }),
        queue::urgent);
  }

  private static <T> T explained(Supplier<T> task) {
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
