package dev.steer.apps.control;

import java.time.Instant;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * The daemon at a glance.
 *
 * @param rollout the phase of the change in progress, if there is one
 * @param load absent unless a link or a box has a capacity
 * @param events the most recent, oldest first
 */
public record Status(
    long version,
    String encap,
    @Nullable String rollout,
    @Nullable Kept kept,
    Counts counts,
    Labels labels,
    @Nullable LoadView load,
    AlertControl.Summary reactions,
    List<String> warnings,
    List<MiddleboxView> middleboxes,
    List<Event> events) {

  /** An older version that existing connections may still follow. */
  public record Kept(long version, Instant until) {}

  /** How many of each thing the daemon knows; {@code connected} counts switches. */
  public record Counts(
      int switches, int connected, int links, int hosts, int policies, int middleboxes) {}

  /** How much of the label space is taken. */
  public record Labels(int inUse, int total) {}
}
