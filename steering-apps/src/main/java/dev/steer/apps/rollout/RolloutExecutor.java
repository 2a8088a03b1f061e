package dev.steer.apps.rollout;

import dev.steer.apps.archive.StateStore;
import dev.steer.apps.control.ChangeOptions;
import dev.steer.apps.control.Control;
import dev.steer.apps.control.Edit;
import dev.steer.apps.control.Refusal;
import dev.steer.apps.deployment.Deployment;
import dev.steer.apps.deployment.Phase;
import dev.steer.apps.fleet.Fleet;
import dev.steer.apps.fleet.PortNames;
import dev.steer.apps.health.InstanceHealth;
import dev.steer.apps.pipeline.PolicyFlows;
import dev.steer.apps.pipeline.input.PolicyProgram;
import dev.steer.apps.pipeline.input.Snapshot;
import dev.steer.apps.runtime.EventLog;
import dev.steer.apps.runtime.Failures;
import dev.steer.apps.runtime.RepeatedTask;
import dev.steer.apps.state.ControllerState;
import dev.steer.apps.state.StateAccess;
import dev.steer.apps.state.SwitchWarnings;
import dev.steer.core.network.Switch;
import dev.steer.core.time.Clocks;
import dev.steer.policy.model.Finding;
import dev.steer.policy.model.Names;
import dev.steer.policy.reaction.Diversion;
import java.security.SecureRandom;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.OptionalLong;
import java.util.Set;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Takes the switches through the stages of a change. It has a thread of its own, so changes run one
 * at a time and their waits hold up nothing else. Each stage is on disk before it is sent.
 */
public final class RolloutExecutor {
  private static final long UPKEEP_MS = 200;
  private static final Duration KEEP_GRACE = Duration.ofSeconds(60);

  private static final Duration LONGEST_CATCH_UP = Duration.ofSeconds(60);
  private static final Duration POLL = Duration.ofMillis(20);

  /**
   * The next stage is stored during the end of a wait. No restart is quick enough to cut it short.
   */
  private static final Duration SAVE_AHEAD = Duration.ofMillis(30);

  private final StateAccess state;
  private final InstanceHealth health;
  private final StateStore archive;
  private final EventLog events;
  private final StageSender sender;
  private final AtomicBoolean withdrawalWanted = new AtomicBoolean();
  private Deployment deployment;
  private PolicyProgram program;

  /** Whether every switch follows the newest version, and the old one's frames have left. */
  private boolean admitted;

  /**
   * How far the wall clock had been stepped when the deployment was stored. Null after a write that
   * failed, which may have been made all the same.
   */
  private @Nullable Duration storedStep = Duration.ZERO;

  public RolloutExecutor(
      StateAccess state,
      InstanceHealth health,
      StateStore archive,
      EventLog events,
      Duration cacheLag) {
    this.state = state;
    this.health = health;
    this.archive = archive;
    this.events = events;
    sender = new StageSender(state, cacheLag);
    Snapshot snapshot = state.controller().snapshot();
    deployment = snapshot.deployment();
    program = snapshot.program();
  }

  /** Starts making the changes that nobody asks for, on the thread that makes all changes. */
  public void start(ScheduledExecutorService thread) {
    RepeatedTask.repeat(thread, UPKEEP_MS, "a change cannot go on", this::upkeep);
  }

  /** Has every connection classified again. Any thread may call it. */
  public void withdrawEntriesSoon() {
    withdrawalWanted.set(true);
  }

  /** What fails here is tried again. */
  private void upkeep() {
    recover();
    expireKeep();
    if (withdrawalWanted.getAndSet(false)) {
      try {
        withdrawEntries(deployment.refresh());
      } catch (RuntimeException e) {
        withdrawalWanted.set(true);
        throw e;
      }
    }
  }

