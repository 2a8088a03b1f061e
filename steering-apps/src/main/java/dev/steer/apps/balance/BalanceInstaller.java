package dev.steer.apps.balance;

import dev.steer.apps.archive.StateStore;
import dev.steer.apps.control.LoadView;
import dev.steer.apps.fleet.PortNames;
import dev.steer.apps.pipeline.input.Snapshot;
import dev.steer.apps.rollout.RolloutExecutor;
import dev.steer.apps.runtime.EventLog;
import dev.steer.apps.runtime.RepeatedTask;
import dev.steer.apps.state.ControllerState;
import dev.steer.apps.state.Feature;
import dev.steer.apps.state.SnapshotDraft;
import dev.steer.apps.state.StateAccess;
import dev.steer.core.network.Routes;
import dev.steer.core.network.Switch;
import dev.steer.core.statistics.FlowCount;
import dev.steer.core.statistics.PortCount;
import dev.steer.core.store.StoreException;
import dev.steer.policy.balance.Balance;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;
import java.util.concurrent.ScheduledExecutorService;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/**
 * The balancer's way to the switches. A rebalancing is a change like any other: it takes its turn
 * on the thread that makes changes, and each stage is on disk before it is sent and on every switch
 * before the next. It may stop after any stage.
 */
public final class BalanceInstaller implements Balancer.Host, Feature {

  private final StateAccess state;
  private final RolloutExecutor rollouts;
  private final Executor changes;
  private final StateStore archive;
  private final EventLog events;
  private final Balancer.Mode mode;

  /** Whether every switch is known to hold the stored stage. */
  private boolean settled;

  /** What the switches should hold. It belongs to the state thread. */
  private Balance balance;

  private volatile @Nullable LoadView load;

  public BalanceInstaller(
      StateAccess state,
      RolloutExecutor rollouts,
      Executor changes,
      StateStore archive,
      EventLog events,
      Balancer.Mode mode) {
    this.state = state;
    this.rollouts = rollouts;
    this.changes = changes;
    this.archive = archive;
    this.events = events;
    this.mode = mode;
    balance = archive.loadBalance();
  }

  public void start(ScheduledExecutorService thread) {
    RepeatedTask.repeat(
        thread, Balancer.TICK_MS, "the load cannot be balanced", new Balancer(mode, this)::tick);
  }

  @Override
  public void contribute(SnapshotDraft draft) {
    draft.balance = balance;
  }

  /** The last report of the load, if anything has a capacity. */
  public @Nullable LoadView load() {
    return load;
  }

  @Override
  public Snapshot snapshot() {
    return state.ask(ControllerState::snapshot);
  }

  @Override
  public CompletableFuture<List<FlowCount>> flowCounts(long dpid, long cookie, long mask) {
    return state.submit(it -> it.fabric().flowCounts(dpid, cookie, mask)).thenCompose(it -> it);
  }

  @Override
  public CompletableFuture<List<PortCount>> portCounts(long dpid) {
    return state.submit(it -> it.fabric().portCounts(dpid)).thenCompose(it -> it);
  }

  @Override
  public Optional<String> install(List<Balance> stages, Predicate<Snapshot> valid) {
    return CompletableFuture.supplyAsync(() -> execute(stages, valid), changes).join();
  }

  private Optional<String> execute(List<Balance> stages, Predicate<Snapshot> valid) {
    Optional<String> trouble = gather();
    if (trouble.isEmpty() && !settled) {
      trouble = send(snapshot().balance());
    }
    for (int stage = 0; stage < stages.size() && trouble.isEmpty(); stage++) {
      if (!valid.test(snapshot())) {
        return Optional.of("the network has changed since the plan was made");
      }
      try {
        archive.saveBalance(stages.get(stage));
      } catch (StoreException e) {
        return Optional.of("the store failed: " + e.getMessage());
      }
      trouble = send(stages.get(stage));
    }
    return trouble;
  }

  /**
   * A switch that forwards without its controller would keep its old paths, so it is waited for.
   * One that is out of the network altogether is cut off, and catches up when it returns.
   */
  private Optional<String> gather() {
    Snapshot snapshot = snapshot();
    PortNames names = state.ask(ControllerState::names);
    Routes routes = snapshot.routes();
    Collection<Switch> switches = snapshot.network().switches().values();
    boolean anyThere = switches.stream().anyMatch(Switch::connected);
    Map<Long, String> gone = new TreeMap<>();
    for (Switch owner : switches) {
      long dpid = owner.dpid();
      if (!snapshot.cutOff().contains(dpid)
          && !(owner.connected() && routes.reachable(dpid, dpid))) {
        if (!anyThere || !routes.hops(dpid).isEmpty()) {
          return Optional.of("switch " + names.name(dpid) + " is not connected");
        }
        gone.put(dpid, "it misses a rebalancing");
      }
    }
    rollouts.cutOff(gone);
    return Optional.empty();
  }

  private Optional<String> send(Balance stage) {
    settled = false;
    Map<Long, String> failures =
        state
            .ask(
                it -> {
                  balance = stage;
                  return it.switches().installer().settle(it.push().installs());
                })
            .join();
    settled = failures.isEmpty();
    return failures.values().stream().findFirst();
  }

  @Override
  public void report(@Nullable LoadView view) {
    load = view;
  }

  @Override
  public void note(String subject, String message) {
    events.note("balance", subject, message);
  }

  @Override
  public void warn(String subject, String message) {
    events.warn("balance", subject, message);
  }
}
