package dev.steer.apps.reactions;

import com.google.common.net.InetAddresses;
import dev.steer.apps.control.Alert;
import dev.steer.apps.control.AlertControl;
import dev.steer.apps.control.AlertOutcome;
import dev.steer.apps.control.AlertOutcome.Result;
import dev.steer.apps.control.Refusal;
import dev.steer.apps.deployment.CompiledVersion;
import dev.steer.apps.pipeline.input.BlockedTraffic;
import dev.steer.apps.runtime.AsyncSaver;
import dev.steer.apps.runtime.EventLog;
import dev.steer.core.network.Host;
import dev.steer.core.network.Network;
import dev.steer.core.time.Clocks;
import dev.steer.policy.model.Finding;
import dev.steer.policy.model.PolicyAction;
import dev.steer.policy.model.Reaction;
import dev.steer.policy.model.ViaHop;
import dev.steer.policy.reaction.Diversion;
import dev.steer.policy.reaction.InterimDrop;
import java.net.InetAddress;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;
import java.util.function.Function;
import java.util.function.LongPredicate;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * The state thread's account of reactions: the reaction table, and how far the switches have got
 * with it.
 */
public final class ReactionState {
  /** More than this many at once are one event, so that a flood does not drown the others. */
  private static final int MAX_EVENTS = 5;

  private static final Duration CAP_WARNINGS = Duration.ofMinutes(1);
  private static final Duration LAZY_SAVES = Duration.ofSeconds(1);

  private final AsyncSaver<ReactionTable.Contents> saver;
  private final ReactionStore archive;
  private final EventLog events;
  private final ReactionTable table;
  private final Set<Long> held = new HashSet<>();
  private final SortedMap<String, Long> tally = new TreeMap<>();
  private final Map<String, Instant> capWarned = new HashMap<>();

  private CompiledVersion release;
  private Set<Long> diverted;
  private @Nullable List<BlockedTraffic> blocks;
  private @Nullable String trouble;
  private Instant savedAt = Instant.MIN;
  private boolean unsaved;

  /** Every switch has confirmed the drops up to this id. */
  private long confirmed;

  /** Later drops that every switch which they concern has confirmed. */
  private final Set<Long> confirmedInPart = new HashSet<>();

  public ReactionState(
      ReactionStore archive, Executor disk, EventLog events, CompiledVersion inForce) {
    saver = new AsyncSaver<>(archive.load(), archive::save, disk);
    this.archive = archive;
    this.events = events;
    release = inForce;
    diverted = diverted(inForce);
    table = new ReactionTable(saver.latest(), inForce.document());
    unsaved = !table.expire(Clocks.monotonic()).isEmpty();
    table.measures().forEach(this::holdIfUrgent);
  }

  /** The id of the newest reaction, or 0. */
  long newest() {
    return table.measures().stream().mapToLong(ActiveReaction::id).max().orElse(0);
  }

  /** All switches but some have confirmed the drops up to an id. */
  void confirmed(long id, Set<Long> lacking, Network network) {
    if (lacking.isEmpty()) {
      confirmed = Math.max(confirmed, id);
      confirmedInPart.removeIf(other -> other <= confirmed);
      return;
    }
    LongPredicate concerned = concerning(lacking, network);
    table.measures().stream()
        .map(ActiveReaction::id)
        .filter(other -> other > confirmed && other <= id && !concerned.test(other))
        .forEach(confirmedInPart::add);
  }

  /**
   * By id, whether a reaction's traffic may enter at some switches. That of a connection does not,
   * if both its ends are known to be elsewhere.
   */
  LongPredicate concerning(Set<Long> switches, Network network) {
    if (switches.isEmpty()) {
      return id -> false;
    }
    Map<InetAddress, Boolean> elsewhere = new HashMap<>();
    for (Host host : network.hosts().values()) {
      boolean away = !switches.contains(host.at().dpid());
      host.addresses().forEach(address -> elsewhere.merge(address, away, Boolean::logicalAnd));
    }
    Set<Long> spared =
        table.measures().stream()
            .filter(it -> !table.suspect(it).isHost())
            .filter(
                it ->
                    Stream.of(it.packet().src(), it.packet().dst())
                        .map(end -> InetAddresses.forString(end.toString()))
                        .allMatch(end -> elsewhere.getOrDefault(end, false)))
            .map(ActiveReaction::id)
            .collect(Collectors.toSet());
    return id -> !spared.contains(id);
  }

  boolean unconfirmed() {
    return newest() > confirmed;
  }

