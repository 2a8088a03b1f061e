package dev.steer.apps.control;

import dev.steer.policy.model.Middlebox;
import java.time.Instant;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * A middlebox as the API shows it: the document's fields, then what the daemon knows of it.
 *
 * @param drained whether it has been drained and not resumed, whatever its state
 * @param buckets how many of its type's hash buckets it holds
 */
public record MiddleboxView(
    String name,
    String description,
    String type,
    String in,
    @Nullable String out,
    @Nullable String mac,
    @Nullable String ip,
    int weight,
    boolean standby,
    @Nullable Double mbps,
    List<Integer> vlans,
    Middlebox.CheckedBy checkedBy,
    State state,
    boolean drained,
    Health health,
    int buckets) {

  public static MiddleboxView of(
      Middlebox box, State state, boolean drained, Health health, int buckets) {
    return new MiddleboxView(
        box.name(),
        box.description(),
        box.type(),
        box.in().toString(),
        box.out() == null ? null : box.out().toString(),
        box.mac(),
        box.ip(),
        box.weight(),
        box.standby(),
        box.mbps(),
        box.vlans(),
        box.checkedBy(),
        state,
        drained,
        health,
        buckets);
  }

  /** Whether the box takes new connections, and if not, why. */
  public enum State {
    ACTIVE,
    DRAINING,
    STANDBY,
    DEAD,
    /** Its switch or port has not appeared. */
    ABSENT,
    /** No leader answers, and this is from the store. */
    UNKNOWN
  }

  /** What its check says. */
  public enum Verdict {
    UP,
    DOWN,
    UNKNOWN
  }

  /**
   * The box's health.
   *
   * @param check the one in use; under {@code auto}, what that has settled on
   */
  public record Health(String check, Verdict state, String cause, @Nullable Instant since) {}
}
