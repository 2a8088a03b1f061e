package dev.steer.apps.pipeline;

import dev.steer.apps.deployment.Deployment;
import dev.steer.apps.pipeline.edge.ControllerFlows;
import dev.steer.apps.pipeline.spec.Cookies;
import dev.steer.core.Fabric;
import dev.steer.core.flow.Flow;
import dev.steer.core.flow.Match;
import java.util.List;
import java.util.OptionalLong;

/**
 * A flow that no frame reaches, whose cookie says which stage of which deployment a switch's flows
 * belong to. A daemon reads it to tell whether its store knows what a switch holds.
 */
public final class StateFlow {
  /** The state of a switch that is being flushed, which no store knows. */
  public static final long FLUSHING = 1;

  private static final long KIND = 0x7cL << 56;
  private static final long ZONES_KIND = 0x7aL << 56;
  private static final int PRIORITY = 1000;

  private StateFlow() {}

  static List<Flow> flows(long state) {
    return List.of(new Flow(Flow.LAST_TABLE, PRIORITY, Match.ANY, List.of(), KIND | state));
  }

  /** A second such flow, for the conntrack zones, which change without any new deployment. */
  static List<Flow> zoneFlows(int digest) {
    long cookie = ZONES_KIND | Integer.toUnsignedLong(digest);
    return List.of(new Flow(Flow.LAST_TABLE, PRIORITY + 1, Match.ANY, List.of(), cookie));
  }

  /** Whether some flows use other zones than those with this digest. */
  public static boolean otherZones(List<Flow> flows, int digest) {
    return flows.stream()
        .filter(flow -> flow.table() == Flow.LAST_TABLE)
        .anyMatch(
            flow -> (flow.cookie() & Cookies.MASK) == ZONES_KIND && (int) flow.cookie() != digest);
  }

  /** The state that some flows belong to, if they are steer's. */
  public static OptionalLong read(List<Flow> flows) {
    OptionalLong found = OptionalLong.empty();
    for (Flow flow : flows) {
      if (flow.table() == Flow.LAST_TABLE && (flow.cookie() & Cookies.MASK) == KIND) {
        return OptionalLong.of(flow.cookie() & ~Cookies.MASK);
      }
      if (flow.cookie() == Fabric.HOST_COOKIE || flow.cookie() == ControllerFlows.FRAGMENT_COOKIE) {
        found = OptionalLong.of(Deployment.UNKNOWN_FINGERPRINT);
      }
    }
    return found;
  }
}
