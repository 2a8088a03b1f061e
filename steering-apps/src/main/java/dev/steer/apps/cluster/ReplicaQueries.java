package dev.steer.apps.cluster;

import com.google.common.base.Suppliers;
import dev.steer.apps.archive.StateStore;
import dev.steer.apps.archive.StoredSummary;
import dev.steer.apps.control.AlertControl;
import dev.steer.apps.control.MiddleboxView;
import dev.steer.apps.control.Refusal;
import dev.steer.apps.control.Status;
import dev.steer.apps.control.StoredQueries;
import dev.steer.apps.control.VersionView;
import dev.steer.apps.deployment.Phase;
import dev.steer.apps.reactions.ReactionStore;
import dev.steer.apps.telemetry.StatusViews;
import dev.steer.core.discovery.SavedTopology;
import dev.steer.core.network.Network;
import dev.steer.core.store.Store;
import dev.steer.policy.model.Document;
import java.util.List;
import java.util.TreeMap;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;
import java.util.function.Function;
import java.util.function.Supplier;

/** Answers reads from a copy of the store that does not change. It compiles nothing. */
final class ReplicaQueries implements StoredQueries {
  private static final String NO_LEADER =
      "no leader answers, so this is the stored state as this member last saw it; the switches keep"
          + " their flows";
  private static final MiddleboxView.Health UNCHECKED =
      new MiddleboxView.Health("", MiddleboxView.Verdict.UNKNOWN, "no leader answers", null);

  private final Store store;
  private final StateStore archive;
  private final Executor reader;
  private final Supplier<StoredSummary> outline;

  ReplicaQueries(Store store, Executor reader) {
    this.store = store;
    this.reader = reader;
    archive = new StateStore(store);
    outline = Suppliers.memoize(archive::outline);
  }

  boolean reads(Store other) {
    return store == other;
  }

  @Override
  public CompletableFuture<Status> status() {
    return read(this::status);
  }

  private Status status(StoredSummary now) {
    Network network = SavedTopology.read(store);
    Phase phase = now.phase();
    StoredSummary.Kept kept = now.kept();
    int reactions = new ReactionStore(store).load().measures().size();
    return new Status(
        now.version(),
        archive.loadConditions().encap(),
        phase == null ? null : phase.toString(),
        kept == null ? null : new Status.Kept(kept.version(), kept.until()),
        new Status.Counts(
            network.switches().size(),
            0,
            network.links().size(),
            network.hosts().size(),
            now.document().policies().size(),
            now.document().middleboxes().size()),
        new Status.Labels(now.labels().ids().size(), now.labels().capacity()),
        null,
        new AlertControl.Summary(reactions, new TreeMap<>(), null),
        List.of(NO_LEADER),
        middleboxes(now),
        List.of());
  }

  @Override
  public CompletableFuture<List<MiddleboxView>> middleboxes() {
    return read(ReplicaQueries::middleboxes);
  }

  private static List<MiddleboxView> middleboxes(StoredSummary now) {
    return now.document().middleboxes().stream()
        .map(
            box ->
                MiddleboxView.of(
                    box,
                    MiddleboxView.State.UNKNOWN,
                    now.drained().contains(box.name()),
                    UNCHECKED,
                    0))
        .toList();
  }

  @Override
  public CompletableFuture<List<VersionView>> versions() {
    return read(now -> StatusViews.versions(archive, now.version()));
  }

  @Override
  public CompletableFuture<Current> document() {
    return read(now -> new Current(now.version(), now.document()));
  }

  @Override
  public CompletableFuture<Document> document(long version) {
    return read(
        now ->
            archive
                .document(version)
                .filter(found -> version <= now.version())
                .orElseThrow(
                    () -> Refusal.notFound("version " + version + " is not in the history")));
  }

  private <T> CompletableFuture<T> read(Function<StoredSummary, T> question) {
    return CompletableFuture.supplyAsync(() -> question.apply(outline.get()), reader);
  }
}
