package dev.steer.apps.daemon;

import com.google.common.base.Suppliers;
import dev.steer.apps.api.Alerts;
import dev.steer.apps.api.MiddleboxView;
import dev.steer.apps.api.Records;
import dev.steer.apps.api.Status;
import dev.steer.apps.api.VersionView;
import dev.steer.apps.archive.Archive;
import dev.steer.apps.archive.LedgerArchive;
import dev.steer.apps.archive.Outline;
import dev.steer.apps.rollout.Phase;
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
final class StoredRecords implements Records {
  private static final String NO_LEADER =
      "no leader answers, so this is the stored state as this member last saw it; the switches keep"
          + " their flows";
  private static final MiddleboxView.Health UNCHECKED =
      new MiddleboxView.Health("", MiddleboxView.Verdict.UNKNOWN, "no leader answers", null);

  private final Store store;
  private final Archive archive;
  private final Executor reader;
  private final Supplier<Outline> outline;

  StoredRecords(Store store, Executor reader) {
    this.store = store;
    this.reader = reader;
    archive = new Archive(store);
    outline = Suppliers.memoize(archive::outline);
  }

  boolean reads(Store other) {
    return store == other;
  }

  @Override
  public CompletableFuture<Status> status() {
    return read(this::status);
  }

  private Status status(Outline now) {
    Network network = SavedTopology.read(store);
    Phase phase = now.phase();
    Outline.Kept kept = now.kept();
    int reactions = new LedgerArchive(store).load().measures().size();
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
        new Alerts.Summary(reactions, new TreeMap<>(), null),
        List.of(NO_LEADER),
        middleboxes(now),
        List.of());
  }

  @Override
  public CompletableFuture<List<MiddleboxView>> middleboxes() {
    return read(StoredRecords::middleboxes);
  }

  private static List<MiddleboxView> middleboxes(Outline now) {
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
    return read(now -> Views.versions(archive, now.version()));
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
                    () -> Edits.notFound("version " + version + " is not in the history")));
  }

  private <T> CompletableFuture<T> read(Function<Outline, T> question) {
    return CompletableFuture.supplyAsync(() -> question.apply(outline.get()), reader);
  }
}
