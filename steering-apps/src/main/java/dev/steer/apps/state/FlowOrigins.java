package dev.steer.apps.state;

import com.google.common.collect.EvictingQueue;
import dev.steer.apps.deployment.Deployment;
import dev.steer.apps.pipeline.StateFlow;
import dev.steer.core.flow.Flow;
import java.time.Duration;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.OptionalLong;
import java.util.Queue;
import java.util.Set;

/**
 * Whether the flows that switches hold when they connect are ones that the store knows. They are
 * not after a backup has been restored, and no rollout leads from such flows to the store's.
 */
public final class FlowOrigins {
  /** Open vSwitch tries to reconnect at least every 8 seconds. */
  static final Duration RECONNECT = Duration.ofSeconds(12);

  private static final int STATES_KEPT = 1024;

  /** What a switch was found to hold. */
  enum Origin {
    KNOWN,
    EMPTY,
    /** Another program's flows. */
    FOREIGN,
    /** Steer's flows, from a state that the store does not know. */
    UNKNOWN
  }

  private final long started = System.nanoTime();
  private final Set<Long> storedStates;
  private final Map<Long, Integer> storedZones;
  private final Queue<Long> sentStates = EvictingQueue.create(STATES_KEPT);
  private final Set<Long> expected;
  private final Set<Long> read = new HashSet<>();
  private final Set<Long> unknown = new HashSet<>();
  private long lastState;
  private boolean anyKnown;
  private long unknownFinds;
  private long withdrawnFor;

  /**
   * @param storedStates those that a switch can be in, if the store is up to date
   * @param storedZones by switch, the digest of its zones
   * @param expected the switches that the store lists
   */
  FlowOrigins(Set<Long> storedStates, Map<Long, Integer> storedZones, Set<Long> expected) {
    this.storedZones = storedZones;
    this.storedStates = storedStates;
    this.expected = new HashSet<>(expected);
  }

  void sending(Deployment deployment) {
    long state = deployment.fingerprint();
    if (state != lastState) {
      lastState = state;
      sentStates.add(state);
    }
  }

  Origin read(long dpid, List<Flow> flows, int count) {
    // The run that a backup discards may have reached the same states as this one.
    boolean sentByThisRun = !read.add(dpid);
    expected.remove(dpid);
    unknown.remove(dpid);
    OptionalLong found = StateFlow.read(flows);
    if (found.isEmpty()) {
      return count == 0 ? Origin.EMPTY : Origin.FOREIGN;
    }
    long state = found.getAsLong();
    // A zone that the store does not know of could pass to another port, with the entries in it.
    if (sentByThisRun
        ? state == StateFlow.FLUSHING || sentStates.contains(state) || storedStates.contains(state)
        : storedStates.contains(state)
            && !StateFlow.otherZones(flows, storedZones.getOrDefault(dpid, 0))) {
      anyKnown = true;
      return Origin.KNOWN;
    }
    unknown.add(dpid);
    unknownFinds++;
    return Origin.UNKNOWN;
  }

  /** The switches that had flows of an unknown state when they last connected. */
  Set<Long> unknown() {
    return unknown;
  }

  /** The switches that have not connected yet, while there is no sign that the store is current. */
  Set<Long> suspects() {
    return anyKnown && unknownFinds == 0 ? Set.of() : Set.copyOf(expected);
  }

  /** Stops expecting switches that are cut off or forgotten. */
  void giveUp(Set<Long> switches) {
    expected.removeAll(switches);
  }

  /** Whether every switch that is coming back after the daemon's start has had time to. */
  boolean reconnectOver() {
    return System.nanoTime() - started > RECONNECT.toNanos();
  }

  /** Whether every switch that is expected has connected, or had time to. */
  public boolean allRead() {
    return expected.isEmpty() || reconnectOver();
  }

  public boolean wasRead(long dpid) {
    return read.contains(dpid);
  }

  /**
   * Present while conntrack entries may bear generations that the store has yet to reach. The value
   * is for {@link #withdrawn}.
   */
  public OptionalLong withdrawalDue() {
    return unknownFinds > withdrawnFor ? OptionalLong.of(unknownFinds) : OptionalLong.empty();
  }

  public void withdrawn(long due) {
    withdrawnFor = due;
  }
}