  /**
   * Undoes or finishes a change that a crash or a failed write interrupted, and withdraws the
   * conntrack entries that a state unknown to the store may have left in the switches.
   */
  private void recover() {
    if (storedStep == null) {
      enter(deployment);
    }
    if (deployment.inPhase(Phase.STAGE)) {
      undo("it was interrupted");
    } else if (deployment.rollout() != null) {
      awaitSwitches();
      sender.begin(true);
      finish(Set.of());
      events.note("rollout", version(), "finished the interrupted change to version " + version());
    }
    OptionalLong due = state.ask(controller -> controller.switches().origins().withdrawalDue());
    if (due.isPresent()) {
      awaitSwitches();
      if (deployment.kept() != null) {
        release();
      }
      withdrawEntries(deployment.refresh(new SecureRandom()));
      state.run(controller -> controller.switches().origins().withdrawn(due.getAsLong()));
      state.ask(ControllerState::push);
    }
  }

  Control.Applied change(Edit edit, ChangeOptions options) {
    recover();
    awaitSwitches();
    long current = deployment.current().version();
    options.requireCurrent(current);
    Edits.Result result = Edits.apply(edit, deployment.current(), archive);
    Proposal proposal =
        Proposal.of(deployment, result, options, state.ask(ControllerState::snapshot));
    List<Finding> findings = new ArrayList<>(proposal.findings());
    if (proposal.changed()) {
      StateStore.Draft draft = proposal.draft(archive, result.summary());
      carryOut(proposal, options, () -> archive.save(proposal.staged(), draft))
          .ifPresent(trouble -> findings.add(incomplete(trouble)));
      events.note(
          "rollout", version(), "version " + version() + " is in force: " + result.summary());
    }
    awaitCatchUp();
    state.ask(SwitchWarnings::behind).forEach(warning -> findings.add(incomplete(warning)));
    return new Control.Applied(
        deployment.current().version(),
        proposal.changed(),
        findings,
        proposal.changed() ? proposal.changes() : List.of());
  }

  private static Finding incomplete(String message) {
    return Finding.of(Finding.Kind.INCOMPLETE, message, List.of(), null);
  }

  /** A switch that is connected but cut off is part of the answer, unless it fails to catch up. */
  private void awaitCatchUp() {
    long started = System.nanoTime();
    Function<ControllerState, Boolean> catchingUp =
        controller -> controller.switches().anyCatchingUp();
    if (deployment.rollout() != null || !state.ask(catchingUp)) {
      return;
    }
    try {
      while (state.ask(catchingUp) && System.nanoTime() - started < LONGEST_CATCH_UP.toNanos()) {
        recover();
        StageSender.pauseUntil(System.nanoTime() + POLL.toNanos());
      }
      sender.send(deployment, program);
    } catch (RuntimeException e) {
      // The change stands, and the answer will name the switches that are still cut off.
      Failures.ofStore(e);
    }
  }

  /** Changes the chains that reactions give. Those that cannot be made are reported first. */
  public void divert(List<Diversion> wanted, Consumer<Map<Long, Finding>> refuse) {
    recover();
    awaitSwitches();
    Proposal proposal =
        Proposal.diverting(deployment, wanted, state.ask(ControllerState::snapshot));
    refuse.accept(proposal.refused());
    if (proposal.changed()) {
      carryOut(proposal, ChangeOptions.DEFAULT, () -> archive.save(proposal.staged()));
    }
  }

  /** Returns what is left to do, if the store fails once the new version is in force. */
  private Optional<String> carryOut(Proposal proposal, ChangeOptions options, Runnable save) {
    Set<Long> away = state.ask(controller -> controller.switches().absent());
    Map<Long, String> absent = new HashMap<>();
    (proposal.endsKeep() ? away : touched(away, proposal))
        .forEach(dpid -> absent.put(dpid, "it is not connected"));
    if (!absent.isEmpty() && !options.force()) {
      throw cancelled(absent, "");
    }
    cutOff(absent);
    String alreadyDone = proposal.endsKeep() ? ", but " + release() : "";
    sender.begin(!absent.isEmpty());
    admitted = false;
    store(save);
    deployment = proposal.staged();
    program = proposal.program();
    try {
      Map<Long, String> failures = sender.send(deployment, program);
      if (!failures.isEmpty() && !options.force()) {
        Refusal refusal = cancelled(failures, alreadyDone);
        undo(describe(failures));
        throw refusal;
      }
      if (failures.isEmpty()) {
        advance();
      }
      cutOff(failures);
      finish(Set.of());
      return Optional.empty();
    } catch (RuntimeException e) {
      return Optional.of(interrupted(Failures.ofStore(e).getMessage()));
    }
  }

