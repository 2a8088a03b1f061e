package dev.steer.policy.compiler;

import dev.steer.policy.analysis.PolicyKinds;
import dev.steer.policy.model.Document;
import dev.steer.policy.table.Origin;
import dev.steer.policy.table.RuleTable;
import java.util.BitSet;
import java.util.List;
import java.util.Map;

/**
 * What compiling an accepted document worked out, kept so that an edit of it need not start over.
 *
 * @param origins what each {@code from} stood for
 * @param beaten the ranks of the rules that never apply
 */
record CompilerState(
    Document document,
    PolicyKinds policyKinds,
    Map<List<String>, Origin> origins,
    PriorityLayout layout,
    BitSet beaten)
    implements RuleTable.Provenance {}
