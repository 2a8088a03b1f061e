package dev.steer.core.discovery;

import dev.steer.core.network.Endpoint;
import dev.steer.core.network.Framing;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.OptionalInt;
import java.util.Set;
import java.util.TreeSet;

/**
 * Fits links for the application's frames. It measures each one's MTU, at every tick while that is
 * in doubt and otherwise once a second, and keeps the ports' addresses known to learning switches.
 */
public final class Surveyor {
  public static final Duration TICK = Duration.ofMillis(200);

  private static final int TICKS_PER_ROUND = 5;
  private static final int CLOSING = 0;

  private final Topology topology;
  private final Probes probes;
  private final Emitter emitter;
  private final Framing framing;
  private final Set<Long> awaited = new HashSet<>();
  private int ticks;

  public Surveyor(Topology topology, Probes probes, Emitter emitter, Framing framing) {
    this.topology = topology;
    this.probes = probes;
    this.emitter = emitter;
    this.framing = framing;
  }

  public void tick() {
    ticks = (ticks + 1) % TICKS_PER_ROUND;
    for (Node node : topology.nodes.values()) {
      if (emitter.listening(node.dpid) && !awaited.contains(node.dpid)) {
        List<Emitter.Emission> frames = new ArrayList<>();
        for (Site site : node.sites.values()) {
          volley(site).forEach(frame -> frames.add(new Emitter.Emission(site.at.port(), frame)));
        }
        if (!frames.isEmpty()) {
          awaited.add(node.dpid);
          emitter
              .emit(node.dpid, frames)
              .whenComplete((done, failure) -> awaited.remove(node.dpid));
        }
      }
    }
  }

  /** Takes a frame of steer's own that has arrived, and ignores it unless it is of a volley. */
  public void received(Endpoint at, byte[] frame) {
    probes.readSized(frame, System.nanoTime()).ifPresent(probe -> measured(at, probe));
  }

  private void measured(Endpoint at, Probes.Sized probe) {
    Site sender = topology.site(probe.from());
    if (sender == null) {
      return;
    }
    for (Wire wire : sender.wires) {
      if (wire.other(sender).at.equals(at)) {
        Gauge gauge = gauge(wire, sender);
        if (probe.size() == CLOSING) {
          gauge.closed(probe.sentAt());
        } else {
          gauge.arrived(probe.size(), probe.sentAt());
        }
        OptionalInt back = gauge(wire, wire.other(sender)).verdict();
        if (gauge.verdict().isPresent() && back.isPresent()) {
          int mtu = Math.min(gauge.verdict().getAsInt(), back.getAsInt());
          topology.measured(wire, mtu < gauge.needed() ? OptionalInt.of(mtu) : OptionalInt.empty());
        }
      }
    }
  }

  private List<byte[]> volley(Site site) {
    Set<Integer> sizes = new TreeSet<>();
    boolean due = false;
    for (Wire wire : site.wires) {
      long peer = wire.other(site).at.dpid();
      if (wire.allowed && peer != site.at.dpid()) {
        Gauge gauge = gauge(wire, site);
        sizes.addAll(gauge.sizes());
        due |= ticks == 0 || gauge.searching() && emitter.listening(peer);
      }
    }
    if (!due) {
      return List.of();
    }
    long now = System.nanoTime();
    List<byte[]> frames = new ArrayList<>();
    if (framing.addressed()) {
      frames.add(Frames.toItself(site.at.address()));
    }
    sizes.forEach(size -> frames.add(probes.writeSized(site.at, now, size, framing.tagged())));
    frames.add(probes.writeSized(site.at, now, CLOSING, false));
    return frames;
  }

  private Gauge gauge(Wire wire, Site sender) {
    int needed =
        framing.mtu(topology.node(wire.a.at.dpid()).view, topology.node(wire.b.at.dpid()).view);
    return wire.gauges.compute(
        sender, (key, old) -> old == null || old.needed() != needed ? new Gauge(needed) : old);
  }
}
