package dev.steer.policy.table;

import dev.steer.policy.model.Document;
import dev.steer.policy.table.analysis.Census;
import dev.steer.policy.table.analysis.Origin;
import java.util.BitSet;
import java.util.List;
import java.util.Map;

/**
 * What compiling a sound document worked out, kept so that an edit of it need not start over.
 *
 * @param origins what each {@code from} stood for
 * @param beaten the ranks of the claims that never apply
 */
record Workings(
    Document document,
    Census census,
    Map<List<String>, Origin> origins,
    Layout layout,
    BitSet beaten) {}
