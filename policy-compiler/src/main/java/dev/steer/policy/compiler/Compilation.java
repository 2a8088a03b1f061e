package dev.steer.policy.compiler;

import dev.steer.policy.model.Finding;
import dev.steer.policy.table.RuleTable;
import java.util.List;

/** A document's table, which must not be installed if the document is refused, and its findings. */
public record Compilation(RuleTable table, List<Finding> findings) {
  public Compilation {
    findings = List.copyOf(findings);
  }

  public boolean refused() {
    return findings.stream().anyMatch(Finding::isError);
  }
}
