package dev.steer.policy.format;

import dev.steer.policy.format.tree.FatalSyntaxError;
import dev.steer.policy.model.Document;
import dev.steer.policy.model.Finding;
import dev.steer.policy.model.SourceMap;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * What came of reading a file.
 *
 * @param document null when unreadable or too large. When invalid, it is what could be made out,
 *     fit for {@code Validator} and nothing else
 */
public record Parsed(
    @Nullable Document document, SourceMap positions, List<Finding> findings, Status status) {
  public Parsed {
    findings = List.copyOf(findings);
  }

  static Parsed of(FatalSyntaxError error) {
    return new Parsed(
        null,
        SourceMap.NONE,
        List.of(error.finding()),
        error.isTooLarge() ? Status.TOO_LARGE : Status.UNREADABLE);
  }

  public boolean ok() {
    return status == Status.OK;
  }

  /** How far reading got. */
  public enum Status {
    OK,
    /** Empty, or not well-formed. */
    UNREADABLE,
    /** Past the limit on bytes or on policies. */
    TOO_LARGE,
    /** Well-formed, but with wrong keys or values. */
    INVALID
  }
}
