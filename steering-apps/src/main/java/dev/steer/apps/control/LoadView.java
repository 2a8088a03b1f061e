package dev.steer.apps.control;

import java.time.Instant;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * How busy the links and boxes that have a capacity are. A utilization of 1 is a full one.
 *
 * @param utilization of the busiest link or box, from the demands and the installed routing
 * @param measured of the busiest link or box, from the ports' counters
 * @param rebalanced what {@code utilization} would be after rebalancing
 * @param gain how much lower that is
 * @param waiting why a rebalancing that is due cannot be sent
 */
@Schema(description = "How busy the links and boxes with a capacity are; null if none has one.")
public record LoadView(
    @Schema(values = {"static", "load"}) String balance,
    double utilization,
    double measured,
    @Nullable String bottleneck,
    double rebalanced,
    double gain,
    int demands,
    List<Link> links,
    List<Box> middleboxes,
    @Nullable Rerouting lastChange,
    @Nullable String waiting) {

  /** One direction of a link. */
  public record Link(String from, String to, double mbps, double utilization, double measured) {}

  /** A box, with both of its directions added up. */
  public record Box(String name, double mbps, double utilization, double measured) {}

  /**
   * One rebalancing.
   *
   * @param before the utilization that it found
   * @param full what working out the whole routing afresh would have done instead
   */
  public record Rerouting(
      Instant time,
      @Schema(values = {"failure", "surge", "gain", "idle"}) String cause,
      @Schema(values = {"local", "global"}) String scope,
      int demands,
      double before,
      Outcome done,
      Outcome full) {}

  /** How many demands change their route, how much traffic that is, and the utilization after. */
  @Schema(name = "LoadOutcome")
  public record Outcome(int moved, double movedMbps, double utilization) {}
}
