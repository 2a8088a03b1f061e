package dev.steer.core.discovery;

import dev.steer.core.network.Endpoint;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Set;

/**
 * Sends probes: at every tick on ports whose role is undecided, and once a second on all. Silence
 * is counted in rounds that a switch promptly confirmed, never in time, so neither a lost control
 * channel nor a stalled controller is taken as evidence.
 */
public final class LinkProber {
  public static final Duration TICK = Duration.ofMillis(50);

  private static final int TICKS_PER_ROUND = 20;
  private static final long PROMPT_NANOS = DiscoveryFrames.MAX_AGE_NANOS * 3 / 4;

  private record Sent(List<PortRecord> sites, long at) {}

  private final Topology topology;
  private final DiscoveryFrames probes;
  private final ProbeSender emitter;
  private final Set<Long> awaited = new HashSet<>();
  private final Set<Long> coveredThisRound = new HashSet<>();
  private final List<Sent> confirmed = new ArrayList<>();
  private Set<Long> witnesses = new HashSet<>();
  private int ticks;

  public LinkProber(Topology topology, DiscoveryFrames probes, ProbeSender emitter) {
    this.topology = topology;
    this.probes = probes;
    this.emitter = emitter;
  }

  public void tick() {
    // A tick after the confirmation, so that the probes have had time to come back.
    confirmed.forEach(sent -> topology.unanswered(sent.sites, sent.at));
    confirmed.clear();
    if (++ticks == TICKS_PER_ROUND) {
      ticks = 0;
      witnesses.removeIf(dpid -> !emitter.listening(dpid) || awaited.contains(dpid));
      topology.roundEnded(witnesses);
      witnesses = new HashSet<>();
      coveredThisRound.clear();
    }
    for (SwitchRecord node : topology.nodes.values()) {
      if (!emitter.listening(node.dpid)) {
        coveredThisRound.remove(node.dpid);
      } else if (!awaited.contains(node.dpid)) {
        probe(node, coveredThisRound.add(node.dpid));
      }
    }
  }

  /** Takes a frame of steer's own that has arrived, and ignores it unless it is a valid probe. */
  public void received(Endpoint at, byte[] frame) {
    probes
        .read(frame, System.nanoTime())
        .ifPresent(probe -> topology.heard(probe.from(), at, probe.direct(), probe.sentAt()));
  }

  private void probe(SwitchRecord node, boolean allPorts) {
    List<PortRecord> sites =
        node.sites.values().stream()
            .filter(allPorts ? PortRecord::probed : PortRecord::undecided)
            .toList();
    if (sites.isEmpty()) {
      return;
    }
    long now = System.nanoTime();
    List<ProbeSender.Emission> frames = new ArrayList<>();
    for (PortRecord site : sites) {
      for (DiscoveryFrames.Form form : DiscoveryFrames.Form.values()) {
        frames.add(new ProbeSender.Emission(site.at.port(), probes.write(form, site.at, now)));
      }
    }
    Set<Long> round = witnesses;
    awaited.add(node.dpid);
    emitter
        .emit(node.dpid, frames)
        .whenComplete(
            (done, failure) -> {
              awaited.remove(node.dpid);
              if (failure == null && System.nanoTime() - now < PROMPT_NANOS) {
                confirmed.add(new Sent(sites, now));
                if (allPorts) {
                  round.add(node.dpid);
                }
              }
            });
  }
}