  /** What the edges must stop while this version is in force. */
  public List<BlockedTraffic> blocks(CompiledVersion inForce) {
    if (inForce != release) {
      boolean newVersion = inForce.version() != release.version();
      if (newVersion) {
        ended(table.follow(inForce.document()), "ended with version " + inForce.version());
      }
      release = inForce;
      diverted = diverted(inForce);
      held.removeAll(diverted);
      if (newVersion) {
        // A drop may have become a chain, which is not in force yet.
        table.measures().forEach(this::holdIfUrgent);
      }
      blocks = null;
    }
    if (blocks == null) {
      blocks =
          table.measures().stream()
              .filter(it -> table.reaction(it).dropsAtOnce() || held.contains(it.id()))
              .map(it -> new BlockedTraffic(name(it), table.suspect(it), held.contains(it.id())))
              .toList();
    }
    return blocks;
  }

  /** Whether the flows that were last worked out lack a change to the reaction table. */
  boolean changed() {
    return blocks == null;
  }

  /** The diversions that should be in force, oldest first. */
  List<Diversion> wanted() {
    return table.measures().stream()
        .filter(measure -> !table.reaction(measure).dropsAtOnce())
        .map(measure -> new Diversion(measure.id(), measure.reaction(), measure.packet()))
        .toList();
  }

  boolean needsRollout() {
    return !wanted().equals(release.overlay().diversions());
  }

  List<AlertOutcome> take(SortedMap<Integer, Alert> alerts) {
    Instant now = Clocks.monotonic();
    List<AlertOutcome> outcomes = new ArrayList<>();
    alerts.forEach((index, alert) -> outcomes.addAll(table.take(index, alert, now)));
    Set<Long> fresh = new HashSet<>();
    for (AlertOutcome outcome : outcomes) {
      Result result = outcome.result();
      if (result != Result.PENDING) {
        count(result, 1);
      }
      unsaved |= result == Result.DUPLICATE;
      if (result == Result.APPLIED || result == Result.PENDING) {
        fresh.add(outcome.id());
      } else if (result == Result.CAPPED) {
        warnOfCap(String.valueOf(outcome.reaction()), outcome.detail(), now);
      }
    }
    if (!fresh.isEmpty()) {
      List<ActiveReaction> begun =
          table.measures().stream().filter(m -> fresh.contains(m.id())).toList();
      begun.forEach(this::holdIfUrgent);
      edited();
      announce(
          begun,
          "began",
          it -> "%s, %s (sid %d)".formatted(table.suspect(it), effect(it), it.sid()));
    }
    return outcomes;
  }

  /** An outcome of {@link #take}, brought up to date. */
  AlertOutcome latest(AlertOutcome outcome) {
    Long id = outcome.id();
    if (id == null) {
      return outcome;
    }
    Optional<Finding> refusal = table.refusal(id);
    if (refusal.isPresent()) {
      return outcome.refusedFor(refusal.get());
    }
    if (outcome.result() == Result.PENDING && diverted.contains(id)) {
      return outcome.became(Result.APPLIED, outcome.detail());
    }
    return outcome.result() == Result.PENDING && trouble != null
        ? outcome.became(Result.PENDING, trouble)
        : outcome;
  }

  List<AlertControl.View> lift(@Nullable Long id) {
    List<ActiveReaction> lifted = table.lift(measure -> id == null || measure.id() == id);
    if (id != null && lifted.isEmpty()) {
      throw Refusal.notFound(
          "no reaction in force has the id " + id + "; see 'steer reaction list'");
    }
    List<AlertControl.View> views = lifted.stream().map(this::view).toList();
    ended(lifted, "lifted");
    return views;
  }

  void refuse(Map<Long, Finding> findings) {
    List<ActiveReaction> refused = table.refuse(findings, Clocks.monotonic());
    if (refused.isEmpty()) {
      return;
    }
    count(Result.REFUSED, refused.size());
    refused.forEach(measure -> held.remove(measure.id()));
    edited();
    ActiveReaction first = refused.get(0);
    events.warn(
        "reaction",
        first.reaction(),
        "%s%s refused: %s"
            .formatted(
                name(first),
                refused.size() == 1 ? "" : " and " + (refused.size() - 1) + " more",
                table.refusal(first.id()).map(Finding::message).orElse("")));
  }

  /** Ends what is due, and saves the ends that duplicates have put off. */
  void tick() {
    Instant now = Clocks.monotonic();
    ended(table.expire(now), "expired");
    if (savedAt.plus(LAZY_SAVES).isBefore(now) && saver.saved().isDone()) {
      if (archive.clockStepped() && !saver.latest().measures().isEmpty()) {
        saver.invalidate();
      }
      save();
    }
  }

