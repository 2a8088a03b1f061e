package dev.steer.apps.health;

import java.time.Instant;

/**
 * What is known of a box's health.
 *
 * @param dead whether to keep traffic away; it keeps its value while the state is unknown
 * @param state {@link #UP}, {@link #DOWN} or {@link #UNKNOWN}
 * @param check what is in use, such as {@code link} or {@code link+wire}
 * @param wireSeen whether probes have crossed the box in every direction
 * @param since when the state last changed
 */
public record HealthVerdict(
    boolean dead, String state, String check, String cause, boolean wireSeen, Instant since) {
  public static final String UP = "up";
  public static final String DOWN = "down";
  public static final String UNKNOWN = "unknown";
}
