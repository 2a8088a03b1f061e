package dev.steer.apps.control;

import java.time.Instant;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * How the flows that were read back differ from those that steer installed.
 *
 * @param clean whether every switch was read and held exactly its flows
 * @param repairs drift that the daemon has found and repaired by itself, oldest first
 */
public record AuditView(boolean clean, List<Report> switches, List<Report> repairs) {

  /**
   * One reading of one switch.
   *
   * @param problem why it could not be read, or what is wrong besides its flows
   * @param flows how many it held
   * @param policies those whose own flows are affected
   * @param everyPolicy whether flows that all policies share are affected
   * @param differences the first hundred
   */
  @Schema(name = "AuditReport")
  public record Report(
      String name,
      Instant time,
      @Nullable String problem,
      int flows,
      int missing,
      int changed,
      int foreign,
      List<String> policies,
      boolean everyPolicy,
      List<Difference> differences) {}

  /** How a flow is wrong. */
  public enum Kind {
    MISSING,
    CHANGED,
    FOREIGN
  }

  /**
   * One wrong flow.
   *
   * @param stage the name of its table; null if steer does not use that table
   */
  public record Difference(
      Kind kind, int table, @Nullable String stage, int priority, String match) {}
}
