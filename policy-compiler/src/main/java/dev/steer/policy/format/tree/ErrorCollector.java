package dev.steer.policy.format.tree;

import dev.steer.policy.model.Finding;
import dev.steer.policy.model.Position;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.function.Supplier;

/** Collects the errors in a document, up to a limit, and says of each what it is about. */
public final class ErrorCollector {
  private final List<Finding> findings;
  private final Supplier<String> prefix;
  private final List<String> policies;

  public ErrorCollector() {
    this(new ArrayList<>(), () -> "", List.of());
  }

  private ErrorCollector(List<Finding> findings, Supplier<String> prefix, List<String> policies) {
    this.findings = findings;
    this.prefix = prefix;
    this.policies = policies;
  }

  /** A view whose messages are about one part of the present subject. */
  public ErrorCollector about(String part) {
    return new ErrorCollector(findings, () -> prefix.get() + part + ": ", policies);
  }

  /** A view whose messages are about one item. The name is empty if it could not be read. */
  public ErrorCollector about(DocumentSection section, String name) {
    return new ErrorCollector(
        findings,
        () -> section.label(name) + ": ",
        section == DocumentSection.POLICIES && !name.isEmpty() ? List.of(name) : List.of());
  }

  public void add(String message, Position at) {
    add(message, Optional.of(at));
  }

  public void add(String message, Optional<Position> at) {
    if (!isFull()) {
      findings.add(Finding.of(Finding.Kind.INVALID, prefix.get() + message, policies, null).at(at));
    }
  }

  public int count() {
    return findings.size();
  }

  /** Whether there are so many that looking for more is wasted work. */
  public boolean isFull() {
    return findings.size() >= Limits.FINDINGS;
  }

  /** The errors in the order of the file. */
  public List<Finding> findings() {
    List<Finding> sorted = new ArrayList<>(findings);
    sorted.sort(Finding.BY_POSITION);
    if (isFull()) {
      sorted.add(
          Finding.invalid(
              "stopped after " + Limits.FINDINGS + " errors; fix these and check again"));
    }
    return sorted;
  }
}
