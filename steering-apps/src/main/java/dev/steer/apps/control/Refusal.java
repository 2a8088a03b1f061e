package dev.steer.apps.control;

import dev.steer.policy.model.Finding;
import java.util.List;

/** The daemon's reason for not doing what was asked. The message is written for the user. */
public final class Refusal extends RuntimeException {
  /** Why. */
  public enum Reason {
    /** No policy, middlebox, switch or version has that name. */
    NOT_FOUND,
    /** A question is about something that cannot be. */
    MISTAKEN,
    /** The request is wrong, or would make the document so. */
    REFUSED,
    /** The version that the request expects is no longer current. */
    STALE,
    /** The change could not be carried out, and the old version stands. */
    CANCELLED
  }

  private final Reason reason;
  private final List<Finding> findings;

  public Refusal(Reason reason, String message, List<Finding> findings) {
    super(message, null, false, false);
    this.reason = reason;
    this.findings = List.copyOf(findings);
  }

  public Refusal(Reason reason, String message) {
    this(reason, message, List.of());
  }

  public static Refusal notFound(String message) {
    return new Refusal(Reason.NOT_FOUND, message);
  }

  public Reason reason() {
    return reason;
  }

  public List<Finding> findings() {
    return findings;
  }
}