  /** Completes when the reaction table as it is now is on disk. */
  CompletableFuture<Void> save() {
    if (saver.save(unsaved ? table.contents() : saver.latest())) {
      savedAt = Clocks.monotonic();
    }
    unsaved = false;
    return saver.saved();
  }

  /** The same, but for the ends that duplicates have put off since the last save. */
  CompletableFuture<Void> saveAgain() {
    saver.save(saver.latest());
    return saver.saved();
  }

  /** Notes how a rollout for the reaction table ended; with null, well. */
  void rolledOut(int added, @Nullable String failure) {
    count(Result.APPLIED, added);
    if (failure != null && !failure.equals(trouble)) {
      events.warn("reaction", "", "chains cannot be changed for reactions yet: " + failure);
    }
    trouble = failure;
  }

  boolean isDiverted(Diversion diversion) {
    return diverted.contains(diversion.id());
  }

  List<AlertControl.View> views() {
    return table.measures().stream().map(this::view).toList();
  }

  public AlertControl.Summary summary() {
    return new AlertControl.Summary(
        table.measures().size(), new TreeMap<>(tally), needsRollout() ? trouble : null);
  }

  private void holdIfUrgent(ActiveReaction measure) {
    Reaction reaction = table.reaction(measure);
    if (!reaction.dropsAtOnce()
        && !diverted.contains(measure.id())
        && InterimDrop.holdsBack(
            release.document(), release.table(), reaction, table.suspect(measure))) {
      held.add(measure.id());
    }
  }

  private void ended(List<ActiveReaction> measures, String how) {
    if (!measures.isEmpty()) {
      measures.forEach(measure -> held.remove(measure.id()));
      edited();
      announce(measures, how, measure -> "the alert was on " + measure.packet());
    }
  }

  private void edited() {
    blocks = null;
    unsaved = true;
  }

  private void count(Result result, long more) {
    if (more > 0) {
      tally.merge(result.name().toLowerCase(Locale.ROOT), more, Long::sum);
    }
  }

  private void announce(
      List<ActiveReaction> measures, String what, Function<ActiveReaction, String> detail) {
    if (measures.size() > MAX_EVENTS) {
      events.note("reaction", "", measures.size() + " reactions " + what);
    } else {
      measures.forEach(
          it ->
              events.note(
                  "reaction", it.reaction(), name(it) + " " + what + ": " + detail.apply(it)));
    }
  }

  private void warnOfCap(String reaction, String detail, Instant now) {
    if (capWarned.getOrDefault(reaction, Instant.MIN).plus(CAP_WARNINGS).isBefore(now)) {
      capWarned.put(reaction, now);
      events.warn(
          "reaction", reaction, "reaction " + reaction + " is passing over alerts: " + detail);
    }
  }

  private AlertControl.View view(ActiveReaction measure) {
    Reaction reaction = table.reaction(measure);
    AlertControl.State waiting =
        held.contains(measure.id()) ? AlertControl.State.HELD : AlertControl.State.PENDING;
    return new AlertControl.View(
        measure.id(),
        measure.reaction(),
        reaction.scope().name().toLowerCase(Locale.ROOT),
        table.suspect(measure).toString(),
        effect(measure),
        (reaction.dropsAtOnce()
                ? measure.id() <= confirmed || confirmedInPart.contains(measure.id())
                : diverted.contains(measure.id()))
            ? AlertControl.State.ACTIVE
            : waiting,
        measure.sid(),
        measure.message(),
        Clocks.toWall(measure.since()),
        measure.until() == null ? null : Clocks.toWall(measure.until()));
  }

  private String effect(ActiveReaction measure) {
    Reaction reaction = table.reaction(measure);
    if (!reaction.skip().isEmpty()) {
      return "skip " + String.join(", ", reaction.skip());
    }
    if (reaction.via().isEmpty()) {
      return reaction.dropsAtOnce() ? "drop" : "deliver";
    }
    String ending = reaction.action() == PolicyAction.DROP ? " > drop" : "";
    return reaction.via().stream()
        .map(ViaHop::type)
        .collect(Collectors.joining(" > ", "via ", ending));
  }

  private static String name(ActiveReaction measure) {
    return "reaction " + measure.reaction() + " #" + measure.id();
  }

  private static Set<Long> diverted(CompiledVersion release) {
    return release.overlay().diversions().stream().map(Diversion::id).collect(Collectors.toSet());
  }
}
