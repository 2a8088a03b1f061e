package dev.steer.apps.control;

import dev.steer.policy.interpreter.Verdict;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * What becomes of the first packet of a connection. An offline trace has no instances and no path.
 *
 * @param policy null when the default decides
 * @param via the types that it crosses
 * @param beaten other policies that match it
 * @param back the same for its reply; null if there is none to follow
 */
public record TraceView(
    @Nullable String policy,
    List<String> via,
    Outcome outcome,
    String reason,
    List<String> beaten,
    List<Hop> hops,
    List<Waypoint> path,
    @Nullable Drop drop,
    @Nullable Reply back) {

  /** Combines the document's verdict, the remarks on it, and the paths in both directions. */
  public static TraceView of(
      Verdict verdict, List<String> remarks, Reply out, @Nullable Reply back) {
    return new TraceView(
        verdict.policy(),
        out.hops().stream().map(Hop::type).toList(),
        out.outcome(),
        String.join("; ", remarks),
        verdict.beaten(),
        out.hops(),
        out.path(),
        out.drop(),
        back);
  }

  /** Whether the packet arrives. */
  public enum Outcome {
    DELIVERED,
    DROPPED;

    public static Outcome of(boolean delivered) {
      return delivered ? DELIVERED : DROPPED;
    }
  }

  /**
   * One hop.
   *
   * @param instances the middleboxes that a new connection could cross there
   * @param instance the one that this packet crosses; null if it cannot be known or is not reached
   */
  @Schema(name = "TraceHop")
  public record Hop(
      String type, List<String> instances, @Nullable String instance, List<Branch> branches) {}

  /**
   * What follows a hop instead, when its box reports a context.
   *
   * @param via all the types that remain
   */
  public record Branch(String context, List<String> via, Outcome outcome) {}

  /** What a waypoint is. A tap gets a copy from the switch before it; a flood has no one end. */
  public enum Kind {
    SWITCH,
    MIDDLEBOX,
    TAP,
    HOST,
    FLOOD
  }

  /**
   * One place on the way. Ports are those of switches, written {@code SWITCH:NUMBER}.
   *
   * @param name of a switch or middlebox, or a host's MAC
   * @param certain false once the way depends on an instance that cannot be known
   */
  @Schema(name = "Waypoint")
  public record Waypoint(
      Kind kind, String name, @Nullable String in, @Nullable String out, boolean certain) {}

  /**
   * Where a packet is discarded.
   *
   * @param at the switch
   * @param port by which the packet entered it
   * @param reason one of those that the counters use
   */
  @Schema(name = "TraceDrop")
  public record Drop(String at, String port, String reason, String description) {}

  /** The path in one direction. */
  public record Reply(Outcome outcome, List<Hop> hops, List<Waypoint> path, @Nullable Drop drop) {}
}
