package dev.steer.apps.cli;

import dev.steer.apps.api.Json;
import dev.steer.apps.limits.HeapBudget;
import dev.steer.policy.format.Parsed;
import dev.steer.policy.format.Validator;
import dev.steer.policy.model.Document;
import dev.steer.policy.model.Finding;
import dev.steer.policy.table.Aliases;
import dev.steer.policy.table.Compilation;
import dev.steer.policy.table.Compiler;
import dev.steer.policy.table.RuleTable;
import dev.steer.policy.table.analysis.LostEntries;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;

/**
 * What can be learned of a file without a daemon.
 *
 * @param findings in the order of the file
 * @param table null unless the document got as far as compiling
 */
record Examination(Parsed parsed, List<Finding> findings, @Nullable RuleTable table) {

  /** Takes the document as it reads, without checking one item against another. */
  static Examination shallow(Parsed parsed) {
    List<Finding> findings = new ArrayList<>(parsed.findings());
    findings.addAll(parsed.positions().warnings());
    findings.sort(Finding.BY_POSITION);
    return new Examination(parsed, findings, null);
  }

  /** Validates whatever could be read, and compiles it if nothing is wrong so far. */
  static Examination thorough(Parsed parsed) {
    List<Finding> findings = new ArrayList<>(parsed.findings());
    Document document = parsed.document();
    RuleTable table = null;
    if (document != null) {
      findings.addAll(Validator.check(document, parsed.positions()));
      if (findings.stream().noneMatch(Finding::isError)) {
        HeapBudget budget = HeapBudget.of(1, document);
        Compilation compilation =
            Compiler.compile(document, parsed.positions(), new Aliases(document), budget.limit());
        findings.addAll(compilation.findings());
        findings.addAll(budget.check(compilation.table(), parsed.positions()));
        table = compilation.table();
      }
    }
    findings.sort(Finding.BY_POSITION);
    return new Examination(parsed, findings, table);
  }

  /** With the warnings that compiling does not look for. */
  Examination withLostEntries() {
    Document document = parsed.document();
    if (document == null || table == null || errors() > 0) {
      return this;
    }
    List<Finding> all = new ArrayList<>(findings);
    all.addAll(LostEntries.find(document, table, parsed.positions()));
    all.sort(Finding.BY_POSITION);
    return new Examination(parsed, all, table);
  }

  long errors() {
    return findings.stream().filter(Finding::isError).count();
  }

  int exitStatus() {
    if (parsed.status() == Parsed.Status.UNREADABLE) {
      return Exit.USAGE;
    }
    return errors() > 0 ? Exit.REFUSED : Exit.DONE;
  }

  /** The findings in the shape that the API gives them. */
  Node report() {
    return Node.parse(Json.line(Map.of("findings", findings)));
  }

  /** The document, or a {@link Failure} if it has errors. */
  Document accepted(PolicyFile file) {
    if (exitStatus() != Exit.DONE) {
      String detail = file.name() + " has " + Reports.count(errors(), "error", "errors");
      Map<String, Object> problem = new TreeMap<>(Map.of("detail", detail, "findings", findings));
      throw new Failure(exitStatus(), Node.parse(Json.line(problem)));
    }
    return Objects.requireNonNull(parsed.document());
  }
}
