package dev.steer.apps.daemon;

import dev.steer.apps.api.Control;
import dev.steer.apps.api.Edit;
import dev.steer.apps.api.Options;
import dev.steer.apps.api.Refusal;
import dev.steer.apps.archive.Archive;
import dev.steer.apps.fleet.Fleet;
import dev.steer.apps.fleet.PortNames;
import dev.steer.apps.pipeline.Program;
import dev.steer.apps.pipeline.Snapshot;
import dev.steer.apps.rollout.Deployment;
import dev.steer.apps.rollout.Phase;
import dev.steer.core.network.Switch;
import dev.steer.policy.model.Finding;
import dev.steer.policy.model.Names;
import dev.steer.policy.reaction.Diversion;
import java.time.Duration;
import java.time.Instant;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.concurrent.CancellationException;
import java.util.concurrent.CompletionException;
import java.util.concurrent.TimeUnit;
import java.util.function.Consumer;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/**
 * Takes the switches through the stages of a change. It has a thread of its own, so changes run one
 * at a time and their waits hold up nothing else. Each stage is on disk before it is sent.
 */
final class Conductor {
  /** Open vSwitch tries to reconnect at least every 8 seconds. */
  static final Duration RECONNECT = Duration.ofSeconds(12);

  private static final Duration KEEP_GRACE = Duration.ofSeconds(60);

  private static final long POLL_MS = 50;

  /**
   * The next stage is stored during the end of a wait. No restart is quick enough to cut it short.
   */
  private static final long SAVE_AHEAD_MS = 30;

  private final StateThread state;
  private final Archive archive;
  private final Events events;
  private final Duration cacheLag;
  private final Pace pace;
  private final long started = System.nanoTime();
  private Deployment deployment;
  private Program program;

  /** Whether this change has altered any flow. Until it has, there is nothing to wait for. */
  private boolean stirred = true;

  /** The switches whose flows it has altered. */
  private final Set<Long> altered = new HashSet<>();

  Conductor(StateThread state, Archive archive, Events events, Duration cacheLag) {
    this.state = state;
    this.archive = archive;
    this.events = events;
    this.cacheLag = cacheLag;
    pace = new Pace(state, cacheLag);
    Snapshot snapshot = state.ask(Steering::snapshot);
    deployment = snapshot.deployment();
    program = snapshot.program();
  }

  /** Undoes or finishes a change that a crash or a failed write interrupted. */
  void recover() {
    if (deployment.inPhase(Phase.STAGE)) {
      undo("it was interrupted");
    } else if (deployment.rollout() != null) {
      awaitSwitches();
      stirred = true;
      finish(Set.of());
      events.note("rollout", version(), "finished the interrupted change to version " + version());
    }
  }

  Control.Applied change(Edit edit, Options options) {
    recover();
    awaitSwitches();
    long current = deployment.current().version();
    options.requireCurrent(current);
    Edits.Result result = Edits.apply(edit, deployment.current(), archive);
    Proposal proposal = Proposal.of(deployment, result, options, state.ask(Steering::snapshot));
    if (!proposal.changed()) {
      return new Control.Applied(current, false, proposal.findings(), List.of());
    }

    Archive.Draft draft = proposal.draft(archive, result.summary());
    carryOut(proposal, options, () -> archive.save(proposal.staged(), draft));
    events.note("rollout", version(), "version " + version() + " is in force: " + result.summary());
    return new Control.Applied(
        deployment.current().version(), true, proposal.findings(), proposal.changes());
  }

  /** Changes the chains that reactions give. Those that cannot be made are reported first. */
  void divert(List<Diversion> wanted, Consumer<Map<Long, Finding>> refuse) {
    recover();
    awaitSwitches();
    Proposal proposal = Proposal.diverting(deployment, wanted, state.ask(Steering::snapshot));
    refuse.accept(proposal.refused());
    if (proposal.changed()) {
      carryOut(proposal, Options.DEFAULT, () -> archive.save(proposal.staged()));
    }
  }

