package dev.steer.policy.compiler;

import dev.steer.policy.analysis.Analysis;
import dev.steer.policy.analysis.FindingCollector;
import dev.steer.policy.analysis.PolicyKinds;
import dev.steer.policy.model.Document;
import dev.steer.policy.model.Policy;
import dev.steer.policy.model.PortRef;
import dev.steer.policy.model.SourceMap;
import dev.steer.policy.model.Splice;
import dev.steer.policy.table.BoxCabling;
import dev.steer.policy.table.Classifier;
import dev.steer.policy.table.DirectedPolicy;
import dev.steer.policy.table.HostGrid;
import dev.steer.policy.table.IngressPartition;
import dev.steer.policy.table.Origin;
import dev.steer.policy.table.OriginResolver;
import dev.steer.policy.table.RuleTable;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.UnaryOperator;
import org.jspecify.annotations.Nullable;

/**
 * Compiles a document that differs from an earlier one in a few policies. Only they, and the rules
 * that they overlap, are placed and searched again. The result is what a whole compilation gives.
 */
final class IncrementalCompiler {
  private static final int MOST_POLICIES = 256;

  private final RuleTable earlier;
  private final CompilerState state;
  private final Document document;

  IncrementalCompiler(RuleTable earlier, CompilerState state, Document document) {
    this.earlier = earlier;
    this.state = state;
    this.document = document;
  }

  /**
   * Null if more than a few policies changed, or the ingress classes did, or the result has an
   * error.
   */
  @Nullable Compilation compile(
      SourceMap source, UnaryOperator<PortRef> canonical, FlowLimit limit) {
    if (!document.sameButForPolicies(state.document())) {
      return null;
    }
    List<Splice<Policy>> edits = Splice.between(state.document().policies(), document.policies());
    List<Policy> removed = new ArrayList<>(Splice.allGone(edits));
    List<Policy> added = new ArrayList<>(Splice.allCame(edits));
    if (Math.abs(added.size() - removed.size()) > MOST_POLICIES) {
      return null;
    }
    Set<Policy> moved = new HashSet<>(removed);
    moved.retainAll(new HashSet<>(added));
    removed.removeIf(moved::contains);
    added.removeIf(moved::contains);
    if (added.size() + removed.size() > MOST_POLICIES) {
      return null;
    }
    PolicyKinds policyKinds = state.policyKinds().amended(removed, added);
    OriginResolver origins = new OriginResolver(document, canonical);
    Map<List<String>, Origin> resolved = Compiler.resolve(policyKinds, origins);
    for (Map.Entry<List<String>, Origin> now : resolved.entrySet()) {
      if (!state.origins().getOrDefault(now.getKey(), now.getValue()).equals(now.getValue())) {
        return null;
      }
    }
    StepBuilder chains = new StepBuilder(document);
    Classifier before = earlier.classifier();
    List<Origin> named =
        Compiler.named(
            document,
            Compiler.directedPolicies(policyKinds.representatives(), origins, chains),
            origins,
            chains);
    if (new HostGrid(named).excess().isPresent()) {
      return null;
    }
    IngressPartition ingressClasses = new IngressPartition(named);
    if (!ingressClasses.all().equals(before.ingressClasses().all())) {
      return null;
    }
    OriginResolver former = new OriginResolver(document, canonical).knowing(state.origins());
    List<DirectedPolicy> gone = Compiler.directedPolicies(removed, former, chains);
    List<DirectedPolicy> fresh = Compiler.directedPolicies(added, origins, chains);
    FindingCollector report = new FindingCollector(source);
    if (!FlowEstimator.admits(fresh, ingressClasses, limit, report)) {
      return null;
    }
    Classifier.Amended after = before.amended(gone, fresh, ingressClasses);
    PriorityLayout layout = state.layout().amended(after, report);
    if (layout == null) {
      return null;
    }
    RuleTable table = layout.table(earlier.otherwise(), BoxCabling.of(document, canonical));
    BitSet known = after.moves().carry(state.beaten());
    BitSet beaten =
        Analysis.run(document, policyKinds, origins, table, after.touched(), known, report);
    Compilation compiled =
        new Compilation(
            table.with(new CompilerState(document, policyKinds, resolved, layout, beaten)),
            report.findings());
    return compiled.refused() ? null : compiled;
  }
}