  /** Says truly where a failed write has left a change. {@link #recover} takes it from there. */
  private String interrupted(@Nullable String cause) {
    if (admitted) {
      return "the store failed, so the old version's flows stay installed, unused, until it works again: "
          + cause;
    }
    throw new Refusal(
        Refusal.Reason.CANCELLED,
        deployment.inPhase(Phase.STAGE)
            ? "the store failed, so the old version stands; see 'steer status' once the store works: "
                + cause
            : "the store failed when the change to version %s could no longer be undone. It will be completed as soon as the store works, and traffic that it fences is paused until then: %s"
                .formatted(version(), cause));
  }

  /** Moves kept connections on when their time is up. An absent switch gets a little longer. */
  private void expireKeep() {
    Deployment.Kept kept = deployment.kept();
    if (kept != null && !Clocks.stepped().equals(storedStep)) {
      enter(deployment);
    }
    if (kept == null || kept.until().isAfter(Clocks.monotonic())) {
      return;
    }
    awaitSwitches();
    if (state.ask(controller -> controller.switches().absent()).isEmpty()
        || kept.until().plus(KEEP_GRACE).isBefore(Clocks.monotonic())) {
      release();
    }
  }

  /** Withdraws every conntrack entries. A switch that misses this loses nothing by it. */
  private void withdrawEntries(Deployment refreshing) {
    sender.begin(true);
    enter(refreshing);
    finish(state.ask(controller -> controller.switches().absent()));
  }

  /** Stops or resumes giving a box new connections. Its own switches enforce a drain. */
  void drain(String name, boolean drained) {
    recover();
    awaitSwitches();
    Fleet fleet = deployment.current().fleet();
    if (fleet.instances().stream().noneMatch(instance -> instance.name().equals(name))) {
      throw Refusal.notFound("there is no middlebox named " + Names.quote(name));
    }
    Set<String> names = new HashSet<>(fleet.drained());
    boolean changed = drained ? names.add(name) : names.remove(name);
    Deployment before = deployment;
    enter(deployment.withFleet(fleet.draining(names)));
    sender.begin(true);
    Map<Long, String> failures = sender.send(deployment, program);
    failures.keySet().retainAll(switchesOf(name));
    if (!failures.isEmpty()) {
      enter(before);
      state.run(controller -> controller.deploy(deployment, program));
      throw new Refusal(
          Refusal.Reason.CANCELLED,
          "the " + (drained ? "drain" : "resumption") + " was cancelled: " + describe(failures));
    }
    StageSender.pauseUntil(sender.after(0));
    if (changed) {
      events.note(
          "middlebox", name, "middlebox " + name + (drained ? " is draining" : " has resumed"));
    }
  }

  void forget(String name) {
    List<Switch> found = state.ask(controller -> controller.names().switches(name));
    List<Switch> absent = found.stream().filter(owner -> !owner.connected()).toList();
    if (found.isEmpty()) {
      throw Refusal.notFound("there is no switch named " + Names.quote(name));
    }
    if (absent.isEmpty()) {
      throw new Refusal(
          Refusal.Reason.REFUSED,
          "switch " + Names.quote(name) + " is connected; only an absent switch can be forgotten");
    }
    // It stays cut off, so that if it does come back it catches up before it carries anything.
    Set<Long> dpids = absent.stream().map(Switch::dpid).collect(Collectors.toSet());
    state.ask(controller -> controller.cutOff(dpids)).join();
    state.run(controller -> dpids.forEach(controller.fabric()::forget));
    sender.send(deployment, program);
    events.note("switch", name, "switch " + name + " has been forgotten");
  }

