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
 * Compiles a document that differs from an earlier one in a few policies. Only they, and the claims
 * that they overlap, are placed and searched again. The result is what a whole compilation gives.
 */
final class IncrementalCompiler {
  private static final int MOST_POLICIES = 256;

  private final RuleTable earlier;
  private final CompilerState workings;
  private final Document document;

  IncrementalCompiler(RuleTable earlier, CompilerState workings, Document document) {
    this.earlier = earlier;
    this.workings = workings;
    this.document = document;
  }

  /** Null if more than a few policies changed, or the starts did, or the result has an error. */
  @Nullable Compilation compile(
      SourceMap source, UnaryOperator<PortRef> canonical, FlowLimit limit) {
    if (!document.sameButForPolicies(workings.document())) {
      return null;
    }
    List<Splice<Policy>> edits =
        Splice.between(workings.document().policies(), document.policies());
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
    PolicyKinds census = workings.census().amended(removed, added);
    OriginResolver origins = new OriginResolver(document, canonical);
    Map<List<String>, Origin> resolved = Compiler.resolve(census, origins);
    for (Map.Entry<List<String>, Origin> now : resolved.entrySet()) {
      if (!workings.origins().getOrDefault(now.getKey(), now.getValue()).equals(now.getValue())) {
        return null;
      }
    }
    StepBuilder chains = new StepBuilder(document);
    Classifier before = earlier.classifier();
    List<Origin> named =
        Compiler.named(
            document, Compiler.claims(census.specimens(), origins, chains), origins, chains);
    if (new HostGrid(named).excess().isPresent()) {
      return null;
    }
    IngressPartition starts = new IngressPartition(named);
    if (!starts.all().equals(before.starts().all())) {
      return null;
    }
    OriginResolver former = new OriginResolver(document, canonical).knowing(workings.origins());
    List<DirectedPolicy> gone = Compiler.claims(removed, former, chains);
    List<DirectedPolicy> fresh = Compiler.claims(added, origins, chains);
    FindingCollector report = new FindingCollector(source);
    if (!FlowEstimator.admits(fresh, starts, limit, report)) {
      return null;
    }
    Classifier.Amended after = before.amended(gone, fresh, starts);
    PriorityLayout layout = workings.layout().amended(after, report);
    if (layout == null) {
      return null;
    }
    RuleTable table = layout.table(earlier.otherwise(), BoxCabling.of(document, canonical));
    BitSet known = after.moves().carry(workings.beaten());
    BitSet beaten = Analysis.run(document, census, origins, table, after.touched(), known, report);
    Compilation compiled =
        new Compilation(
            table.with(new CompilerState(document, census, resolved, layout, beaten)),
            report.findings());
    return compiled.refused() ? null : compiled;
  }
}
