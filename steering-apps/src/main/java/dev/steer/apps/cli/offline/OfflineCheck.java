package dev.steer.apps.cli.offline;

import dev.steer.apps.cli.command.CommandFailure;
import dev.steer.apps.cli.command.Exit;
import dev.steer.apps.cli.command.PolicyFile;
import dev.steer.apps.rollout.HeapBudget;
import dev.steer.policy.analysis.LostEntryCheck;
import dev.steer.policy.compiler.Compilation;
import dev.steer.policy.compiler.Compiler;
import dev.steer.policy.format.Parsed;
import dev.steer.policy.model.Document;
import dev.steer.policy.model.DocumentPortNames;
import dev.steer.policy.model.Finding;
import dev.steer.policy.table.RuleTable;
import dev.steer.policy.validation.Validator;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * What can be learned of a file without a daemon.
 *
 * @param findings in the order of the file
 * @param table null unless the document got as far as compiling
 */
public record OfflineCheck(Parsed parsed, List<Finding> findings, @Nullable RuleTable table) {

  /** Takes the document as it reads, without checking one item against another. */
  static OfflineCheck shallow(Parsed parsed) {
    List<Finding> findings = new ArrayList<>(parsed.findings());
    findings.addAll(parsed.positions().warnings());
    findings.sort(Finding.BY_POSITION);
    return new OfflineCheck(parsed, findings, null);
  }

  /** Validates whatever could be read, and compiles it if nothing is wrong so far. */
  public static OfflineCheck thorough(Parsed parsed) {
    List<Finding> findings = new ArrayList<>(parsed.findings());
    Document document = parsed.document();
    RuleTable table = null;
    if (document != null) {
      findings.addAll(Validator.check(document, parsed.positions()));
      if (findings.stream().noneMatch(Finding::isError)) {
        HeapBudget budget = HeapBudget.of(1, document);
        Compilation compilation =
            Compiler.compile(
                document, parsed.positions(), new DocumentPortNames(document), budget.limit());
        findings.addAll(compilation.findings());
        findings.addAll(budget.check(compilation.table(), parsed.positions()));
        table = compilation.table();
      }
    }
    findings.sort(Finding.BY_POSITION);
    return new OfflineCheck(parsed, findings, table);
  }

  /** With the warnings that compiling does not look for. */
  OfflineCheck withLostEntries() {
    Document document = parsed.document();
    if (document == null || table == null || errors() > 0) {
      return this;
    }
    List<Finding> all = new ArrayList<>(findings);
    all.addAll(LostEntryCheck.find(document, table, parsed.positions()));
    all.sort(Finding.BY_POSITION);
    return new OfflineCheck(parsed, all, table);
  }

  public long errors() {
    return findings.stream().filter(Finding::isError).count();
  }

  int exitStatus() {
    if (parsed.status() == Parsed.Status.UNREADABLE) {
      return Exit.USAGE;
    }
    return errors() > 0 ? Exit.REFUSED : Exit.DONE;
  }

  /** The document, or a {@link CommandFailure} if it has errors. */
  public Document accepted(PolicyFile file) {
    if (exitStatus() != Exit.DONE) {
      throw CommandFailure.inFile(exitStatus(), file.name(), errors(), findings);
    }
    return Objects.requireNonNull(parsed.document());
  }
}