  private void carryOut(Proposal proposal, Options options, Runnable save) {
    Set<Long> untouched = new HashSet<>(state.ask(Steering::absent));
    Set<Long> needed = proposal.endsKeep() ? Set.copyOf(untouched) : touched(untouched, proposal);
    untouched.removeAll(needed);
    if (!needed.isEmpty()) {
      Map<Long, String> absent = new HashMap<>();
      needed.forEach(dpid -> absent.put(dpid, "it is not connected"));
      if (!options.force()) {
        throw cancelled(absent, "");
      }
      cutOff(absent);
    }
    String alreadyDone = proposal.endsKeep() ? ", but " + release() : "";

    stirred = false;
    altered.clear();
    save.run();
    deployment = proposal.staged();
    program = proposal.program();
    Map<Long, String> failures = push(untouched);
    if (!failures.isEmpty() && !options.force()) {
      Refusal refusal = cancelled(failures, alreadyDone);
      undo(describe(failures));
      throw refusal;
    }
    boolean atOnce = deployment.admitsAtOnce();
    if (failures.isEmpty()) {
      advance();
      failures = atOnce ? push(untouched) : failures;
    }
    if (atOnce && failures.isEmpty()) {
      pace.awaitCaches(altered);
    } else {
      cutOff(failures);
      finish(untouched);
    }
  }

  /** Moves kept connections on when their time is up. An absent switch gets a little longer. */
  void expireKeep() {
    Deployment.Kept kept = deployment.kept();
    if (kept == null || kept.until().isAfter(Instant.now())) {
      return;
    }
    awaitSwitches();
    if (state.ask(Steering::absent).isEmpty()
        || kept.until().plus(KEEP_GRACE).isBefore(Instant.now())) {
      release();
    }
  }

  /** Withdraws every connection's records. A switch that misses this loses nothing by it. */
  void refresh() {
    recover();
    stirred = true;
    enter(deployment.refresh());
    finish(state.ask(Steering::absent));
  }

  /** Stops or resumes giving a box new connections. Its own switches enforce a drain. */
  void drain(String name, boolean drained) {
    recover();
    awaitSwitches();
    Fleet fleet = deployment.current().fleet();
    if (fleet.instances().stream().noneMatch(instance -> instance.name().equals(name))) {
      throw Edits.notFound("there is no middlebox named " + Names.quote(name));
    }
    Set<String> names = new HashSet<>(fleet.drained());
    boolean changed = drained ? names.add(name) : names.remove(name);
    Deployment before = deployment;
    enter(deployment.withFleet(fleet.draining(names)));
    Map<Long, String> failures = push(Set.of());
    failures.keySet().retainAll(drained ? switchesOf(name) : Set.of());
    if (!failures.isEmpty()) {
      enter(before);
      push(Set.of());
      throw new Refusal(Refusal.Reason.CANCELLED, "the drain was cancelled: " + describe(failures));
    }
    Pace.pause(cacheLag.toMillis());
    if (changed) {
      events.note(
          "middlebox", name, "middlebox " + name + (drained ? " is draining" : " has resumed"));
    }
  }

  void forget(String name) {
    List<Switch> found = state.ask(steering -> steering.names().switches(name));
    List<Switch> absent = found.stream().filter(owner -> !owner.connected()).toList();
    if (found.isEmpty()) {
      throw Edits.notFound("there is no switch named " + Names.quote(name));
    }
    if (absent.isEmpty()) {
      throw new Refusal(
          Refusal.Reason.REFUSED,
          "switch " + Names.quote(name) + " is connected; only an absent switch can be forgotten");
    }
    // It stays cut off, so that if it does come back it catches up before it carries anything.
    Set<Long> dpids = absent.stream().map(Switch::dpid).collect(Collectors.toSet());
    state.ask(steering -> steering.cutOff(dpids)).join();
    state.run(steering -> dpids.forEach(steering.fabric()::forget));
    push(Set.of());
    events.note("switch", name, "switch " + name + " has been forgotten");
  }

