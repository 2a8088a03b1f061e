package dev.steer.policy.table;

import dev.steer.policy.analysis.Origin;
import dev.steer.policy.analysis.PolicyKinds;
import dev.steer.policy.compiler.PriorityLayout;
import dev.steer.policy.model.Document;
import java.util.BitSet;
import java.util.List;
import java.util.Map;

/**
 * What compiling a sound document worked out, kept so that an edit of it need not start over.
 *
 * @param origins what each {@code from} stood for
 * @param beaten the ranks of the claims that never apply
 */
public record CompilerState(
    Document document,
    PolicyKinds census,
    Map<List<String>, Origin> origins,
    PriorityLayout layout,
    BitSet beaten) {}
