package dev.steer.apps.flowtags;

import com.google.common.collect.Sets;
import dev.steer.apps.archive.StateStore;
import dev.steer.apps.deployment.Deployment;
import dev.steer.apps.pipeline.input.PolicyProgram;
import dev.steer.apps.pipeline.input.Tag;
import dev.steer.apps.pipeline.input.TagHop;
import dev.steer.apps.runtime.AsyncSaver;
import dev.steer.apps.state.ControllerState;
import dev.steer.apps.state.Feature;
import dev.steer.apps.state.FlowOrigins;
import dev.steer.apps.state.SnapshotDraft;
import dev.steer.policy.format.tree.Limits;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;
import java.util.concurrent.TimeUnit;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** Keeps the tags in step with the policy, the clock and the store, on the state thread. */
public final class TagLifecycle implements Feature {
  public static final long SWEEP_MS = 500;

  /** A retired value rests this long, and for as long again as its frames could be in boxes. */
  private static final long REST_MS = 2000;

  private static final long FOREVER_MS = Long.MAX_VALUE / 4;

  private final AsyncSaver<StateStore.Tags> saver;
  private final ControllerState state;
  private final boolean clustered;
  private final TagAllocator allocator;
  private Map<Integer, TagHop> stations = Map.of();
  private final long inheritedLeaseMs;
  private List<Tag> stored = List.of();
  private List<Tag> listed = List.of();
  private List<Tag> usable = List.of();
  private boolean contested;

  /** The last wait for the switches to drop retired tags, and when the last good one began. */
  private CompletableFuture<?> dropping = CompletableFuture.completedFuture(null);

  private long droppedBefore = now();
  private long droppedAt = droppedBefore;

  public TagLifecycle(ControllerState state, StateStore archive, Executor disk, boolean clustered) {
    this.state = state;
    this.clustered = clustered;
    StateStore.Tags saved = archive.loadTags();
    saver = new AsyncSaver<>(saved, archive::saveTags, disk);
    // Renewals are not stored, so any tag may have been renewed just before the daemon stopped.
    inheritedLeaseMs = saved.longestLeaseSeconds() * 1000L;
    allocator = new TagAllocator(saved.tags(), now() + inheritedLeaseMs);
  }

  static long now() {
    return TimeUnit.NANOSECONDS.toMillis(System.nanoTime());
  }

  TagAllocator allocator() {
    return allocator;
  }

  @Override
  public void start() {
    state.refreshEvery(SWEEP_MS, () -> sweep(clustered && anyBoxUnclaimed()));
  }

  /** Whether a former leader may still hold the switches of a FlowTags box. */
  private boolean anyBoxUnclaimed() {
    FlowOrigins origins = state.switches().origins();
    return state.snapshot().boxes().stream()
        .filter(box -> box.instance().wiring().usesFlowTags())
        .anyMatch(box -> !origins.wasRead(box.in().dpid()) && !origins.wasRead(box.out().dpid()));
  }

  @Override
  public void contribute(SnapshotDraft draft) {
    draft.tags = covering(draft.deployment, draft.policyFlows);
  }

  @Override
  public CompletableFuture<Void> saving() {
    return saver.saved();
  }

  /** The longest lease that the next daemon would honour. Any thread may ask. */
  int storedLeaseSeconds() {
    return saver.stored().longestLeaseSeconds();
  }

  @Override
  public boolean withholding() {
    return usable != listed;
  }

  /** The tags for a snapshot. */
  private List<Tag> covering(Deployment deployment, PolicyProgram program) {
    if (stations != program.tagHops()) {
      stations = program.tagHops();
      allocator.cover(stations, now());
    }
    StateStore.Tags saved = saver.latest();
    int lease =
        deployment.current().document().types().stream()
            .mapToInt(type -> type.usesFlowTags() ? type.tags().leaseSeconds() : 0)
            .reduce(allocator.tags().isEmpty() ? 0 : saved.longestLeaseSeconds(), Math::max);
    saver.save(new StateStore.Tags(allocator.tags(), lease));
    List<Tag> held = saver.stored().tags();
    if (listed != allocator.tags() || stored != held) {
      listed = allocator.tags();
      stored = held;
      // Switches use a standing tag unasked, and a restart must not give its value to another hop.
      Set<Tag> unstored = Sets.difference(standing(listed), standing(held));
      usable =
          unstored.isEmpty()
              ? listed
              : listed.stream().filter(it -> !unstored.contains(it)).toList();
    }
    return usable;
  }

  /**
   * Whether any tag has changed since the snapshot.
   *
   * @param rivalled whether a former leader may be renewing the tags that this one took over
   */
  private boolean sweep(boolean rivalled) {
    if (rivalled || contested) {
      allocator.extendInherited(now() + inheritedLeaseMs);
    }
    contested = rivalled;
    long now = now();
    long inBoxes = (long) Limits.HOPS * state.snapshot().deployment().current().longestHoldMs();
    boolean left = dropping.isDone() && now > droppedAt + inBoxes;
    // A value is freed only if its tag was retired before the last good wait began.
    allocator.sweep(now, left ? Math.max(REST_MS + inBoxes, now - droppedBefore) : FOREVER_MS);
    if (left && allocator.tags().stream().anyMatch(Tag::retired)) {
      dropping =
          settle()
              .thenAccept(
                  failures -> {
                    if (failures.isEmpty()) {
                      droppedBefore = now;
                      droppedAt = now();
                    }
                  });
    }
    return allocator.tags() != listed;
  }

  /** Sends the tags, and yields the failures of the switches at which boxes use them. */
  CompletableFuture<Map<Long, String>> settle() {
    Map<Long, CompletableFuture<Void>> installs = new HashMap<>(state.push().installs());
    installs
        .keySet()
        .retainAll(
            state.snapshot().boxes().stream()
                .filter(box -> box.alive() && box.instance().wiring().usesFlowTags())
                .flatMap(box -> Stream.of(box.in().dpid(), box.out().dpid()))
                .collect(Collectors.toSet()));
    return state.switches().installer().settle(installs);
  }

  private static Set<Tag> standing(List<Tag> tags) {
    return tags.stream()
        .filter(tag -> tag.meaning().standing() && !tag.retired())
        .collect(Collectors.toSet());
  }
}
