package dev.steer.apps.reactions;

import com.fasterxml.jackson.annotation.JsonInclude;
import dev.steer.apps.archive.StateStore;
import dev.steer.core.store.Store;
import dev.steer.core.time.Clocks;
import dev.steer.policy.model.Header;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import org.jspecify.annotations.Nullable;
import tools.jackson.core.JacksonException;
import tools.jackson.databind.json.JsonMapper;

/** The reactions in force, in the store. A save is on disk when it returns. */
public final class ReactionStore {
  private static final String KEY = "steering/reactions";
  private static final JsonMapper JSON = JsonMapper.shared();

  private final Store store;

  /** The steps of the wall clock that the stored times allow for; null if they are ahead of it. */
  private volatile @Nullable Duration stepped = Clocks.stepped();

  /** Times are the wall clock's. Earlier releases wrote no {@code savedAt}. */
  private record Page(long lastId, List<Line> measures, @Nullable Instant savedAt) {}

  private record Line(
      long id,
      String reaction,
      String packet,
      @JsonInclude(JsonInclude.Include.NON_NULL) @Nullable Boolean fromOpener,
      long sid,
      String message,
      Instant since,
      @Nullable Instant until) {
    static Line of(ActiveReaction it) {
      return new Line(
          it.id(),
          it.reaction(),
          it.packet().toString(),
          it.fromOpener() ? true : null,
          it.sid(),
          it.message(),
          Clocks.toWall(it.since()),
          it.until() == null ? null : Clocks.toWall(it.until()));
    }

    ActiveReaction restore(Instant savedAt) {
      Instant end = until == null ? null : Clocks.restore(until, Duration.between(savedAt, until));
      return new ActiveReaction(
          id,
          reaction,
          Header.parse(packet),
          Boolean.TRUE.equals(fromOpener),
          sid,
          message,
          Clocks.fromWall(since),
          end);
    }
  }

  public ReactionStore(Store store) {
    this.store = store;
  }

  public ReactionTable.Contents load() {
    try {
      return store
          .get(KEY)
          .map(bytes -> JSON.readValue(bytes, Page.class))
          .map(this::restore)
          .orElse(ReactionTable.Contents.EMPTY);
    } catch (JacksonException | IllegalArgumentException e) {
      throw (RuntimeException) StateStore.damaged(KEY).initCause(e);
    }
  }

  private ReactionTable.Contents restore(Page page) {
    List<ActiveReaction> measures = new ArrayList<>();
    for (Line line : page.measures()) {
      Instant savedAt = Objects.requireNonNullElse(page.savedAt(), line.since());
      if (savedAt.isAfter(Clocks.wall())) {
        stepped = null;
      }
      measures.add(line.restore(savedAt));
    }
    return new ReactionTable.Contents(page.lastId(), List.copyOf(measures));
  }

  /** Whether the wall clock has been stepped since the last save, which makes its times wrong. */
  public boolean clockStepped() {
    return !Clocks.stepped().equals(stepped);
  }

  public void save(ReactionTable.Contents contents) {
    Duration allowedFor = Clocks.stepped();
    Page page =
        new Page(
            contents.lastId(), contents.measures().stream().map(Line::of).toList(), Clocks.wall());
    store.write(Map.of(KEY, JSON.writeValueAsBytes(page)), Set.of());
    stepped = allowedFor;
  }
}
