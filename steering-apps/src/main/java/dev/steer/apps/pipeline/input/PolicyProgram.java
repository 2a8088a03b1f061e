package dev.steer.apps.pipeline.input;

import static dev.steer.apps.pipeline.spec.Registers.DROP;

import dev.steer.apps.deployment.Deployment;
import dev.steer.apps.deployment.DeploymentIds;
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
 * What follows from a deployment's rule tables alone: its numbered steps, its ingress classes, its
 * pools and their flows. It is the same for every switch. {@code PolicyFlows} makes the flows.
 */
public abstract class PolicyProgram {
  private final @Nullable RuleTable old;
  private final RuleTable current;
  private final DeploymentLayout layout;
  private final DeploymentIds numbers;
  private final Map<Step, Integer> steps;
  private final Map<Integer, TagHop> tagHops;
  private final IngressClassPairs classes;

  private final Set<Pool> trackedPools = new HashSet<>();
  private final Set<Pool> untrackedPools = new HashSet<>();
  private final Set<Pool> oneWayPools = new HashSet<>();
  private final Set<Pool> currentPools = new HashSet<>();
  private final Set<Pool> oldPools = new HashSet<>();
  private final boolean tracksAnything;
  private final boolean repliesCrossBoxes;

  /** Shares with an earlier program whatever has not changed. */
  protected PolicyProgram(Deployment deployment, @Nullable PolicyProgram earlier) {
    old = deployment.oldTable();
    current = deployment.current().table();
    numbers = deployment.numbers();
    DeploymentLayout now = DeploymentLayout.of(deployment);
    PolicyProgram alike = earlier != null && earlier.layout.equals(now) ? earlier : null;
    layout = alike == null ? now : alike.layout;
    steps = alike == null ? numbers.stepsOf(deployment.tables()) : alike.steps;
    classes =
        alike == null ? new IngressClassPairs(oldOrCurrent(), current, numbers) : alike.classes;
    tagHops = TagHop.among(steps);
    hops(current).forEach(hop -> currentPools.add(hop.pool()));
    hops(oldOrCurrent()).forEach(hop -> oldPools.add(hop.pool()));
    deployment.tables().stream()
        .flatMap(PolicyProgram::hops)
        .forEach(
            hop ->
                (hop.tracking() == Step.Tracking.NONE ? untrackedPools : trackedPools)
                    .add(hop.pool()));
    deployment.tables().stream()
        .flatMap(PolicyProgram::hops)
        .filter(hop -> hop.tracking() == Step.Tracking.ONE_WAY)
        .forEach(hop -> oneWayPools.add(hop.pool()));
    tracksAnything = steps.keySet().stream().anyMatch(Step::tracked);
    repliesCrossBoxes =
        steps.keySet().stream()
            .anyMatch(
                step -> step instanceof Step.Open open && !open.reply().possibleHops().isEmpty());
  }

  /** The types whose frames could not be told apart, since too many ingress classes use them. */
  public abstract List<String> overloadedTypes();

  private static Stream<Step.Hop> hops(RuleTable table) {
    return table.steps().stream().filter(Step.Hop.class::isInstance).map(Step.Hop.class::cast);
  }

  public @Nullable RuleTable old() {
    return old;
  }

  private RuleTable oldOrCurrent() {
    return old == null ? current : old;
  }

  public RuleTable current() {
    return current;
  }

  /** The same object as the earlier program's, if they are equal. */
  public DeploymentLayout layout() {
    return layout;
  }

  public DeploymentIds numbers() {
    return numbers;
  }

  public Map<Step, Integer> steps() {
    return steps;
  }

  /** The hops through FlowTags boxes, by number. */
  public Map<Integer, TagHop> tagHops() {
    return tagHops;
  }

  public int id(Step step) {
    return steps.getOrDefault(step, DROP);
  }

  public IngressClassPairs ingressClasses() {
    return classes;
  }

  public boolean opaque(Step ending) {
    return layout.opaque().contains(ending);
  }

  public boolean tracksAnything() {
    return tracksAnything;
  }

  public boolean repliesCrossBoxes() {
    return repliesCrossBoxes;
  }

  public boolean carriesTracked(Pool pool) {
    return trackedPools.contains(pool);
  }

  public boolean carriesOneWay(Pool pool) {
    return oneWayPools.contains(pool);
  }

  public boolean carriesUntracked(Pool pool) {
    return untrackedPools.contains(pool);
  }

  /** The pools that chains cross in the old version, or else in the current. */
  public Set<Pool> pools(boolean ofOld) {
    return ofOld ? oldPools : currentPools;
  }

  /** The pools that chains cross in either version, by number. */
  public List<Pool> pools() {
    return Stream.concat(oldPools.stream(), currentPools.stream())
        .distinct()
        .sorted(Comparator.comparingInt(numbers::of))
        .toList();
  }

  /** The flows that write runs of hops into a frame's MACs. */
  public abstract List<Flow> pathFlows();

  /** The flows that say what each step and label means. */
  public abstract List<Flow> labelFlows();

  /** The policies' rules. */
  public abstract List<Flow> classifierFlows();

  /** The flows that find a frame's next step after a box that carries no label. */
  public abstract List<Flow> reclassificationFlows();
}
