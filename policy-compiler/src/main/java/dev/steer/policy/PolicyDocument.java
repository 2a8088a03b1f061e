package dev.steer.policy;

import dev.steer.policy.analysis.LostEntryCheck;
import dev.steer.policy.compiler.Compilation;
import dev.steer.policy.compiler.Compiler;
import dev.steer.policy.format.DocumentReader;
import dev.steer.policy.format.DocumentWriter;
import dev.steer.policy.format.Format;
import dev.steer.policy.format.Parsed;
import dev.steer.policy.interpreter.Interpreter;
import dev.steer.policy.interpreter.Verdict;
import dev.steer.policy.model.Document;
import dev.steer.policy.model.Finding;
import dev.steer.policy.model.Header;
import dev.steer.policy.model.PortRef;
import dev.steer.policy.validation.Validator;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** A policy document as the offline commands see it: checked, traced and converted. Immutable. */
public final class PolicyDocument {
  private final @Nullable Document accepted;
  private final List<Message> messages;

  /**
   * A finding of {@code steer check}.
   *
   * @param kind as that command spells it, such as {@code conflict}
   * @param error whether it refuses the document
   * @param example a packet that shows it
   */
  public record Message(
      String kind,
      boolean error,
      String text,
      List<String> policies,
      @Nullable String example,
      @Nullable Integer line,
      @Nullable Integer column) {}

  /**
   * What becomes of a packet.
   *
   * @param policy null if no policy decides
   * @param via the types that it crosses, in order
   */
  public record Trace(
      @Nullable String policy, List<String> via, boolean delivered, String reason) {}

  private PolicyDocument(@Nullable Document accepted, List<Message> messages) {
    this.accepted = accepted;
    this.messages = messages;
  }

  /** Reads JSON, XML, YAML or rules, as the content suggests. What is wrong becomes a message. */
  public static PolicyDocument read(byte[] bytes) {
    Parsed parsed = DocumentReader.read(bytes, null);
    List<Finding> findings = new ArrayList<>(parsed.findings());
    Document document = parsed.document();
    if (document != null) {
      findings.addAll(Validator.check(document, parsed.positions()));
      if (findings.stream().noneMatch(Finding::isError)) {
        Compilation compiled = Compiler.compile(document, parsed.positions());
        findings.addAll(compiled.findings());
        if (!compiled.refused()) {
          findings.addAll(LostEntryCheck.find(document, compiled.table(), parsed.positions()));
        }
      }
    }
    return new PolicyDocument(
        findings.stream().anyMatch(Finding::isError) ? null : document,
        findings.stream().map(PolicyDocument::message).toList());
  }

  /** Whether there are no errors. */
  public boolean isValid() {
    return accepted != null;
  }

  /** Every error and warning. */
  public List<Message> messages() {
    return messages;
  }

  /**
   * Follows a packet, such as {@code tcp 10.0.0.1:999 10.0.0.2:80}, from a port, such as {@code
   * s1:1}. Every type is taken to have a live instance.
   *
   * @throws IllegalArgumentException if the port or the packet cannot be read
   * @throws IllegalStateException if the document is not valid
   */
  public Trace trace(String port, String packet) {
    Verdict verdict = Interpreter.trace(valid(), PortRef.parse(port), Header.parse(packet));
    return new Trace(verdict.policy(), verdict.via(), verdict.delivered(), verdict.reason());
  }

  /**
   * The document as {@code json}, {@code xml} or {@code yaml}.
   *
   * @throws IllegalArgumentException for any other format
   * @throws IllegalStateException if the document is not valid
   */
  public String write(String format) {
    return DocumentWriter.write(
        valid(),
        Format.named(format)
            .orElseThrow(() -> new IllegalArgumentException(format + " is not json, xml or yaml")));
  }

  private Document valid() {
    if (accepted == null) {
      throw new IllegalStateException("the document has errors; messages() lists them");
    }
    return accepted;
  }

  private static Message message(Finding finding) {
    return new Message(
        finding.kind().toString(),
        finding.isError(),
        finding.message(),
        finding.policies(),
        finding.example(),
        finding.line(),
        finding.column());
  }
}
