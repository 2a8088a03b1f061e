package dev.steer.apps.state;

import dev.steer.apps.runtime.EventLog;
import dev.steer.core.Fabric;
import dev.steer.core.network.Switch;
import java.util.HashMap;
import java.util.HashSet;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.TimeUnit;
import java.util.function.LongFunction;
import java.util.stream.Collectors;

/**
 * The switches that missed a change or hold unknown flows, and their way back.
 *
 * <p>Such a switch cannot go straight to the present flows: a frame would begin by an old cached
 * flow and end by a new one. So it is first flushed, down to flows that shut its ports. Once its
 * cache has followed it is loaded, still shut, and it rejoins when its boxes have had time to
 * empty.
 */
public final class CutOffs {
  static final long RETRY_MS = 5000;

  private enum Step {
    FLUSH,
    FLUSHED,
    LOAD,
    READY
  }

  private static final class Progress {
    Step step = Step.FLUSH;
    boolean waiting;
    boolean failing;
    long flushedAt;
  }

  private final ScheduledExecutorService loop;
  private final Fabric fabric;
  private final EventLog events;
  private final Runnable changed;
  private final Map<Long, Progress> switches = new HashMap<>();

  /** Those whose ports are shut in the flows that they hold. */
  private final Set<Long> shut = new HashSet<>();

  /** Those that then failed to open them. */
  private final Set<Long> relapsed = new HashSet<>();

  CutOffs(
      ScheduledExecutorService loop,
      Fabric fabric,
      EventLog events,
      Set<Long> stored,
      Runnable changed) {
    this.loop = loop;
    this.fabric = fabric;
    this.events = events;
    this.changed = changed;
    add(stored);
  }

  Set<Long> switches() {
    return Set.copyOf(switches.keySet());
  }

  /** Those that are to hold nothing but the flows that shut their ports. */
  Set<Long> flushing() {
    return switches.entrySet().stream()
        .filter(entry -> entry.getValue().step.compareTo(Step.LOAD) < 0)
        .map(Map.Entry::getKey)
        .collect(Collectors.toUnmodifiableSet());
  }

  void add(Set<Long> more) {
    more.forEach(dpid -> switches.put(dpid, new Progress()));
  }

  /** Whether any switch is on its way back, and nothing has gone wrong with that. */
  public boolean anyCatchingUp() {
    return switches.keySet().stream().anyMatch(this::catchingUp);
  }

  /** Whether any has been flushed, and waits only for leave to be loaded. */
  boolean anyFlushed() {
    return switches.values().stream().anyMatch(progress -> progress.step == Step.FLUSHED);
  }

  /**
   * Moves switches on. Those that catch up together also rejoin together, or one would find the
   * boxes of another dead, and might bypass them.
   */
  void advance(boolean mayLoad, LongFunction<String> names) {
    boolean othersComing = false;
    for (Map.Entry<Long, Progress> entry : switches.entrySet()) {
      Progress progress = entry.getValue();
      if (progress.step == Step.FLUSHED && mayLoad) {
        progress.step = Step.LOAD;
      }
      othersComing |= progress.step != Step.READY && catchingUp(entry.getKey());
    }
    for (long dpid : othersComing ? Set.<Long>of() : switches()) {
      if (switches.getOrDefault(dpid, new Progress()).step == Step.READY && connected(dpid)) {
        switches.remove(dpid);
        events.note("switch", names.apply(dpid), "switch " + names.apply(dpid) + " has caught up");
      }
    }
  }

  /** Follows what becomes of the flows that a switch has just been sent. */
  void follow(long dpid, CompletableFuture<Void> installed, long emptyingMs) {
    Progress progress = switches.get(dpid);
    Step step = progress == null ? null : progress.step;
    installed.whenComplete(
        (done, failure) -> {
          if (failure != null) {
            failed(dpid);
          } else if (progress == null) {
            shut.remove(dpid);
            relapsed.remove(dpid);
          } else {
            shut.add(dpid);
            if (step == progress.step && step == Step.FLUSH && !progress.waiting) {
              awaitCache(dpid, progress);
            } else if (step == progress.step && step == Step.LOAD) {
              awaitEmptyBoxes(progress, emptyingMs + (relapsed.contains(dpid) ? RETRY_MS : 0));
            }
          }
        });
  }

  private void awaitCache(long dpid, Progress progress) {
    progress.waiting = true;
    fabric
        .cacheCaughtUp(dpid)
        .whenComplete(
            (done, failure) -> {
              progress.waiting = false;
              progress.failing = failure != null;
              if (failure == null) {
                progress.step = Step.FLUSHED;
                progress.flushedAt = System.nanoTime();
              }
              changed.run();
            });
  }

  private void awaitEmptyBoxes(Progress progress, long millis) {
    progress.failing = false;
    if (progress.waiting) {
      return;
    }
    progress.waiting = true;
    loop.schedule(
        () -> {
          progress.waiting = false;
          if (!progress.failing) {
            progress.step = Step.READY;
            changed.run();
          }
        },
        progress.flushedAt + TimeUnit.MILLISECONDS.toNanos(millis) - System.nanoTime(),
        TimeUnit.NANOSECONDS);
  }

  /** If a failure leaves a switch's ports shut, nothing may be sent its way. */
  private void failed(long dpid) {
    Progress progress = switches.get(dpid);
    if (progress == null) {
      if (shut.contains(dpid)) {
        add(Set.of(dpid));
        relapsed.add(dpid);
        changed.run();
      }
    } else if (!connected(dpid)) {
      add(Set.of(dpid));
    } else if (!progress.failing) {
      progress.failing = true;
      progress.step = progress.step == Step.READY ? Step.LOAD : progress.step;
      changed.run();
    }
  }

  private boolean catchingUp(long dpid) {
    Progress progress = switches.get(dpid);
    return progress != null && !progress.failing && !relapsed.contains(dpid) && connected(dpid);
  }

  private boolean connected(long dpid) {
    Switch owner = fabric.network().switches().get(dpid);
    return owner != null && owner.connected();
  }
}
