package dev.steer.apps.daemon;

import com.google.common.util.concurrent.MoreExecutors;
import dev.steer.apps.archive.EventIds;
import dev.steer.apps.archive.StateStore;
import dev.steer.apps.balance.BalanceInstaller;
import dev.steer.apps.balance.Balancer;
import dev.steer.apps.control.Control;
import dev.steer.apps.flowtags.TagHandler;
import dev.steer.apps.flowtags.TagLifecycle;
import dev.steer.apps.fragments.FragmentRelay;
import dev.steer.apps.health.AgentReportHandler;
import dev.steer.apps.health.InstanceHealth;
import dev.steer.apps.health.UnservedHops;
import dev.steer.apps.pipeline.ZoneRange;
import dev.steer.apps.pipeline.encap.Encap;
import dev.steer.apps.reactions.ReactionExecutor;
import dev.steer.apps.reactions.ReactionState;
import dev.steer.apps.reactions.ReactionStore;
import dev.steer.apps.rollout.ChangeHandler;
import dev.steer.apps.rollout.ChangeQueue;
import dev.steer.apps.rollout.HostMoveDetector;
import dev.steer.apps.rollout.RolloutExecutor;
import dev.steer.apps.runtime.EventLog;
import dev.steer.apps.runtime.Failures;
import dev.steer.apps.runtime.Threads;
import dev.steer.apps.state.ControllerState;
import dev.steer.apps.state.StateAccess;
import dev.steer.apps.telemetry.LinkWarnings;
import dev.steer.apps.telemetry.StatusViews;
import dev.steer.apps.telemetry.Telemetry;
import dev.steer.core.connection.SwitchListener;
import dev.steer.core.store.Store;
import dev.steer.core.store.StoreException;
import java.io.IOException;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CompletionException;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.TimeUnit;

/** The controller, put together and running. */
public final class Daemon implements AutoCloseable {
  private static final long STOP_SECONDS = 5;

  private final ScheduledExecutorService loop = Threads.named("state", 1);
  private final ScheduledExecutorService changes = Threads.named("changes", 1);
  private final ScheduledExecutorService balancing = Threads.named("balance", 1);
  private final ExecutorService disk = Threads.named("disk", 1);
  private final ExecutorService readers = Threads.named("reader", 2);
  private final EventLog events;
  private final StateAccess state;
  private final RolloutExecutor rollouts;
  private final BalanceInstaller balance;
  private final Control control;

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
    StateStore stored = new StateStore(store);
    ControllerState controller =
        new ControllerState(
            loop,
            disk,
            store,
            stored,
            events,
            new ControllerState.Settings(
                settings.openflow(), settings.encap(), settings.cacheLag(), settings.zones()));
    state = new StateAccess(loop, controller);
    ChangeQueue queue = new ChangeQueue(changes);

    InstanceHealth health = new InstanceHealth(loop, controller, events);
    TagLifecycle tags = new TagLifecycle(controller, stored, disk, settings.openflow().shared());
    ReactionState reactions =
        new ReactionState(
            new ReactionStore(store), disk, events, controller.snapshot().deployment().inForce());
    rollouts = new RolloutExecutor(state, health, stored, events, settings.cacheLag());
    ReactionExecutor alerts = new ReactionExecutor(state, reactions, rollouts, queue::urgent);
    balance =
        new BalanceInstaller(state, rollouts, queue::ordinary, stored, events, settings.balance());
    LinkWarnings links = new LinkWarnings(loop, controller, events);
    StatusViews views = new StatusViews(controller, health, reactions, balance::load, links);
    Telemetry telemetry = new Telemetry(state, views, readers, stored, events);
    controller.add(
        new FragmentRelay(controller.fabric()::packetOut),
        health,
        new UnservedHops(events),
        tags,
        alerts,
        balance,
        new HostMoveDetector(rollouts::withdrawEntriesSoon),
        links,
        telemetry);

    control =
        new DaemonControl(
            telemetry,
            new ChangeHandler(state, rollouts, queue, readers, stored),
            new AgentReportHandler(state, health),
            alerts,
            new TagHandler(state, tags),
            events);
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
    state.run(ControllerState::start);
    rollouts.start(changes);
    balance.start(balancing);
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
}