  private Set<Long> touched(Set<Long> absent, Proposal proposal) {
    if (absent.isEmpty()) {
      return Set.of();
    }
    Deployment finished = proposal.staged().finished();
    Program last = new Program(finished, proposal.program());
    Set<Long> touched = new HashSet<>(state.ask(s -> Impact.on(absent, s, finished, last)));
    touched.addAll(state.ask(s -> Impact.on(absent, s, proposal.staged(), proposal.program())));
    return touched;
  }

  /** The switches of a box that frames can still reach. */
  private Set<Long> switchesOf(String name) {
    return state.ask(Steering::snapshot).boxes().stream()
        .filter(box -> box.alive() && box.instance().name().equals(name))
        .flatMap(box -> Stream.of(box.in().dpid(), box.out().dpid()))
        .collect(Collectors.toSet());
  }

  /** Ends the keep, and says so. */
  private String release() {
    long kept = Objects.requireNonNull(deployment.kept()).release().version();
    stirred = true;
    enter(deployment.release());
    finish(Set.of());
    String message = "connections kept on version " + kept + " now follow version " + version();
    events.note("rollout", version(), message);
    return message;
  }

  /** Past the first stage there is no way back, so a switch that fails is cut off. */
  private void finish(Set<Long> spared) {
    while (true) {
      for (Map<Long, String> failures = push(spared);
          !failures.isEmpty();
          failures = push(spared)) {
        cutOff(failures);
      }
      if (deployment.rollout() == null) {
        Pace.pause(stirred ? cacheLag.toMillis() : 0);
        return;
      }
      advance();
    }
  }

  /** Waits out the stage that every switch has confirmed, and enters the next. */
  private void advance() {
    long waitMs =
        stirred && !deployment.admitsAtOnce() ? cacheLag.toMillis() + deployment.waitMs() : 0;
    long due = System.nanoTime() + TimeUnit.MILLISECONDS.toNanos(waitMs);
    Pace.pause(waitMs - SAVE_AHEAD_MS);
    Deployment next = deployment.advance(Instant.now());
    Program rules =
        next.inPhase(Phase.COLLECT) || (next.rollout() == null && deployment.inPhase(Phase.STAGE))
            ? new Program(next, program)
            : program;
    enter(next);
    program = rules;
    Pace.pauseUntil(due);
  }

  private void undo(String cause) {
    String message = "the change to version " + version() + " was cancelled: " + cause;
    events.warn("rollout", version(), message);
    enter(deployment.undo());
    program = new Program(deployment, program);
    state.run(steering -> steering.deploy(deployment, program));
  }

  private void enter(Deployment next) {
    archive.save(next);
    deployment = next;
  }

  /** Sends the present stage, and says why each switch that has not taken it has not. */
  private Map<Long, String> push(Set<Long> spared) {
    pace.awaitRest();
    Steering.Push push = state.deploy(deployment, program);
    stirred |= push.changedFlows();
    altered.addAll(push.altered());
    Map<Long, String> failures = new HashMap<>();
    push.installs()
        .forEach(
            (dpid, installed) -> {
              try {
                installed.join();
              } catch (CompletionException | CancellationException e) {
                failures.put(dpid, Failures.cause(e));
              }
            });
    failures.keySet().removeAll(spared);
    return failures;
  }

  /** Shuts switches out, each for a reason, and returns once that is on disk. */
  void cutOff(Map<Long, String> failures) {
    if (!failures.isEmpty()) {
      PortNames names = state.ask(Steering::names);
      state.ask(steering -> steering.cutOff(failures.keySet())).join();
      stirred = true;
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
    PortNames names = state.ask(Steering::names);
    return failures.entrySet().stream()
        .map(failure -> names.name(failure.getKey()) + " (" + failure.getValue() + ")")
        .sorted()
        .collect(Collectors.joining(", ", "no confirmation from ", ""));
  }

  /** Just after a start, the switches that were there before get time to reconnect. */
  private void awaitSwitches() {
    while (System.nanoTime() - started < RECONNECT.toNanos() && !state.ask(Steering::allReturned)) {
      Pace.pause(POLL_MS);
    }
  }

  private String version() {
    return Long.toString(deployment.current().version());
  }
}
