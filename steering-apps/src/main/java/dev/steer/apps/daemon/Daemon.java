package dev.steer.apps.daemon;

import com.google.common.util.concurrent.Futures;
import com.google.common.util.concurrent.MoreExecutors;
import com.google.common.util.concurrent.ThreadFactoryBuilder;
import dev.steer.apps.archive.EventIds;
import dev.steer.apps.archive.StateStore;
import dev.steer.apps.balance.BalanceInstaller;
import dev.steer.apps.balance.Balancer;
import dev.steer.apps.control.Control;
import dev.steer.apps.pipeline.ZoneRange;
import dev.steer.apps.pipeline.encap.Encap;
import dev.steer.apps.reactions.ReactionExecutor;
import dev.steer.apps.rollout.ChangeQueue;
import dev.steer.apps.rollout.RolloutExecutor;
import dev.steer.apps.runtime.EventLog;
import dev.steer.apps.runtime.Failures;
import dev.steer.apps.runtime.RepeatedTask;
import dev.steer.apps.state.ControllerState;
import dev.steer.apps.state.StateAccess;
import dev.steer.apps.telemetry.Telemetry;
import dev.steer.core.connection.SwitchListener;
import dev.steer.core.store.Store;
import dev.steer.core.store.StoreException;
import dev.steer.core.time.Periodic;
import java.io.IOException;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CompletionException;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Future;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.ScheduledThreadPoolExecutor;
import java.util.concurrent.ThreadFactory;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicBoolean;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** The controller, put together and running. */
public final class Daemon implements AutoCloseable {
  private static final Logger LOG = LoggerFactory.getLogger(Daemon.class);
  private static final long UPKEEP_MS = 200;
  private static final long STOP_SECONDS = 5;

  private final ScheduledExecutorService loop = threads("state", 1);
  private final ScheduledExecutorService changes = threads("changes", 1);
  private final ScheduledExecutorService balancing = threads("balance", 1);
  private final ExecutorService disk = threads("disk", 1);
  private final ExecutorService readers = threads("reader", 2);
  private final AtomicBoolean refreshDue = new AtomicBoolean();

  private final EventLog events;
  private final StateAccess state;
  private final RolloutExecutor conductor;
  private final Telemetry observatory;
  private final ReactionExecutor responder;
  private final Control control;
  private final BalanceInstaller rebalancing;

  /**
   * How to run.
   *
   * @param cacheLag the least time that a switch's datapath cache is given to follow its tables
   */
  public record Settings(
      SwitchListener openflow,
      Encap encap,
      Duration cacheLag,
      Balancer.Mode balance,
      ZoneRange zones) {
    /** With every conntrack zone. */
    public Settings(
        SwitchListener openflow, Encap encap, Duration cacheLag, Balancer.Mode balance) {
      this(openflow, encap, cacheLag, balance, ZoneRange.ALL);
    }
  }

  /** It takes no switches until it is started. */
  Daemon(Store store, Settings settings, EventLog events) {
    this.events = events;
    StateStore archive = new StateStore(store);

    state =
        new StateAccess(loop, new ControllerState(loop, disk, store, archive, events, settings));
    conductor = new RolloutExecutor(state, archive, events, settings.cacheLag());
    ChangeQueue queue = new ChangeQueue(changes);
    rebalancing =
        new BalanceInstaller(state, conductor, queue::ordinary, archive, events, settings);
    observatory = new Telemetry(state, readers, events);
    responder = new ReactionExecutor(state, conductor, queue::urgent);
    control =
        new DaemonControl(
            observatory, state, conductor, responder, queue, readers, archive, events);
  }

  /**
   * Takes charge of the switches. The store and the listener stay the caller's to close. A
   * failure's message is written for the user.
   */
  public static Daemon start(Store store, Settings settings) throws IOException {
    Daemon daemon = null;
    try {
      EventIds ids = new EventIds(store);
      daemon = new Daemon(store, settings, new EventLog(ids.first()));
      daemon.listen();
      ids.save();
      return daemon;
    } catch (StoreException | CompletionException e) {
      if (daemon != null) {
        daemon.close();
      }
      throw new IOException(Failures.cause(e), e);
    }
  }

  private void listen() {
    state.run(steering -> steering.start(() -> refreshDue.set(true)));
    long readEveryMs = TimeUnit.SECONDS.toMillis(Telemetry.READ_EVERY_SECONDS);
    Periodic.schedule(loop, readEveryMs, readEveryMs, observatory::counters);
    responder.start(loop);
    RepeatedTask.repeat(changes, UPKEEP_MS, "a change cannot go on", this::upkeep);
    rebalancing.start(balancing);
  }

  /** The changes that nobody asks for. One that fails is tried again. */
  private void upkeep() {
    conductor.recover();
    conductor.expireKeep();
    if (refreshDue.getAndSet(false)) {
      try {
        conductor.refresh();
      } catch (RuntimeException e) {
        refreshDue.set(true);
        throw e;
      }
    }
  }

  /** Works out every switch's flows. */
  void render() {
    state.run(ControllerState::push);
  }

  public EventLog events() {
    return events;
  }

  public Control control() {
    return control;
  }

  /** Lets a change that is under way end first. The switches keep their flows. */
  @Override
  public void close() {
    balancing.shutdown();
    MoreExecutors.shutdownAndAwaitTermination(changes, STOP_SECONDS, TimeUnit.SECONDS);
    state.run(ControllerState::close);
    for (ExecutorService threads : List.of(loop, readers, disk)) {
      MoreExecutors.shutdownAndAwaitTermination(threads, STOP_SECONDS, TimeUnit.SECONDS);
    }
  }

  /** An executor that logs what a task throws, which would otherwise vanish into its future. */
  private static ScheduledExecutorService threads(String name, int count) {
    ThreadFactory factory =
        new ThreadFactoryBuilder().setNameFormat("steer-" + name + "-%d").setDaemon(true).build();
    ScheduledThreadPoolExecutor executor =
        new ScheduledThreadPoolExecutor(count, factory) {
          @Override
          protected void afterExecute(Runnable task, @Nullable Throwable thrown) {
            if (task instanceof Future<?> future && future.isDone() && !future.isCancelled()) {
              try {
                Futures.getDone(future);
              } catch (ExecutionException e) {
                LOG.error("unexpected failure on the {} thread", name, e.getCause());
              }
            }
          }
        };
    executor.setExecuteExistingDelayedTasksAfterShutdownPolicy(false);
    executor.setRemoveOnCancelPolicy(true);
    return executor;
  }
}
