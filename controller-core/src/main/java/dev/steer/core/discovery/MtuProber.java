package dev.steer.core.discovery;

import dev.steer.core.flow.Action;
import dev.steer.core.network.Endpoint;
import dev.steer.core.network.Framing;
import dev.steer.core.network.NshHeader;
import dev.steer.core.wire.Messages;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.OptionalInt;
import java.util.Set;
import java.util.TreeSet;
import java.util.function.Consumer;

/**
 * Fits links for the application's frames. It measures each one's MTU, at every tick while that is
 * in doubt and otherwise once a second, and keeps the ports' addresses known to learning switches.
 */
public final class MtuProber {
  public static final Duration TICK = Duration.ofMillis(200);

  private static final int TICKS_PER_ROUND = 5;

  private final Topology topology;
  private final DiscoveryFrames probes;
  private final ProbeSender emitter;
  private final Framing framing;
  private final NshProber nshProber;
  private final Set<Long> awaited = new HashSet<>();
  private int ticks;

  public MtuProber(
      Topology topology, DiscoveryFrames probes, ProbeSender emitter, Framing framing) {
    this.topology = topology;
    this.probes = probes;
    this.emitter = emitter;
    this.framing = framing;
    this.nshProber = new NshProber(topology, emitter, framing.addressed());
  }

  /** Asks at once what new port rules make it necessary to know. */
  public void rulesChanged() {
    nshProber.ask(false);
  }

  public void tick() {
    ticks = (ticks + 1) % TICKS_PER_ROUND;
    nshProber.ask(ticks == 0);
    for (SwitchRecord node : topology.nodes.values()) {
      if (emitter.listening(node.dpid) && !awaited.contains(node.dpid)) {
        List<ProbeSender.Emission> frames = new ArrayList<>();
        for (PortRecord site : node.sites.values()) {
          frames.addAll(volley(site));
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

  /** Takes a frame of steer's own that has arrived, and ignores it unless it sent it. */
  public void received(Endpoint at, byte[] frame) {
    if (at.port() == Messages.CONTROLLER) {
      nshProber.returned(at.dpid(), frame);
      return;
    }
    long now = System.nanoTime();
    probes
        .readSized(frame, now)
        .ifPresent(it -> measure(it.from(), at, gauge -> gauge.arrived(it.size(), it.sentAt())));
    probes
        .read(frame, now)
        .ifPresent(it -> measure(it.from(), at, gauge -> gauge.heard(it.sentAt())));
  }

  private void measure(Endpoint from, Endpoint to, Consumer<MtuEstimate> evidence) {
    PortRecord sender = topology.site(from);
    if (sender == null) {
      return;
    }
    for (ProbedLink wire : sender.wires) {
      if (wire.other(sender).at.equals(to)) {
        MtuEstimate gauge = gauge(wire, sender);
        evidence.accept(gauge);
        OptionalInt back = gauge(wire, wire.other(sender)).verdict();
        if (gauge.verdict().isPresent() && back.isPresent()) {
          int mtu = Math.min(gauge.verdict().getAsInt(), back.getAsInt());
          topology.measured(wire, mtu < gauge.needed() ? OptionalInt.of(mtu) : OptionalInt.empty());
        }
      }
    }
  }

  /** The probes are framed as traffic is, so whatever stops that stops them. */
  private List<ProbeSender.Emission> volley(PortRecord site) {
    List<ProbedLink> wires =
        site.wires.stream()
            .filter(wire -> wire.allowed && wire.other(site).at.dpid() != site.at.dpid())
            .toList();
    if (wires.stream().noneMatch(wire -> due(wire, site))) {
      return List.of();
    }
    long now = System.nanoTime();
    int port = site.at.port();
    NshHeader header = topology.node(site.at.dpid()).nsh;
    List<ProbeSender.Emission> frames = new ArrayList<>();
    Set<Integer> broadcast = new TreeSet<>();
    if (framing.addressed()) {
      frames.add(new ProbeSender.Emission(port, Frames.toItself(site.at.address())));
    }
    for (ProbedLink wire : wires) {
      MtuEstimate gauge = gauge(wire, site);
      gauge.sent(now);
      if (framing.addressed()) {
        List<Action> wrap = NshProber.wrap(header, wire.other(site).at.address());
        for (int size : gauge.sizes()) {
          frames.add(
              new ProbeSender.Emission(port, probes.writeSized(site.at, now, size, header), wrap));
        }
      } else {
        broadcast.addAll(gauge.sizes());
      }
    }
    for (int size : broadcast) {
      frames.add(
          new ProbeSender.Emission(port, probes.writeSized(site.at, now, size, framing.tagged())));
    }
    // One of these crosses any link that is known, even one that passes nothing else.
    for (DiscoveryFrames.Form form : DiscoveryFrames.Form.values()) {
      frames.add(new ProbeSender.Emission(port, probes.write(form, site.at, now)));
    }
    return frames;
  }

  private boolean due(ProbedLink wire, PortRecord sender) {
    return ticks == 0
        || gauge(wire, sender).searching() && emitter.listening(wire.other(sender).at.dpid());
  }

  private MtuEstimate gauge(ProbedLink wire, PortRecord sender) {
    int needed =
        framing.mtu(topology.node(wire.a.at.dpid()).view, topology.node(wire.b.at.dpid()).view);
    return wire.gauges.compute(
        sender,
        (key, old) -> old == null || old.needed() != needed ? new MtuEstimate(needed) : old);
  }
}
