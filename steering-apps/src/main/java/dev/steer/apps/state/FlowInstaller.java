package dev.steer.apps.state;

import com.google.common.collect.Maps;
import com.google.common.collect.Sets;
import dev.steer.apps.pipeline.Pipeline;
import dev.steer.apps.pipeline.input.Snapshot;
import dev.steer.apps.runtime.Failures;
import dev.steer.core.Fabric;
import dev.steer.core.flow.FlowTable;
import dev.steer.core.network.Switch;
import java.time.Duration;
import java.util.HashMap;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;

/** Sends each snapshot's flows to the switches, and notes what they confirm. */
public final class FlowInstaller {
  private final Executor loop;
  private final Fabric fabric;
  private final CutOffs cutOffs;
  private final Duration cacheLag;
  private final Pipeline pipeline = new Pipeline();
  private final Map<Long, String> refusals = new TreeMap<>();
  private Map<Long, FlowTable> tables = Map.of();

  /**
   * What became of some flows.
   *
   * @param failures why each switch that has not confirmed them has not
   * @param committedAt the {@link System#nanoTime} at which the last switch took them
   */
  public record Confirmation(Map<Long, String> failures, long committedAt) {}

  FlowInstaller(Executor loop, Fabric fabric, CutOffs cutOffs, Duration cacheLag) {
    this.loop = loop;
    this.fabric = fabric;
    this.cutOffs = cutOffs;
    this.cacheLag = cacheLag;
  }

  /** By switch, a future that completes once it holds these flows or later ones. */
  Map<Long, CompletableFuture<Void>> install(Snapshot snapshot, Set<Long> leftAlone) {
    long emptyingMs = cacheLag.toMillis() + snapshot.deployment().current().longestHoldMs();
    tables = pipeline.render(snapshot);
    refusals.keySet().retainAll(Sets.difference(tables.keySet(), leftAlone));
    Map<Long, CompletableFuture<Void>> installs = new HashMap<>();
    tables.forEach(
        (dpid, table) -> {
          if (leftAlone.contains(dpid)) {
            fabric.leaveAlone(dpid);
            return;
          }
          CompletableFuture<Void> installed = fabric.install(dpid, table);
          installs.put(dpid, installed);
          installed.whenComplete((done, failure) -> noteRefusal(dpid, failure));
          cutOffs.follow(dpid, installed, emptyingMs);
        });
    return installs;
  }

  /**
   * Completes once each switch has taken its flows and shown that its cache has caught up, or has
   * failed to. One that was already away, and is known to hold them, has not failed.
   */
  public CompletableFuture<Confirmation> confirm(Map<Long, CompletableFuture<Void>> installs) {
    Map<Long, String> failures = new TreeMap<>();
    long[] committedAt = {System.nanoTime()};
    CompletableFuture<?>[] waits =
        installs.entrySet().stream()
            .filter(install -> !needless(install.getKey(), install.getValue()))
            .map(
                install ->
                    install
                        .getValue()
                        .thenCompose(
                            done -> {
                              committedAt[0] = System.nanoTime();
                              return fabric.cacheCaughtUp(install.getKey());
                            })
                        .exceptionally(
                            failure -> {
                              failures.put(install.getKey(), Failures.cause(failure));
                              return null;
                            }))
            .toArray(CompletableFuture<?>[]::new);
    return CompletableFuture.allOf(waits)
        .thenApply(done -> new Confirmation(failures, committedAt[0]));
  }

  private boolean needless(long dpid, CompletableFuture<Void> installed) {
    return installed.isCompletedExceptionally() && !connected(dpid) && holds(dpid, table(dpid));
  }

  /** Confirms flows and caches, in no less than the least cache lag. Yields the failures. */
  public CompletableFuture<Map<Long, String>> settle(Map<Long, CompletableFuture<Void>> installs) {
    return confirm(installs)
        .thenCompose(
            confirmed ->
                CompletableFuture.supplyAsync(
                    confirmed::failures,
                    CompletableFuture.delayedExecutor(
                        confirmed.committedAt + cacheLag.toNanos() - System.nanoTime(),
                        TimeUnit.NANOSECONDS,
                        loop)));
  }

  /** What each switch should hold. The map is never changed. */
  public Map<Long, FlowTable> tables() {
    return tables;
  }

  public FlowTable table(long dpid) {
    return tables.getOrDefault(dpid, FlowTable.EMPTY);
  }

  /**
   * Whether a switch has confirmed flows that give every frame the chain that these would. It may
   * lack the drops of reactions, which are no part of a version.
   */
  public boolean holds(long dpid, FlowTable wanted) {
    return fabric
        .confirmed(dpid)
        .filter(held -> Pipeline.steerAlike(withoutDrops(held), withoutDrops(wanted)))
        .isPresent();
  }

  private static FlowTable withoutDrops(FlowTable table) {
    return new FlowTable(
        Maps.filterKeys(table.sections(), name -> !name.equals("blocks")), table.meters());
  }

  /** Why each connected switch that lacks its flows does. */
  public Map<Long, String> refusals() {
    return refusals;
  }

  /** The switches that are known not to follow their flows, or that cannot be asked. */
  Set<Long> behind() {
    Set<Long> behind = new TreeSet<>(refusals.keySet());
    tables.forEach(
        (dpid, table) -> {
          if (connected(dpid)
              ? fabric.cacheStalled(dpid)
              : fabric.confirmed(dpid).filter(held -> Pipeline.steerAlike(held, table)).isEmpty()) {
            behind.add(dpid);
          }
        });
    return behind;
  }

  private void noteRefusal(long dpid, @Nullable Throwable failure) {
    refusals.remove(dpid);
    if (failure != null && connected(dpid)) {
      refusals.put(dpid, Failures.cause(failure));
    }
  }

  private boolean connected(long dpid) {
    Switch owner = fabric.network().switches().get(dpid);
    return owner != null && owner.connected();
  }
}
