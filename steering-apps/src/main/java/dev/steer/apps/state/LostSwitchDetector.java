package dev.steer.apps.state;

import dev.steer.apps.fleet.PortNames;
import dev.steer.apps.pipeline.edge.ControllerFlows;
import dev.steer.apps.runtime.EventLog;
import dev.steer.core.Fabric;
import dev.steer.core.PacketIn;
import dev.steer.core.discovery.Frames;
import dev.steer.core.flow.Action;
import dev.steer.core.network.Endpoint;
import dev.steer.core.network.Link;
import dev.steer.core.network.Network;
import dev.steer.core.network.Port;
import dev.steer.core.network.Switch;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;

/**
 * Tells a switch that is lost from one that has only lost its controller. A neighbour sends a frame
 * down their link, which a working switch returns by itself.
 */
final class LostSwitchDetector {
  static final long INTERVAL_MS = 100;

  private static final int MISSES = 4;

  private final Fabric fabric;
  private final EventLog events;
  private final Runnable changed;
  private final Map<Long, Silence> silences = new HashMap<>();
  private final long started = System.nanoTime();
  private final Set<Long> linked = new HashSet<>();
  private final Set<Long> seen = new HashSet<>();
  private final Set<Long> lost = new HashSet<>();

  private static final class Silence {
    private int misses;
    private boolean asking;
  }

  LostSwitchDetector(Fabric fabric, EventLog events, Runnable changed) {
    this.fabric = fabric;
    this.events = events;
    this.changed = changed;
  }

  /** Those that answer neither the controller nor their neighbours. */
  Set<Long> lost(Network network) {
    silences.keySet().removeIf(dpid -> !absent(network, dpid));
    lost.retainAll(silences.keySet());
    return lost;
  }

  void tick() {
    Network network = fabric.network();
    Map<Long, List<Endpoint>> toward = new HashMap<>();
    for (Link link : network.links()) {
      toward.computeIfAbsent(link.a().dpid(), dpid -> new ArrayList<>()).add(link.b());
      toward.computeIfAbsent(link.b().dpid(), dpid -> new ArrayList<>()).add(link.a());
    }
    // In a power cut the links go down before the control channel times out. After a restart it is
    // not known which switches had links, so they get time to reconnect.
    linked.addAll(toward.keySet());
    linked.retainAll(network.switches().keySet());
    boolean overdue =
        System.nanoTime() - started > FlowOrigins.RECONNECT.toNanos()
            && network.switches().values().stream().anyMatch(Switch::connected);
    network.switches().values().stream()
        .filter(Switch::connected)
        .forEach(it -> seen.add(it.dpid()));
    network.switches().keySet().stream()
        .filter(dpid -> absent(network, dpid))
        .filter(dpid -> linked.contains(dpid) || (overdue && !seen.contains(dpid)))
        .forEach(dpid -> silences.computeIfAbsent(dpid, key -> new Silence()));
    silences.forEach(
        (dpid, silence) -> {
          List<Endpoint> ports = toward.getOrDefault(dpid, List.of());
          if (ports.isEmpty()) {
            declareLost(dpid, "its links are down");
          } else if (!silence.asking) {
            ask(dpid, silence, ports.stream().filter(at -> !absent(network, at.dpid())).toList());
          }
        });
  }

  /** A miss counts only once a neighbour has confirmed that it sent the question. */
  private void ask(long dpid, Silence silence, List<Endpoint> ports) {
    if (ports.isEmpty()) {
      return;
    }
    long address = new Endpoint(dpid, Port.LOCAL).address();
    ByteBuffer frame =
        Frames.begin(address, ControllerFlows.ECHO_REQUEST, Frames.EXPERIMENTAL, Frames.LEAST)
            .putLong(dpid);
    for (Endpoint at : ports) {
      fabric.packetOut(
          at.dpid(), Fabric.CONTROLLER, List.of(new Action.Output(at.port())), frame.array());
    }
    silence.asking = true;
    fabric
        .barrier(ports.get(0).dpid())
        .whenComplete(
            (done, failure) -> {
              silence.asking = false;
              if (failure == null && silences.get(dpid) == silence && ++silence.misses >= MISSES) {
                declareLost(dpid, "it does not answer its neighbours");
              }
            });
  }

  private void declareLost(long dpid, String cause) {
    if (lost.add(dpid)) {
      String name = name(dpid);
      events.warn("switch", name, "switch " + name + " is lost: " + cause + "; routing round it");
      changed.run();
    }
  }

  /** Takes an answer that came in over a link. */
  void answered(PacketIn packet) {
    if (packet.frame().length < Frames.HEADER + Long.BYTES) {
      return;
    }
    long dpid = ByteBuffer.wrap(packet.frame()).getLong(Frames.HEADER);
    Silence silence = silences.get(dpid);
    if (silence != null) {
      silence.misses = 0;
      if (lost.remove(dpid)) {
        events.note("switch", name(dpid), "switch " + name(dpid) + " answers its neighbours again");
        changed.run();
      }
    }
  }

  private String name(long dpid) {
    Switch owner = fabric.network().switches().get(dpid);
    return owner == null ? PortNames.formatDpid(dpid) : owner.name();
  }

  private static boolean absent(Network network, long dpid) {
    Switch owner = network.switches().get(dpid);
    return owner != null && !owner.connected();
  }
}
