package dev.steer.apps.rollout;

import dev.steer.core.network.Network;
import dev.steer.core.network.Port;
import dev.steer.core.network.PortRole;
import dev.steer.policy.analysis.FindingCollector;
import dev.steer.policy.compiler.FlowEstimator;
import dev.steer.policy.compiler.FlowLimit;
import dev.steer.policy.model.Document;
import dev.steer.policy.model.Finding;
import dev.steer.policy.model.SourceMap;
import dev.steer.policy.model.Splice;
import dev.steer.policy.table.RuleTable;
import java.util.List;

/**
 * How many flows of policies a daemon's heap holds. The worst moment counts: when a change is under
 * way and every switch reconnects and reports all its flows. docs/reference/performance.md has the
 * method.
 */
public final class HeapBudget {
  private static final long MIB = 1 << 20;
  private static final long FIXED_BYTES = 24 * MIB;
  private static final int BYTES_A_POLICY = 1500;
  private static final int BYTES_A_FLOW = 300;
  private static final int BYTES_A_FLOW_AND_SWITCH = 300;

  /** Comparing a dump takes more, but the reconcilers compare only a few at once. */
  private static final int BYTES_A_FLOW_AND_COMPARISON = 300;

  private static final int COMPARISONS = 4;
  private static final int USABLE_PERCENT = 90;
  private static final int LEAST_FLOWS = 1000;

  /** This share of the limit lies beyond it, for reactions and for small edits of a full table. */
  private static final int RESERVE_DIVISOR = 16;

  private final long heap;
  private final int switches;
  private final long overhead;

  public HeapBudget(long heap, int switches, Document document) {
    this.heap = heap;
    this.switches = Math.max(1, switches);
    overhead = FIXED_BYTES + (long) BYTES_A_POLICY * document.policies().size();
  }

  /** With the heap of this process. */
  public static HeapBudget of(int switches, Document document) {
    return new HeapBudget(Runtime.getRuntime().maxMemory(), switches, document);
  }

  /** The same, for the switches that may hold the policies: those that have more than links. */
  public static HeapBudget of(Network network, Document document) {
    long edges =
        network.switches().values().stream()
            .filter(owner -> owner.ports().values().stream().anyMatch(HeapBudget::mayLeadOutside))
            .count();
    return of((int) edges, document);
  }

  private static boolean mayLeadOutside(Port port) {
    return port.role() != PortRole.LINK && (port.up() || port.number() != Port.LOCAL);
  }

  /** The limit for one version by itself. */
  public FlowLimit limit() {
    return new FlowLimit(flows(), needed -> explain(needed, ""));
  }

  /** The limit for a version that follows another, which may itself be past it. */
  public FlowLimit limitAfter(RuleTable inForce) {
    return limit().atLeast(FlowEstimator.of(inForce.rows()));
  }

  /** The limit for a table with the copies that reactions add. Those in force always fit. */
  public FlowLimit limitWithReactions(RuleTable own, RuleTable inForce) {
    return limitAfter(inForce).atLeast(Math.max(flows(), FlowEstimator.of(own.rows())) + reserve());
  }

  /** Why a table does not fit by itself, if it does not. */
  public List<Finding> check(RuleTable table, SourceMap source) {
    return FlowEstimator.of(table.rows()) <= flows() ? List.of() : refusal(table, limit(), source);
  }

  /** Why a table cannot replace another, if it cannot. Removing policies is always possible. */
  public List<Finding> check(RuleTable inForce, RuleTable next, SourceMap source) {
    long old = FlowEstimator.of(inForce.rows());
    long all = FlowEstimator.of(next.rows());
    if (old + all <= flows()) {
      return List.of();
    }
    if (all > Math.max(flows(), old)) {
      return refusal(next, limit(), source);
    }
    long added = FlowEstimator.of(Splice.allCame(Splice.between(inForce.rows(), next.rows())));
    long room = Math.max(flows() - old, reserve());
    if (added <= room) {
      return List.of();
    }
    String beside =
        " beside the %,d of the version in force; remove those first, or".formatted(old);
    return refusal(next, new FlowLimit(room, needed -> explain(old + added, beside)), source);
  }

  private static List<Finding> refusal(RuleTable table, FlowLimit limit, SourceMap source) {
    FindingCollector report = new FindingCollector(source);
    FlowEstimator.refuse(table.rows(), limit, report);
    return report.findings();
  }

  private long flows() {
    return Math.max(LEAST_FLOWS, (heap / 100 * USABLE_PERCENT - overhead) / bytesEach());
  }

  private long reserve() {
    return flows() / RESERVE_DIVISOR;
  }

  private long bytesEach() {
    return BYTES_A_FLOW
        + (long) BYTES_A_FLOW_AND_SWITCH * switches
        + (long) BYTES_A_FLOW_AND_COMPARISON * Math.min(switches, COMPARISONS);
  }

  private String explain(long needed, String beside) {
    long gib = (needed * bytesEach() + overhead) / USABLE_PERCENT * 100 / (1024 * MIB) + 1;
    return " (what a daemon's heap of %,d MiB holds for %s%s set STEER_JAVA_OPTS=-Xmx%dg or more)"
        .formatted(
            heap / MIB,
            switches == 1 ? "one edge switch" : "%,d edge switches".formatted(switches),
            beside.isEmpty() ? ";" : beside,
            gib);
  }
}