  private Set<Long> touched(Set<Long> absent, Proposal proposal) {
    if (absent.isEmpty()) {
      return Set.of();
    }
    Deployment finished = proposal.staged().finished();
    PolicyProgram last = new PolicyFlows(finished, proposal.program());
    Set<Long> touched =
        new HashSet<>(state.ask(s -> AffectedSwitches.on(absent, s, health, finished, last)));
    touched.addAll(
        state.ask(
            s -> AffectedSwitches.on(absent, s, health, proposal.staged(), proposal.program())));
    return touched;
  }

  /** The switches of a box that frames can still reach. */
  private Set<Long> switchesOf(String name) {
    return state.ask(ControllerState::snapshot).boxes().stream()
        .filter(box -> box.alive() && box.instance().name().equals(name))
        .flatMap(box -> Stream.of(box.in().dpid(), box.out().dpid()))
        .collect(Collectors.toSet());
  }

  /** Ends the keep, and says so. */
  private String release() {
    long kept = Objects.requireNonNull(deployment.kept()).release().version();
    sender.begin(true);
    enter(deployment.release());
    finish(Set.of());
    String message = "connections kept on version " + kept + " now follow version " + version();
    events.note("rollout", version(), message);
    return message;
  }

  /** Past the first stage there is no way back, so a switch that fails is cut off. */
  private void finish(Set<Long> spared) {
    while (true) {
      Map<Long, String> failures = sender.send(deployment, program);
      failures.keySet().removeAll(spared);
      if (!failures.isEmpty()) {
        cutOff(failures);
      } else if (deployment.rollout() == null) {
        return;
      } else {
        advance();
      }
    }
  }

  /** Waits out the stage that every switch has confirmed, and enters the next. */
  private void advance() {
    long due = sender.after(deployment.waitMs());
    StageSender.pauseUntil(due - SAVE_AHEAD.toNanos());
    admitted = deployment.inForce() == deployment.current();
    Deployment next = deployment.advance(Clocks.monotonic());
    PolicyProgram rules =
        next.inPhase(Phase.COLLECT) || (next.rollout() == null && deployment.inPhase(Phase.STAGE))
            ? new PolicyFlows(next, program)
            : program;
    try {
      enter(next);
      program = rules;
    } finally {
      StageSender.pauseUntil(due);
    }
  }

  private void undo(String cause) {
    String message = "the change to version " + version() + " was cancelled: " + cause;
    events.warn("rollout", version(), message);
    enter(deployment.undo());
    program = new PolicyFlows(deployment, program);
    state.run(controller -> controller.deploy(deployment, program));
  }

  private void enter(Deployment next) {
    store(() -> archive.save(next));
    deployment = next;
  }

  private void store(Runnable save) {
    Duration step = Clocks.stepped();
    storedStep = null;
    save.run();
    storedStep = step;
  }

  /** Shuts switches out, each for a reason, and returns once that is on disk. */
  public void cutOff(Map<Long, String> failures) {
    if (!failures.isEmpty()) {
      PortNames names = state.ask(ControllerState::names);
      state.ask(controller -> controller.cutOff(failures.keySet())).join();
      sender.begin(true);
      failures.forEach(
          (dpid, why) ->
              events.warn(
                  "switch",
                  names.name(dpid),
                  "switch " + names.name(dpid) + " is cut off until it has caught up: " + why));
    }
  }

  private Refusal cancelled(Map<Long, String> failures, String alreadyDone) {
    return new Refusal(
        Refusal.Reason.CANCELLED,
        "the change was cancelled and the old version stands"
            + alreadyDone
            + ": "
            + describe(failures)
            + ". Repair the switch, or go ahead without it by --force or 'steer switch forget'");
  }

  private String describe(Map<Long, String> failures) {
    PortNames names = state.ask(ControllerState::names);
    return failures.entrySet().stream()
        .map(failure -> names.name(failure.getKey()) + " (" + failure.getValue() + ")")
        .sorted()
        .collect(Collectors.joining(", ", "no confirmation from ", ""));
  }

  /** Just after a start, the switches that were there before get time to reconnect. */
  private void awaitSwitches() {
    while (!state.ask(controller -> controller.switches().origins().allRead())) {
      StageSender.pauseUntil(System.nanoTime() + POLL.toNanos());
    }
  }

  private String version() {
    return Long.toString(deployment.current().version());
  }
}
