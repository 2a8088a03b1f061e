package dev.steer.policy.table;

import dev.steer.policy.headerspace.Axis;
import dev.steer.policy.headerspace.HeaderSpaces;
import dev.steer.policy.model.Header;
import dev.steer.policy.model.PortRef;
import dev.steer.policy.table.Step.Hop;
import dev.steer.policy.table.Step.Pool;
import java.util.Collections;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Objects;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** The classifier that every switch holds: from an ingress class and a header to the first step. */
public final class RuleTable {
  private final Classifier classifier;
  private final List<RuleRow> rows;
  private final List<FirstStep> firstSteps;
  private final Step otherwise;
  private final BoxCabling cabling;
  private final Set<Pool> conntrackOnlyPools = new LinkedHashSet<>();
  private final Set<Step> steps = new LinkedHashSet<>();
  private final @Nullable Provenance compilerState;

  public RuleTable(
      Classifier classifier,
      List<RuleRow> rows,
      List<FirstStep> firstSteps,
      Step otherwise,
      BoxCabling cabling) {
    this.classifier = classifier;
    this.rows = Collections.unmodifiableList(rows);
    this.firstSteps = firstSteps;
    this.otherwise = otherwise;
    this.cabling = cabling;
    compilerState = null;
    firstSteps.forEach(use -> reach(use.step()));
    reach(otherwise);
    for (Step step : steps) {
      if (step instanceof Hop hop) {
        conntrackOnlyPools.addAll(hop.poolsAfterRewrite());
        conntrackOnlyPools.addAll(hop.variedPools());
      }
    }
  }

  private RuleTable(RuleTable table, Provenance compilerState) {
    classifier = table.classifier;
    rows = table.rows;
    firstSteps = table.firstSteps;
    otherwise = table.otherwise;
    cabling = table.cabling;
    conntrackOnlyPools.addAll(table.conntrackOnlyPools);
    steps.addAll(table.steps);
    this.compilerState = compilerState;
  }

  public RuleTable with(Provenance kept) {
    return new RuleTable(this, kept);
  }

  /** Null if the document was refused. */
  public @Nullable Provenance compilerState() {
    return compilerState;
  }

  /** The ingress classes, {@link IngressClass#ELSEWHERE} first. */
  public List<IngressClass> ingressClasses() {
    return classifier.ingressClasses().all();
  }

  /** The class of the hosts on an edge port whose MAC and VLAN no policy names. */
  public IngressClass ingressClassOf(PortRef canonical) {
    return ingressClassOf(FrameSource.of(canonical));
  }

  /** The class of a host, with its port in the spelling that the table was compiled with. */
  public IngressClass ingressClassOf(FrameSource source) {
    return ingressClasses().get(classifier.ingressClasses().numberOf(source));
  }

  /** The ingress class of what a type's boxes send; null if no traffic starts there. */
  public @Nullable IngressClass ingressClassOfType(String type) {
    Integer number = classifier.ingressClasses().numberOfType(type);
    return number == null ? null : ingressClasses().get(number);
  }

  /** The canonical ports that policies start from, in order. */
  public List<PortRef> namedPorts() {
    return classifier.ingressClasses().grid().ports();
  }

  /** The source MACs that policies start from, in order. */
  public List<String> namedMacs() {
    return classifier.ingressClasses().grid().macs();
  }

  /** The hosts' VLANs that policies start from, in order. */
  public List<Integer> namedVlans() {
    return classifier.ingressClasses().grid().vlans();
  }

  /** The rules in order of precedence. */
  public List<Rule> rules() {
    return rows.stream().map(RuleRow::rule).toList();
  }

  /** The guards for fragments. */
  public List<FragmentGuard> fragmentGuards() {
    return rows.stream().flatMap(row -> row.guards().stream()).toList();
  }

  /** The rules with their guards. An edit keeps the objects of those that it leaves alone. */
  public List<RuleRow> rows() {
    return rows;
  }

  /** The distinct first steps and ingress classes of the rules. */
  public List<FirstStep> firstSteps() {
    return firstSteps;
  }

  /** The step of traffic that no rule matches, whether from hosts or from boxes. */
  public Step otherwise() {
    return otherwise;
  }

  /** Every step that a frame or its reply can be on. */
  public Set<Step> steps() {
    return Collections.unmodifiableSet(steps);
  }

  /** The first step of a whole packet. Traffic that is switched as on a plain LAN never asks. */
  public Step classify(IngressClass ingressClass, Header header) {
    String type = ingressClass.type();
    Integer number =
        type == null
            ? Integer.valueOf(classifier.ingressClasses().numberOf(ingressClass.example()))
            : classifier.ingressClasses().numberOfType(type);
    if (number == null) {
      return otherwise;
    }
    return classifier
        .winner(HeaderSpaces.of(header).with(Axis.INGRESS, Axis.INGRESS.only(number)))
        .step();
  }

  /** Whether frames that leave this hop may have nothing but their header to say what is next. */
  public boolean reliesOnSelector(Hop hop) {
    return !hop.pool().labelled()
        && (hop.tracking() != Step.Tracking.BOTH_WAYS
            || cabling.split().contains(hop.pool().type()));
  }

  /** Whether a frame may leave this pool with nothing to show by which side it went in. */
  public boolean hidesSide(Pool pool) {
    return !pool.labelled() && cabling.onePort().contains(pool.type());
  }

  /**
   * The plain pools where only conntrack entries can be used, as frames come rewritten or by a
   * branch.
   */
  public Set<Pool> conntrackOnlyPools() {
    return Collections.unmodifiableSet(conntrackOnlyPools);
  }

  /** The packet sets behind the rules, for analysis and planning. */
  public Classifier classifier() {
    return classifier;
  }

  /** What the compiler leaves in a table, so that it can compile an edit incrementally. */
  public interface Provenance {}

  private void reach(Step step) {
    if (steps.add(step)) {
      step.successors().forEach(this::reach);
      if (step instanceof Step.Open open) {
        reach(open.reply());
      }
    }
  }

  @Override
  public boolean equals(Object other) {
    return other == this
        || (other instanceof RuleTable table
            && rules().equals(table.rules())
            && otherwise.equals(table.otherwise)
            && ingressClasses().equals(table.ingressClasses())
            && cabling.equals(table.cabling));
  }

  @Override
  public int hashCode() {
    return Objects.hash(rules(), otherwise, cabling);
  }
}
