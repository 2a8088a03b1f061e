package dev.steer.policy.reaction;

import dev.steer.policy.compiler.FlowLimit;
import dev.steer.policy.model.Document;
import dev.steer.policy.model.Finding;
import dev.steer.policy.model.PortRef;
import dev.steer.policy.table.RuleTable;
import java.util.List;
import java.util.Map;
import java.util.function.UnaryOperator;

/**
 * As many diversions as one version of the document can take, compiled with it.
 *
 * @param refused by id, why each of the others cannot be
 */
public record CompiledOverlay(Overlay overlay, RuleTable table, Map<Long, Finding> refused) {
  /**
   * Leaves out, without refusing them, the diversions that the document has no reaction for.
   *
   * @param table the document's own, compiled with {@code canonical}
   * @param wanted oldest first; of two that clash, the older stays
   */
  public static CompiledOverlay of(
      Document document,
      RuleTable table,
      UnaryOperator<PortRef> canonical,
      List<Diversion> wanted) {
    return of(document, table, canonical, wanted, FlowLimit.NONE);
  }

  /** The same, also refusing those that would take the table past a limit. */
  public static CompiledOverlay of(
      Document document,
      RuleTable table,
      UnaryOperator<PortRef> canonical,
      List<Diversion> wanted,
      FlowLimit limit) {
    return wanted.isEmpty()
        ? new CompiledOverlay(Overlay.NONE, table, Map.of())
        : new OverlayCompiler(document, table, canonical).fit(wanted, limit);
  }
}
