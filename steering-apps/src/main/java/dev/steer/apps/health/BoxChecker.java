package dev.steer.apps.health;

import dev.steer.agent.check.Check;
import dev.steer.agent.check.Poller;
import dev.steer.core.network.Endpoint;
import dev.steer.policy.model.Health;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Objects;
import java.util.function.BiFunction;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** Runs one box's checks and weighs their evidence into a verdict. */
final class BoxChecker {
  static final String WAS_DEAD = "it was down when the daemon last ran";
  private static final String UNCHECKED = "waiting for the first check";
  private static final long STEADY_CAUSE_MS = 1000;
  private static final long NEVER = Long.MIN_VALUE;

  private final Tools tools;
  private final FlapDamping damper = new FlapDamping();
  private final List<CheckSource> evidence = new ArrayList<>();
  private final List<WireCheck> wires = new ArrayList<>();
  private CheckTarget box;
  private @Nullable AgentReports agent;
  private @Nullable String unusable;
  private List<Endpoint> lastPorts = List.of();
  private boolean crossedForward;
  private boolean crossedBack;
  private boolean dead;
  private String causeOfDeath = WAS_DEAD;
  private String latestFailure = "";
  private long latestFailureSince;
  private long wellSince = NEVER;
  private boolean slow;
  private HealthVerdict verdict;

  /**
   * What all watches share.
   *
   * @param checks makes the check that asks the box at an address
   */
  record Tools(
      HealthProber prober,
      BiFunction<Health, String, Check> checks,
      Poller.Threads threads,
      Supplier<Instant> wallClock) {}

  BoxChecker(CheckTarget box, Tools tools, long now) {
    this.tools = tools;
    this.box = box;
    this.dead = box.wasDead();
    this.crossedForward = box.wireSeen();
    this.crossedBack = box.wireSeen();
    this.agent = box.checkedByAgent() ? new AgentReports(now, dead && asksTheBox()) : null;
    this.verdict =
        new HealthVerdict(
            dead, HealthVerdict.UNKNOWN, "", UNCHECKED, box.wireSeen(), tools.wallClock().get());
    start();
  }

  HealthVerdict verdict() {
    return verdict;
  }

  void update(CheckTarget next, long now) {
    if (sameChecks(box, next)) {
      return;
    }
    stop();
    if (next.health().check() != box.health().check()) {
      forgetCrossings();
    }
    if (next.checkedByAgent() != box.checkedByAgent()) {
      agent = next.checkedByAgent() ? new AgentReports(now, false) : null;
    }
    box = next;
    start();
  }

  /** Returns false if the box is not checked by an agent. */
  boolean report(boolean up, String cause, long now) {
    if (agent != null) {
      agent.report(up, cause, now);
    }
    return agent != null;
  }

  void tick(long now) {
    evidence.forEach(source -> source.tick(now));
  }

  void stalled(long from, long to) {
    evidence.forEach(source -> source.stalled(from, to));
    if (agent != null) {
      agent.stalled(from, to);
    }
  }

  void stop() {
    noteCrossings();
    wires.forEach(WireCheck::close);
    wires.clear();
    evidence.clear();
    unusable = null;
    wellSince = NEVER;
  }

  long excessiveHoldMs() {
    long longest = 0;
    for (WireCheck wire : wires) {
      longest = Math.max(longest, wire.excessiveHoldMs());
    }
    return longest;
  }

  /** Weighs the evidence afresh, and returns whether the verdict or the box's slowness changed. */
  boolean judge(long now) {
    boolean wasSlow = slow;
    slow = excessiveHoldMs() > 0;
    return weigh(now) || slow != wasSlow;
  }

  private boolean weigh(long now) {
    noteCrossings();
    if (kind() == Health.Check.NONE && agent == null) {
      dead = false;
      return conclude(HealthVerdict.UNKNOWN, "not checked");
    }
    if (!box.switchesConnected()) {
      boolean found = box.in() != null && box.out() != null;
      return conclude(
          HealthVerdict.UNKNOWN,
          found ? "its switch is not connected" : "its switch or port is absent");
    }
    if (lastPorts.isEmpty()) {
      return conclude(HealthVerdict.UNKNOWN, "its port has not appeared");
    }
    String failure = failure(now);
    if (failure != null) {
      die(failure, now);
      return conclude(HealthVerdict.DOWN, causeOfDeath);
    }
    if (dead && !recovers(now)) {
      if (agent != null && agent.silent(now) && agent.failure() != null) {
        return conclude(
            HealthVerdict.UNKNOWN, "the agent is silent; before that, " + agent.failure());
      }
      return conclude(HealthVerdict.DOWN, causeOfDeath + holdNote());
    }
    dead = false;
    return concludeAlive(now);
  }

  /** A dead box's cause changes only to one that lasts, since each change is an event. */
  private void die(String failure, long now) {
    if (!failure.equals(latestFailure)) {
      latestFailure = failure;
      latestFailureSince = now;
    }
    if (!dead || causeOfDeath.equals(WAS_DEAD) || now - latestFailureSince >= STEADY_CAUSE_MS) {
      causeOfDeath = failure;
    }
    if (!dead) {
      damper.died(now);
    }
    dead = true;
    wellSince = NEVER;
  }

