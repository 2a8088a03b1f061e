package dev.steer.apps.balance;

import dev.steer.apps.control.LoadView;
import dev.steer.apps.pipeline.counters.DemandCounterFlows;
import dev.steer.apps.pipeline.input.Snapshot;
import dev.steer.core.network.Endpoint;
import dev.steer.core.network.Switch;
import dev.steer.core.statistics.FlowCount;
import dev.steer.core.statistics.PortCount;
import dev.steer.policy.balance.Balance;
import dev.steer.policy.balance.BucketRouting;
import dev.steer.policy.balance.RateEstimate;
import dev.steer.policy.balance.RebalanceEffect;
import dev.steer.policy.balance.RebalanceTrigger;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.TreeMap;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.concurrent.TimeUnit;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/**
 * Watches the load, and rebalances if it may. It has a thread of its own, so that planning delays
 * neither a failover nor a change of policy.
 */
public final class Balancer {
  /** How often {@link #tick} should run, and so how soon a failure is rerouted around. */
  public static final long TICK_MS = 100;

  private static final double SAMPLE_SECONDS = 1;
  private static final long ANSWER_SECONDS = 3;

  private final Mode mode;
  private final Host host;
  private final long started = System.nanoTime();
  private @Nullable Watch watch;
  private boolean warned;
  private double nextSample;
  private @Nullable CapacityGraphBuilder survey;
  private @Nullable BucketRouting routing;
  private Balance held = Balance.NONE;
  private LoadView.@Nullable Rerouting lastChange;
  private @Nullable String waiting;

  /** What {@code --balance} chooses. */
  public enum Mode {
    STATIC,
    LOAD;

    @Override
    public String toString() {
      return name().toLowerCase(Locale.ROOT);
    }
  }

  /** The daemon, as the balancer needs it. Each call may block. */
  public interface Host {
    Snapshot snapshot();

    CompletableFuture<List<FlowCount>> flowCounts(long dpid, long cookie, long mask);

    CompletableFuture<List<PortCount>> portCounts(long dpid);

    /**
     * Takes the switches through these stages while {@code valid} holds, or says why it has not.
     */
    Optional<String> install(List<Balance> stages, Predicate<Snapshot> valid);

    void report(@Nullable LoadView view);

    void note(String subject, String message);

    void warn(String subject, String message);
  }

  /** What is known of the load for as long as the switches have been counting. */
  private record Watch(
      RateSampler meters, RebalanceTrigger governor, RateEstimate<Endpoint> sent) {}

  public Balancer(Mode mode, Host host) {
    this.mode = mode;
    this.host = host;
  }

  public void tick() {
    Snapshot snapshot = host.snapshot();
    if (snapshot.deployment().rollout() != null) {
      return;
    }
    boolean counted = DemandCounterFlows.counted(snapshot);
    boolean due = now() >= nextSample;
    if (due) {
      nextSample = now() + SAMPLE_SECONDS;
    }
    if (due && (mode == Mode.STATIC || !counted) && !snapshot.balance().equals(Balance.NONE)) {
      BucketRouting left = read(snapshot);
      if (install(left, BucketRouting.of(left.graph(), Balance.NONE))) {
        host.note("idle", "weights and shortest paths are back in force");
      }
      snapshot = host.snapshot();
    }
    if (!counted) {
      stopWatching(snapshot);
    } else if (snapshot.deployment().rollout() == null) {
      if (watch == null) {
        watch = new Watch(new RateSampler(), new RebalanceTrigger(), new RateEstimate<>());
      }
      look(watch, snapshot, due);
    }
  }

  private void stopWatching(Snapshot snapshot) {
    if (watch != null) {
      watch = null;
      warned = false;
      host.report(null);
    }
    if (mode == Mode.LOAD && !warned && snapshot.deployment().current().version() > 0) {
      warned = true;
      host.warn(
          "capacity", "--balance load has nothing to go by; give links or middleboxes their mbps");
    }
  }

  private void look(Watch watched, Snapshot snapshot, boolean due) {
    RebalanceTrigger governor = watched.governor;
    BucketRouting installed = read(snapshot);
    boolean failed = governor.see(installed);
    if (due && !failed) {
      readings(snapshot)
          .map(readings -> watched.meters.rates(snapshot, readings))
          .ifPresent(
              rates -> {
                governor.sample(rates.demands(), now());
                watched.sent.add(rates.sent());
              });
    }
    if (due || failed) {
      if (mode == Mode.LOAD) {
        waiting = null;
        governor.advise(now()).ifPresent(advice -> follow(governor, advice, installed));
      }
      LoadViews reports = new LoadViews(Objects.requireNonNull(survey), watched.sent.steady());
      host.report(
          reports.view(mode, Objects.requireNonNull(routing), governor, lastChange, waiting));
    }
  }

  /** What the switches do. It stays the same object until that changes. */
  private BucketRouting read(Snapshot snapshot) {
    if (survey == null || !survey.holdsFor(snapshot)) {
      survey = new CapacityGraphBuilder(snapshot);
    }
    if (routing == null || !routing.graph().sameAs(survey.graph()) || held != snapshot.balance()) {
      held = snapshot.balance();
      routing = BucketRouting.of(survey.graph(), held);
    }
    return routing;
  }

  /** Nothing if a switch that carries traffic is silent, which would pass for a fall in demand. */
  private Optional<Map<Long, RateSampler.Reading>> readings(Snapshot snapshot) {
    Map<Long, CompletableFuture<RateSampler.Reading>> asked = new TreeMap<>();
    for (Switch owner : snapshot.network().switches().values()) {
      long dpid = owner.dpid();
      if (owner.connected() && snapshot.routes().reachable(dpid, dpid)) {
        asked.put(
            dpid,
            host.flowCounts(dpid, DemandCounterFlows.COOKIE, DemandCounterFlows.COOKIE_MASK)
                .thenCombine(
                    host.portCounts(dpid),
                    (flows, ports) -> new RateSampler.Reading(System.nanoTime(), flows, ports))
                .orTimeout(ANSWER_SECONDS, TimeUnit.SECONDS));
      }
    }
    try {
      Map<Long, RateSampler.Reading> readings = new TreeMap<>();
      asked.forEach((dpid, reading) -> readings.put(dpid, reading.join()));
      return Optional.of(readings);
    } catch (CompletionException unanswered) {
      return Optional.empty();
    }
  }

  private void follow(
      RebalanceTrigger governor, RebalanceTrigger.Advice advice, BucketRouting installed) {
    if (!advice.target().balance().equals(installed.balance())
        && !install(installed, advice.target())) {
      return;
    }
    governor.followed(advice, now());
    routing = advice.target();
    RebalanceEffect done = advice.outcome();
    if (done.moved() > 0 || advice.cause() == RebalanceTrigger.Cause.IDLE) {
      lastChange = LoadViews.change(advice, installed, done);
      host.note(lastChange.cause(), LoadViews.describe(lastChange));
    }
  }

  private boolean install(BucketRouting from, BucketRouting to) {
    CapacityGraphBuilder planned = Objects.requireNonNull(survey);
    Predicate<Snapshot> valid =
        it ->
            it.deployment().rollout() == null
                && (planned.holdsFor(it)
                    || new CapacityGraphBuilder(it).graph().sameAs(from.graph()));
    waiting = host.install(from.stagesTo(to), valid).orElse(null);
    return waiting == null;
  }

  private double now() {
    return (System.nanoTime() - started) / 1e9;
  }
}
