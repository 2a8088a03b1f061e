package dev.steer.apps.health;

import dev.steer.agent.check.Check;
import dev.steer.agent.check.Poller;
import dev.steer.core.Fabric;
import dev.steer.core.PacketIn;
import dev.steer.core.time.Clocks;
import dev.steer.core.time.Periodic;
import dev.steer.policy.model.Health;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.Executor;
import java.util.concurrent.Executors;
import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.ScheduledFuture;
import java.util.concurrent.TimeUnit;
import java.util.function.BiFunction;
import java.util.function.LongSupplier;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Checks every middlebox and says which are dead. Call it only on the daemon's state thread. */
public final class HealthMonitor implements AutoCloseable {
  static final long TICK_MS = 10;
  private static final Logger LOG = LoggerFactory.getLogger(HealthMonitor.class);

  private final ScheduledExecutorService loop;
  private final Listener listener;
  private final LongSupplier clock;
  private final BoxChecker.Tools tools;
  private Map<String, BoxChecker> watches = new LinkedHashMap<>();
  private @Nullable ScheduledFuture<?> ticker;
  private long lastTick;

  /** Hears of changes on the state thread, in a task of its own, so it may call the monitor. */
  public interface Listener {
    /** Some part of the verdict has changed, or whether the box holds probes for too long. */
    void changed(String box, HealthVerdict verdict);
  }

  public HealthMonitor(ScheduledExecutorService loop, Fabric fabric, Listener listener) {
    this(
        loop,
        new HealthProber(fabric::packetOut, fabric.ownFrames()),
        listener,
        () -> TimeUnit.NANOSECONDS.toMillis(System.nanoTime()),
        Executors.newCachedThreadPool(HealthMonitor::worker),
        PolledCheck::check);
  }

  HealthMonitor(
      ScheduledExecutorService loop,
      HealthProber prober,
      Listener listener,
      LongSupplier clock,
      Executor workers,
      BiFunction<Health, String, Check> checks) {
    this.loop = loop;
    this.listener = listener;
    this.clock = clock;
    this.tools =
        new BoxChecker.Tools(
            prober, checks, new Poller.Threads(this::post, workers, clock), Clocks::wall);
  }

  /**
   * Watches exactly these boxes from now on, keeping what is known of those already watched. On
   * return, {@link #verdict} reflects their ports.
   */
  public void watch(List<CheckTarget> targets) {
    long now = clock.getAsLong();
    Map<String, BoxChecker> gone = watches;
    watches = new LinkedHashMap<>();
    for (CheckTarget target : targets) {
      BoxChecker watch = gone.remove(target.name());
      if (watch == null) {
        watch = new BoxChecker(target, tools, now);
      } else {
        watch.update(target, now);
      }
      watches.put(target.name(), watch);
    }
    gone.values().forEach(BoxChecker::stop);
    if (ticker == null && !watches.isEmpty()) {
      lastTick = now;
      ticker = Periodic.schedule(loop, TICK_MS, TICK_MS, this::tick);
    } else if (ticker != null && watches.isEmpty()) {
      ticker.cancel(false);
      ticker = null;
    }
    judge(now);
  }

  /** Takes a frame from the range {@code OwnFrames#APP_PREFIX}; false if it is not a probe. */
  public boolean packetIn(PacketIn packet) {
    return tools.prober().receive(packet, clock.getAsLong());
  }

  /** Takes an agent's report; false if no such box is checked by an agent. */
  public boolean report(String name, boolean up, String cause) {
    long now = clock.getAsLong();
    noteStall(now);
    BoxChecker watch = watches.get(name);
    if (watch == null || !watch.report(up, cause, now)) {
      return false;
    }
    judge(name, watch, now);
    return true;
  }

  /** A box that is not watched is unknown, and not dead. */
  public HealthVerdict verdict(String name) {
    BoxChecker watch = watches.get(name);
    return watch == null
        ? new HealthVerdict(
            false, HealthVerdict.UNKNOWN, "none", "not checked", false, Clocks.wall())
        : watch.verdict();
  }

  /** How long probes take through a box that keeps exceeding its {@code maxHoldMs}, or else 0. */
  public long excessiveHoldMs(String name) {
    BoxChecker watch = watches.get(name);
    return watch == null ? 0 : watch.excessiveHoldMs();
  }

  @Override
  public void close() {
    watch(List.of());
  }

  private void tick() {
    long now = clock.getAsLong();
    judge(now);
    lastTick = now;
    watches.values().forEach(watch -> watch.tick(now));
    tools.prober().sendControlProbes(now);
  }

  private void judge(long now) {
    noteStall(now);
    watches.forEach((name, watch) -> judge(name, watch, now));
  }

  private void judge(String name, BoxChecker watch, long now) {
    if (watch.judge(now)) {
      HealthVerdict verdict = watch.verdict();
      post(
          () -> {
            if (watches.get(name) == watch) {
              listener.changed(name, verdict);
            }
          });
    }
  }

  /** Comes before every judgement, since any task may be the first to run after a pause. */
  private void noteStall(long now) {
    long due = lastTick + TICK_MS;
    if (now - due > TICK_MS) {
      watches.values().forEach(watch -> watch.stalled(due, now));
      lastTick = now;
    }
  }

  private void post(Runnable task) {
    try {
      loop.execute(task);
    } catch (RejectedExecutionException e) {
      LOG.debug("the daemon is stopping, so a health result was dropped");
    }
  }

  private static Thread worker(Runnable task) {
    Thread thread = new Thread(task, "health-check");
    thread.setDaemon(true);
    return thread;
  }
}