  private boolean concludeAlive(long now) {
    if (agent != null && !agent.current(now)) {
      return conclude(HealthVerdict.UNKNOWN, agent.silent(now) ? "the agent is silent" : UNCHECKED);
    }
    if (unusable != null) {
      return conclude(HealthVerdict.UNKNOWN, unusable);
    }
    if (!evidence.stream().allMatch(CheckSource::answered)) {
      return conclude(HealthVerdict.UNKNOWN, UNCHECKED);
    }
    if (kind() == Health.Check.AUTO && !(crossedForward && crossedBack)) {
      return conclude(
          HealthVerdict.UP,
          crossedForward || crossedBack
              ? "probes have crossed the box in one direction only"
              : "only link-checked: no probe has crossed the box");
    }
    return conclude(
        HealthVerdict.UP, kind() == Health.Check.LINK ? "its ports are up" : "checks pass");
  }

  private @Nullable String failure(long now) {
    if (kind() != Health.Check.NONE && !linked()) {
      return box.in() == null || box.out() == null
          ? "link: a port is gone"
          : "link: a port is down";
    }
    if (agent != null && agent.current(now) && agent.failure() != null) {
      return agent.failure();
    }
    List<String> failures =
        evidence.stream().map(source -> source.failure(now)).filter(Objects::nonNull).toList();
    if (failures.size() > 1) {
      return "wire: probes do not cross the box in either direction";
    }
    return failures.isEmpty() ? null : failures.get(0);
  }

  /** Whether every check has passed for the whole of the hold-down. */
  private boolean recovers(long now) {
    boolean agentAllows =
        agent == null || (agent.failure() == null && (agent.current(now) || agent.silent(now)));
    if (!agentAllows || !evidence.stream().allMatch(source -> source.recovered(now))) {
      wellSince = NEVER;
      return false;
    }
    if (wellSince == NEVER) {
      wellSince = now;
    }
    return now - wellSince >= damper.holdMs();
  }

  private String holdNote() {
    long seconds = damper.holdMs() / 1000;
    return wellSince == NEVER || seconds < 2
        ? ""
        : "; it passes again, but keeps failing, so it is held down for " + seconds + " s";
  }

  private boolean conclude(String state, String cause) {
    Instant since = state.equals(verdict.state()) ? verdict.since() : tools.wallClock().get();
    HealthVerdict before = verdict;
    verdict =
        new HealthVerdict(dead, state, checkInUse(), cause, crossedForward && crossedBack, since);
    return !verdict.equals(before);
  }

  private String checkInUse() {
    if (agent != null && (asksTheBox() || kind() == Health.Check.NONE)) {
      return "agent";
    }
    String own = kind().name().toLowerCase(Locale.ROOT);
    if (kind() == Health.Check.AUTO) {
      own = crossedForward || crossedBack ? "link+wire" : "link";
    }
    return agent == null ? own : own + "+agent";
  }

  /** Starts from no evidence, since what was seen before a port or switch came back is stale. */
  private void start() {
    Endpoint in = box.in();
    Endpoint out = box.out();
    if (in == null || out == null) {
      return;
    }
    if (!lastPorts.isEmpty() && !lastPorts.equals(List.of(in, out))) {
      forgetCrossings();
    }
    lastPorts = List.of(in, out);
    if (!box.switchesConnected() || !box.portsUp()) {
      return;
    }
    boolean wire = kind() == Health.Check.WIRE;
    if (wire || kind() == Health.Check.AUTO) {
      String forward = in.equals(out) ? "" : " from in to out";
      wires.add(new WireCheck(tools.prober(), in, out, box, forward, wire || crossedForward));
      if (!in.equals(out)) {
        wires.add(
            new WireCheck(tools.prober(), out, in, box, " from out to in", wire || crossedBack));
      }
      evidence.addAll(wires);
    } else if (asksTheBox() && agent == null) {
      startAsking(in, out);
    }
  }

  private void startAsking(Endpoint in, Endpoint out) {
    Health health = box.health();
    if (box.ip() == null) {
      unusable = "only link-checked: the box has no ip to ask";
      return;
    }
    try {
      Check check = tools.checks().apply(health, box.ip());
      Poller poller = new Poller(check, health.intervalMs(), health.misses(), tools.threads());
      evidence.add(new PolledCheck(health, poller, tools.prober(), in, out));
    } catch (IllegalArgumentException e) {
      unusable = "only link-checked: " + e.getMessage();
    }
  }

  private void noteCrossings() {
    if (!wires.isEmpty()) {
      crossedForward |= wires.get(0).crossed();
      crossedBack |= wires.get(wires.size() - 1).crossed();
    }
  }

  private void forgetCrossings() {
    crossedForward = false;
    crossedBack = false;
  }

  private boolean linked() {
    return box.portsUp() && box.in() != null && box.out() != null;
  }

  private Health.Check kind() {
    return box.health().check();
  }

  private boolean asksTheBox() {
    return kind().asksTheBox();
  }

  private static boolean sameChecks(CheckTarget a, CheckTarget b) {
    return a.health().equals(b.health())
        && Objects.equals(a.in(), b.in())
        && Objects.equals(a.out(), b.out())
        && a.portsUp() == b.portsUp()
        && a.switchesConnected() == b.switchesConnected()
        && Objects.equals(a.ip(), b.ip())
        && a.checkedByAgent() == b.checkedByAgent()
        && a.maxHoldMs() == b.maxHoldMs();
  }
}
