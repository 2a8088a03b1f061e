package dev.steer.apps.state;

import dev.steer.apps.fleet.PortNames;
import dev.steer.apps.pipeline.input.Snapshot;
import dev.steer.apps.runtime.EventLog;
import dev.steer.core.Fabric;
import dev.steer.core.flow.Flow;
import dev.steer.core.network.Switch;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.stream.Collectors;

/**
 * Where each switch stands: what it should hold, what it has confirmed, and whether it is cut off.
 * Runs on the state thread.
 */
public final class SwitchStates {
  private final Fabric fabric;
  private final EventLog events;
  private final FlowOrigins origins;
  private final CutOffs cutOffs;
  private final FlowInstaller installer;
  private final LostSwitchDetector lost;
  private boolean storeEmpty;

  SwitchStates(
      Fabric fabric,
      EventLog events,
      FlowOrigins origins,
      CutOffs cutOffs,
      FlowInstaller installer,
      LostSwitchDetector lost) {
    this.fabric = fabric;
    this.events = events;
    this.origins = origins;
    this.cutOffs = cutOffs;
    this.installer = installer;
    this.lost = lost;
  }

  public FlowOrigins origins() {
    return origins;
  }

  public FlowInstaller installer() {
    return installer;
  }

  CutOffs cutOffs() {
    return cutOffs;
  }

  /** The disconnected switches that are not cut off. */
  public Set<Long> absent() {
    Set<Long> cutOff = cutOffs.switches();
    return fabric.network().switches().values().stream()
        .filter(owner -> !owner.connected() && !cutOff.contains(owner.dpid()))
        .map(Switch::dpid)
        .collect(Collectors.toSet());
  }

  /** The switches that no route may cross. */
  public Set<Long> excluded() {
    Set<Long> excluded = new HashSet<>(cutOffs.switches());
    excluded.addAll(lost.lost(fabric.network()));
    return excluded;
  }

  /**
   * Whether any switch that is cut off is on its way back, and nothing has gone wrong with that.
   */
  public boolean anyCatchingUp() {
    return leftAlone().isEmpty() && cutOffs.anyCatchingUp();
  }

  /** The switches that an empty store found programmed. */
  Set<Long> leftAlone() {
    return storeEmpty ? origins.unknown() : Set.of();
  }

  /** Judges the flows that a switch holds as it connects. */
  void read(long dpid, List<Flow> flows, int count, Snapshot now) {
    FlowOrigins.Origin origin = origins.read(dpid, flows, count);
    if (origin != FlowOrigins.Origin.KNOWN
        && (origin != FlowOrigins.Origin.EMPTY || !origins.suspects().isEmpty())) {
      cutOffs.add(Set.of(dpid));
    }
    String name = new PortNames(now.deployment().inForce().document(), fabric.network()).name(dpid);
    if (leftAlone().contains(dpid)) {
      events.warn("switch", name, SwitchWarnings.leftAlone(name));
    } else if (origin == FlowOrigins.Origin.UNKNOWN && !now.cutOff().contains(dpid)) {
      events.warn(
          "switch",
          name,
          "switch %s holds flows that the store does not know, as after a restore from a backup; its ports are shut while it is brought to version %d"
              .formatted(name, now.deployment().inForce().version()));
    }
  }

  /** Whether time alone has given {@link #advance} or {@link #install} something to do. */
  boolean awaitingOthers() {
    return cutOffs.anyFlushed() && origins.allRead();
  }

  /**
   * Moves on the switches that are cut off. None opens a link to a switch that may hold unknown
   * flows, and if such a switch stays away it is cut off too.
   */
  void advance(PortNames names) {
    if (cutOffs.anyFlushed() && origins.reconnectOver()) {
      cutOffs.add(origins.suspects());
    }
    origins.giveUp(cutOffs.switches());
    cutOffs.advance(origins.suspects().isEmpty() && origins.withdrawalDue().isEmpty(), names::name);
  }

  /** Sends a snapshot's flows. By switch, a future that completes once it holds them. */
  Map<Long, CompletableFuture<Void>> install(Snapshot snapshot) {
    storeEmpty = snapshot.deployment().inForce().version() == 0;
    origins.sending(snapshot.deployment());
    return installer.install(snapshot, leftAlone());
  }
}
