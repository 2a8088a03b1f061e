package dev.steer.apps.control;

import dev.steer.policy.model.Finding;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * The result of one alert under one reaction.
 *
 * @param reaction null if none matches
 * @param id of the reaction in force, if there is one
 */
public record AlertOutcome(
    @Schema(description = "Its place in the request, from 0") int alert,
    @Nullable String reaction,
    @Nullable Long id,
    Result result,
    String detail,
    List<Finding> findings) {
  /** An alert that reached no reaction. */
  public static AlertOutcome of(int alert, Result result, String detail) {
    return new AlertOutcome(alert, null, null, result, detail, List.of());
  }

  public AlertOutcome became(Result next, String why) {
    return new AlertOutcome(alert, reaction, id, next, why, findings);
  }

  public AlertOutcome refusedFor(Finding finding) {
    return new AlertOutcome(
        alert, reaction, null, Result.REFUSED, finding.message(), List.of(finding));
  }

  /** The public spellings are these in lower case. */
  public enum Result {
    APPLIED,
    /** Accepted, but its chain is not in force yet. */
    PENDING,
    DUPLICATE,
    EXEMPT,
    CAPPED,
    REFUSED,
    IGNORED,
    INVALID
  }
}
