package dev.steer.apps.reactions;

import dev.steer.apps.control.Alert;
import dev.steer.apps.control.AlertOutcome;
import dev.steer.apps.control.AlertOutcome.Result;
import dev.steer.policy.model.Document;
import dev.steer.policy.model.Finding;
import dev.steer.policy.model.Header;
import dev.steer.policy.model.Reaction;
import dev.steer.policy.reaction.ReactionTarget;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/**
 * The active reactions that should be in force: one for each reaction and suspect, up to its limit.
 */
public final class ReactionTable {
  /** How long alerts about refused traffic get the same answer without being tried again. */
  static final Duration REBUFF = Duration.ofSeconds(30);

  private final Map<Key, ActiveReaction> measures = new LinkedHashMap<>();
  private final Map<String, Integer> counts = new HashMap<>();
  private final Map<Key, Rebuff> rebuffs = new HashMap<>();
  private final Map<String, Reaction> reactions = new LinkedHashMap<>();
  private long lastId;

  /** All of it that outlasts a restart, oldest first. */
  public record Contents(long lastId, List<ActiveReaction> measures) {
    public static final Contents EMPTY = new Contents(0, List.of());
  }

  private record Key(String reaction, String suspect) {}

  private record Rebuff(long id, Finding finding, Instant until) {}

  public ReactionTable(Contents contents, Document document) {
    lastId = contents.lastId();
    restate(contents.measures(), document);
  }

  public Contents contents() {
    return new Contents(lastId, measures());
  }

  public List<ActiveReaction> measures() {
    return List.copyOf(measures.values());
  }

  public Reaction reaction(ActiveReaction measure) {
    return Objects.requireNonNull(reactions.get(measure.reaction()));
  }

  public ReactionTarget suspect(ActiveReaction measure) {
    return new ReactionTarget(reaction(measure).scope(), measure.packet());
  }

  /**
   * Takes each active reaction's meaning from a new document, and returns those that it leaves
   * none.
   */
  public List<ActiveReaction> follow(Document document) {
    return restate(measures(), document);
  }

  private List<ActiveReaction> restate(List<ActiveReaction> earlier, Document document) {
    reactions.clear();
    document.reactions().forEach(reaction -> reactions.put(reaction.name(), reaction));
    measures.clear();
    counts.clear();
    rebuffs.clear();
    List<ActiveReaction> ended = new ArrayList<>();
    for (ActiveReaction measure : earlier) {
      Reaction reaction = reactions.get(measure.reaction());
      if (reaction == null
          || reaction.exempts(measure.packet().src())
          || measure.fromOpener() != (reaction.scope() == Reaction.Scope.OPENER)
          || suspect(measure).isTooWideFor(reaction)
          || measures.putIfAbsent(key(measure), measure) != null) {
        ended.add(measure);
      } else {
        counts.merge(measure.reaction(), 1, Integer::sum);
      }
    }
    return ended;
  }

  /** One outcome for each reaction that matches, or one that says that none does. */
  public List<AlertOutcome> take(int index, Alert alert, Instant now) {
    List<AlertOutcome> outcomes =
        reactions.values().stream()
            .filter(reaction -> reaction.on().matches(alert.sid(), alert.severity()))
            .map(reaction -> take(index, alert, reaction, now))
            .toList();
    return outcomes.isEmpty()
        ? List.of(
            AlertOutcome.of(index, Result.IGNORED, "no reaction matches its sid and severity"))
        : outcomes;
  }

  private AlertOutcome take(int index, Alert alert, Reaction reaction, Instant now) {
    String name = reaction.name();
    AlertOutcome none = new AlertOutcome(index, name, null, Result.IGNORED, "", List.of());
    boolean opener = reaction.scope() == Reaction.Scope.OPENER;
    Header packet = opener ? alert.fromOpener() : alert.packet();
    if (packet == null) {
      return none.became(
          Result.IGNORED,
          "it does not say which host opened the connection; eve.json and alert_json do, by"
              + " direction or dir");
    }
    if (reaction.exempts(packet.src())) {
      return none.became(Result.EXEMPT, packet.src() + " is exempt");
    }
    ReactionTarget suspect = new ReactionTarget(reaction.scope(), packet);
    if ((!suspect.isHost() && !alert.namesConnection()) || suspect.isTooWideFor(reaction)) {
      return none.became(Result.IGNORED, "its protocol or ports do not name a connection");
    }
    Key key = new Key(name, suspect.key());
    ActiveReaction known = measures.get(key);
    if (known != null) {
      measures.put(key, known.lasting(end(reaction, now)));
      return new AlertOutcome(
          index, name, known.id(), Result.DUPLICATE, suspect.toString(), List.of());
    }
    Rebuff rebuff = rebuffs.get(key);
    if (rebuff != null) {
      return none.refusedFor(rebuff.finding());
    }
    if (counts.getOrDefault(name, 0) >= reaction.cap()) {
      return none.became(Result.CAPPED, "its limit of " + reaction.cap() + " has been reached");
    }
    measures.put(
        key,
        new ActiveReaction(
            ++lastId, name, packet, opener, alert.sid(), alert.message(), now, end(reaction, now)));
    counts.merge(name, 1, Integer::sum);
    Result result = reaction.dropsAtOnce() ? Result.APPLIED : Result.PENDING;
    return new AlertOutcome(index, name, lastId, result, suspect.toString(), List.of());
  }

  /** Removes and returns the active reactions that pass the test. */
  public List<ActiveReaction> lift(Predicate<ActiveReaction> which) {
    List<ActiveReaction> lifted = measures.values().stream().filter(which).toList();
    for (ActiveReaction measure : lifted) {
      measures.remove(key(measure));
      counts.merge(measure.reaction(), -1, Integer::sum);
    }
    return lifted;
  }

  public List<ActiveReaction> expire(Instant now) {
    rebuffs.values().removeIf(rebuff -> !rebuff.until().isAfter(now));
    return lift(measure -> measure.until() != null && !measure.until().isAfter(now));
  }

  /** Removes and returns the active reactions that have a finding against them. */
  public List<ActiveReaction> refuse(Map<Long, Finding> findings, Instant now) {
    List<ActiveReaction> refused = lift(measure -> findings.containsKey(measure.id()));
    for (ActiveReaction measure : refused) {
      Finding finding = Objects.requireNonNull(findings.get(measure.id()));
      rebuffs.put(key(measure), new Rebuff(measure.id(), finding, now.plus(REBUFF)));
    }
    return refused;
  }

  /** Why a active reaction was refused, if it lately was. */
  public Optional<Finding> refusal(long id) {
    return rebuffs.values().stream().filter(it -> it.id() == id).map(Rebuff::finding).findAny();
  }

  private Key key(ActiveReaction measure) {
    return new Key(measure.reaction(), suspect(measure).key());
  }

  private static @Nullable Instant end(Reaction reaction, Instant now) {
    Integer seconds = reaction.forSeconds();
    return seconds == null ? null : now.plusSeconds(seconds);
  }
}
