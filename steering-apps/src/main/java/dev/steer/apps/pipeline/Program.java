package dev.steer.apps.pipeline;

import static dev.steer.apps.pipeline.Registers.DROP;

import dev.steer.apps.flowtags.Station;
import dev.steer.apps.rollout.Deployment;
import dev.steer.apps.rollout.Numbers;
import dev.steer.core.flow.Flow;
import dev.steer.policy.table.RuleTable;
import dev.steer.policy.table.Step;
import dev.steer.policy.table.Step.Pool;
import java.util.Comparator;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * The flows that follow from the rule tables alone. They are the bulk of a switch, the same on
 * every one, and worked out away from the state thread.
 */
public final class Program {
  private final @Nullable RuleTable old;
  private final RuleTable current;
  private final Setting setting;
  private final Numbers numbers;
  private final Map<Step, Integer> steps;
  private final Map<Integer, Station> stations;
  private final Starts starts;
  private final List<Flow> paths;
  private final Set<Pool> trackedPools = new HashSet<>();
  private final Set<Pool> untrackedPools = new HashSet<>();
  private final Set<Pool> oneWayPools = new HashSet<>();
  private final Set<Pool> currentPools = new HashSet<>();
  private final Set<Pool> oldPools = new HashSet<>();
  private final boolean tracksAnything;
  private final boolean repliesCrossBoxes;
  private final List<Flow> labels;
  private final ClassifierFlows classifier;
  private final Voices voices;

  public Program(Deployment deployment) {
    this(deployment, null);
  }

  /** The same flows, made sooner by taking those of unchanged rules from an earlier program. */
  public Program(Deployment deployment, @Nullable Program earlier) {
    old = deployment.oldTable();
    current = deployment.current().table();
    numbers = deployment.numbers();
    Setting now = Setting.of(deployment);
    Program alike = earlier != null && earlier.setting.equals(now) ? earlier : null;
    setting = alike == null ? now : alike.setting;
    steps = alike == null ? numbers.stepsOf(deployment.tables()) : alike.steps;
    starts = alike == null ? new Starts(oldOrCurrent(), current, numbers) : alike.starts;
    stations = Station.among(steps);
    hops(current).forEach(hop -> currentPools.add(hop.pool()));
    hops(oldOrCurrent()).forEach(hop -> oldPools.add(hop.pool()));
    deployment.tables().stream()
        .flatMap(Program::hops)
        .forEach(
            hop ->
                (hop.tracking() == Step.Tracking.NONE ? untrackedPools : trackedPools)
                    .add(hop.pool()));
    deployment.tables().stream()
        .flatMap(Program::hops)
        .filter(hop -> hop.tracking() == Step.Tracking.ONE_WAY)
        .forEach(hop -> oneWayPools.add(hop.pool()));
    tracksAnything = steps.keySet().stream().anyMatch(Step::tracked);
    repliesCrossBoxes =
        steps.keySet().stream()
            .anyMatch(
                step -> step instanceof Step.Open open && !open.reply().possibleHops().isEmpty());
    labels =
        alike == null
            ? Labels.flows(this, numbers.labelsOf(steps, setting.instances()))
            : alike.labels;
    paths = alike == null ? MacPaths.starts(this, setting.instances()) : alike.paths;
    classifier = new ClassifierFlows(this, earlier == null ? null : earlier.classifier);
    voices = new Voices(this);
  }

  /** The types whose frames could not be told apart, since too many starts send through them. */
  public List<String> overloadedTypes() {
    return voices.overloadedTypes();
  }

  static Stream<Step.Hop> hops(RuleTable table) {
    return table.steps().stream().filter(Step.Hop.class::isInstance).map(Step.Hop.class::cast);
  }

  @Nullable RuleTable old() {
    return old;
  }

  private RuleTable oldOrCurrent() {
    return old == null ? current : old;
  }

  RuleTable current() {
    return current;
  }

  /** The same object as the earlier program's, if they are equal. */
  Setting setting() {
    return setting;
  }

  Numbers numbers() {
    return numbers;
  }

  Map<Step, Integer> steps() {
    return steps;
  }

  /** The hops through FlowTags boxes, by number. */
  public Map<Integer, Station> stations() {
    return stations;
  }

  int id(Step step) {
    return steps.getOrDefault(step, DROP);
  }

  Starts starts() {
    return starts;
  }

  boolean opaque(Step ending) {
    return setting.opaque().contains(ending);
  }

  boolean tracksAnything() {
    return tracksAnything;
  }

  boolean repliesCrossBoxes() {
    return repliesCrossBoxes;
  }

  boolean carriesTracked(Pool pool) {
    return trackedPools.contains(pool);
  }

  boolean carriesOneWay(Pool pool) {
    return oneWayPools.contains(pool);
  }

  boolean carriesUntracked(Pool pool) {
    return untrackedPools.contains(pool);
  }

  /** The pools that chains cross in the old version, or else in the current. */
  Set<Pool> pools(boolean ofOld) {
    return ofOld ? oldPools : currentPools;
  }

  /** The pools that chains cross in either version, by number. */
  List<Pool> pools() {
    return Stream.concat(oldPools.stream(), currentPools.stream())
        .distinct()
        .sorted(Comparator.comparingInt(numbers::of))
        .toList();
  }

  List<Flow> pathFlows() {
    return paths;
  }

  List<Flow> labelFlows() {
    return labels;
  }

  List<Flow> classifierFlows() {
    return classifier.flows();
  }

  List<Flow> voiceFlows() {
    return voices.flows();
  }
}
