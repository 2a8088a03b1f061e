package dev.steer.apps.deployment;

import com.google.common.hash.Hasher;
import com.google.common.hash.Hashing;
import dev.steer.apps.fleet.Fleet;
import dev.steer.apps.fleet.Instance;
import dev.steer.core.time.Clocks;
import dev.steer.policy.model.Document;
import dev.steer.policy.table.RuleTable;
import dev.steer.policy.table.Step;
import dev.steer.policy.update.StepPair;
import dev.steer.policy.update.UpdatePlan;
import java.time.Instant;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.TreeSet;
import java.util.function.Predicate;
import java.util.random.RandomGenerator;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/**
 * What the switches are to enforce: one version, or two while a change is under way or connections
 * are kept. It is immutable, and each method that returns another is one step of a change.
 *
 * @param current the newest version, even before it is admitted
 */
public record Deployment(
    CompiledVersion current,
    @Nullable Rollout rollout,
    @Nullable Kept kept,
    DeploymentIds numbers,
    Generations generations) {
  /** Stands for whatever deployment left flows that do not name their fingerprint. */
  public static final long UNKNOWN_FINGERPRINT = 0;

  /**
   * A change under way.
   *
   * @param keepSeconds how long connections will stay on their old chains; 0 moves them
   * @param recabled whether a port passes from one instance to another, and must first be emptied
   */
  public record Rollout(
      CompiledVersion previous, UpdatePlan plan, Phase phase, int keepSeconds, boolean recabled) {
    private Rollout in(Phase next) {
      return new Rollout(previous, plan, next, keepSeconds, recabled);
    }

    /** Whether any traffic changes its chain. If not, the two tables are interchangeable. */
    public boolean changesTraffic() {
      return !plan.changes().isEmpty();
    }
  }

  /** An older version that connections opened under it still follow, and the plan to end that. */
  public record Kept(CompiledVersion release, UpdatePlan plan, Instant until) {}

  /** A network with no policy, which drops all IP traffic. */
  public static Deployment initial(RandomGenerator random) {
    CompiledVersion empty = CompiledVersion.of(0, Document.EMPTY, Map.of(), Fleet.EMPTY);
    return new Deployment(empty, null, null, DeploymentIds.EMPTY, Generations.random(random))
        .renumbered();
  }

  /** The version that new traffic follows. */
  public CompiledVersion inForce() {
    return rollout != null && rollout.phase().beforeAdmission() ? rollout.previous() : current;
  }

  /** The older version whose rules are installed beside the current one's, if any. */
  public @Nullable RuleTable oldTable() {
    if (kept != null) {
      return kept.release().table();
    }
    return rollout != null && rollout.changesTraffic() && rollout.phase() != Phase.COLLECT
        ? rollout.previous().table()
        : null;
  }

  /** The tables that are installed. */
  public List<RuleTable> tables() {
    RuleTable old = oldTable();
    return old == null ? List.of(current.table()) : List.of(old, current.table());
  }

  /** The instances that frames may be bound for, the current version's first. */
  public List<Instance> instances() {
    Map<String, Instance> byKey = new LinkedHashMap<>();
    current.fleet().instances().forEach(instance -> byKey.put(instance.key(), instance));
    if (rollout != null && rollout.phase() != Phase.COLLECT) {
      rollout.previous().fleet().instances().forEach(old -> byKey.putIfAbsent(old.key(), old));
    }
    return List.copyOf(byKey.values());
  }

  /** The instances that the change under way adds. */
  public List<Instance> arrivals() {
    if (rollout == null) {
      return List.of();
    }
    Set<String> known = keys(rollout.previous());
    return current.fleet().instances().stream().filter(it -> !known.contains(it.key())).toList();
  }

  /**
   * Fifty-six bits that differ between any two deployments that a switch could not safely go
   * between at once. It is made of stored values alone, so every release works out the same.
   */
  public long fingerprint() {
    Hasher hash = Hashing.murmur3_128().newHasher();
    for (Generations.Stamp stamp :
        List.of(generations.edge(), generations.box(), generations.opaque())) {
      hash.putInt(stamp.current()).putInt(stamp.lingering());
    }
    Set<String> keys = keys(current);
    keys.forEach(hash::putUnencodedChars);
    if (rollout != null && (rollout.changesTraffic() || !keys.equals(keys(rollout.previous())))) {
      hash.putUnencodedChars(rollout.phase().name());
    }
    return hash.hash().asLong() >>> 8;
  }

  private static Set<String> keys(CompiledVersion release) {
    return release.fleet().instances().stream()
        .map(Instance::key)
        .collect(Collectors.toCollection(TreeSet::new));
  }

  public boolean inPhase(Phase phase) {
    return rollout != null && rollout.phase() == phase;
  }

  /**
   * The first stage of a change.
   *
   * @param previous the current version, in the next one's spelling of ports
   * @throws DeploymentIds.Exhausted if the two versions do not fit in the switches together
   */
  public Deployment stage(
      CompiledVersion previous,
      CompiledVersion next,
      UpdatePlan plan,
      int keepSeconds,
      boolean recabled) {
    Rollout staged = new Rollout(previous, plan, Phase.STAGE, keepSeconds, recabled);
    return new Deployment(next, staged, kept, numbers, generations).renumbered();
  }

  /** Back to the old version, from the first stage. */
  public Deployment undo() {
    CompiledVersion previous = Objects.requireNonNull(rollout).previous();
    // No later change would withdraw a opaque conntrack entry that only the cancelled version
    // called for.
    boolean orphans = !previous.opaqueEndings().containsAll(current.opaqueEndings());
    Generations stamps = orphans ? generations.renewOpaque(false) : generations;
    return new Deployment(previous, null, kept, numbers, stamps).pruned();
  }

  /** The first stage of moving the kept connections onto the current version. */
  public Deployment release() {
    Kept ending = Objects.requireNonNull(kept);
    CompiledVersion previous = ending.release().withFleet(current.fleet());
    Rollout release = new Rollout(previous, ending.plan(), Phase.RELEASE, 0, false);
    return new Deployment(
        current, release, null, numbers, renewOpaque(generations.renewEdges(false), release));
  }

  /** Withdraws the conntrack entries with no change of rules, so that each is made afresh. */
  public Deployment refresh() {
    return refresh((kept == null ? generations.renewEdges(false) : generations).renewBoxes());
  }

  /**
   * The same, by moving to generations far from any that a lost state of the store can have used.
   * No connection may be kept.
   */
  public Deployment refresh(RandomGenerator random) {
    return refresh(generations.restart(random));
  }

  private Deployment refresh(Generations renewed) {
    Rollout refresh = new Rollout(current, current.planTo(current, false), Phase.COLLECT, 0, false);
    return new Deployment(current, refresh, kept, numbers, renewed);
  }

  public Deployment withFleet(Fleet fleet) {
    return new Deployment(current.withFleet(fleet), rollout, kept, numbers, generations);
  }

  /** The stage after this one; after the last, no change is under way. */
  public Deployment advance(Instant now) {
    Rollout step = Objects.requireNonNull(rollout);
    boolean fences = !step.plan().fenced().isEmpty();
    return switch (step.phase()) {
      case STAGE -> {
        if (skipsToEnd()) {
          yield new Deployment(current, null, null, numbers, generations.renewEdges(false))
              .pruned();
        }
        Generations stamps = renewOpaque(generations, step);
        if (!fences && !step.recabled()) {
          // Every switch must be asking a new instance about connections before any uses it.
          yield arrivals().isEmpty()
              ? in(step, stamps).admit(step, now)
              : in(step.in(Phase.TURN), stamps);
        }
        yield in(
            step.in(Phase.FENCE),
            fences && step.keepSeconds() == 0 ? stamps.renewEdges(false) : stamps);
      }
      case FENCE -> in(step.in(Phase.TURN), generations);
      case TURN -> admit(step, now);
      case ADMIT, RELEASE -> {
        Generations stamps = step.changesTraffic() ? generations.renewBoxes() : generations;
        yield in(step.in(Phase.COLLECT), kept == null ? stamps.settleOpaque() : stamps);
      }
      case COLLECT ->
          new Deployment(current, null, kept, numbers, generations.settleBoxes()).pruned();
    };
  }

  /**
   * Whether this is the first stage of a change that only lets dropped traffic through. No frame is
   * then on a chain that goes and no box has a conntrack entry to withdraw, so admitting is the
   * last stage.
   */
  private boolean skipsToEnd() {
    return rollout != null
        && rollout.phase() == Phase.STAGE
        && rollout.changesTraffic()
        && rollout.plan().changes().stream().allMatch(change -> change.from().equals(Step.DROP))
        && rollout.plan().fenced().isEmpty()
        && rollout.keepSeconds() == 0
        && !rollout.recabled()
        && kept == null
        && rollout.previous().fleet().instances().equals(current.fleet().instances())
        && renewOpaque(generations, rollout).equals(generations);
  }

  /** Ways back that cannot be worked out again stay valid for as long as their chains are safe. */
  private Generations renewOpaque(Generations stamps, Rollout step) {
    Set<Step> after = current.opaqueEndings();
    Set<Step> either = new HashSet<>(step.previous().opaqueEndings());
    either.addAll(after);
    Predicate<Step> opaque = first -> either.contains(first.ending());
    boolean changed =
        !after.equals(either)
            || step.plan().changes().stream().map(change -> change.from()).anyMatch(opaque);
    boolean fenced = step.plan().fenced().stream().map(StepPair::from).anyMatch(opaque);
    return changed ? stamps.renewOpaque(!fenced) : stamps;
  }

  /** The endings, in either version, of connections whose receiver cannot tell their policy. */
  public Set<Step> opaqueEndings() {
    Set<Step> endings = new HashSet<>(current.opaqueEndings());
    if (kept != null) {
      endings.addAll(kept.release().opaqueEndings());
    } else if (rollout != null && rollout.phase() != Phase.COLLECT) {
      endings.addAll(rollout.previous().opaqueEndings());
    }
    return endings;
  }

  /** Where the change that is under way will end. */
  public Deployment finished() {
    return rollout == null ? this : advance(Clocks.monotonic()).finished();
  }

  /** How long frames may need, once every switch is in this stage, before the next may begin. */
  public int waitMs() {
    Rollout step = Objects.requireNonNull(rollout);
    int hold = Math.max(step.previous().longestHoldMs(), current.longestHoldMs());
    return switch (step.phase()) {
      case STAGE -> step.plan().stageMs();
      case TURN -> 0;
      case FENCE -> Math.max(step.plan().drainMs(), step.recabled() ? hold : 0);
      case ADMIT, RELEASE -> Math.max(step.plan().settleMs(), hold);
      case COLLECT -> generations.box().lingering() == Generations.NEVER ? 0 : hold;
    };
  }

  private Deployment admit(Rollout step, Instant now) {
    if (!step.changesTraffic()) {
      return in(step.in(Phase.ADMIT), generations);
    }
    if (step.keepSeconds() == 0) {
      return in(step.in(Phase.ADMIT), generations.renewEdges(false));
    }
    Kept keeping =
        new Kept(
            step.previous(),
            step.previous().planTo(current, false),
            now.plusSeconds(step.keepSeconds()));
    return new Deployment(
        current, step.in(Phase.ADMIT), keeping, numbers, generations.renewEdges(true));
  }

  private Deployment in(Rollout next, Generations stamps) {
    return new Deployment(current, next, kept, numbers, stamps);
  }

  /** Gives a number to whatever lacks one. */
  public Deployment renumbered() {
    return new Deployment(
        current, rollout, kept, numbers.including(tables(), instances()), generations);
  }

  private Deployment pruned() {
    return new Deployment(
        current, rollout, kept, numbers.retaining(tables(), instances()), generations);
  }
}
