package dev.steer.apps.health;

import dev.steer.agent.check.CheckHistory;
import dev.steer.apps.runtime.PacketOutSink;
import dev.steer.core.Fabric;
import dev.steer.core.OwnFrames;
import dev.steer.core.PacketIn;
import dev.steer.core.flow.Action;
import dev.steer.core.network.Endpoint;
import java.security.SecureRandom;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.Iterator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.random.RandomGenerator;

/**
 * Sends probes and their witnesses, and hands back those that return.
 *
 * <p>A witness follows a probe down the same control channel and goes straight into the switch's
 * tables, where it meets the rule and the meter that the probe needs to come back. Until it has
 * returned, the probe's absence says nothing about the box.
 */
final class HealthProber {
  private static final List<Action> INTO_THE_TABLES = List.of(new Action.Resubmit(0));
  private static final long WITNESS_PATIENCE_MS = 10_000;

  private final PacketOutSink switches;
  private final OwnFrames keys;
  private final RandomGenerator random = new SecureRandom();
  private final long witnessSeries = random.nextLong();
  private final Map<Long, Lane> lanes = new HashMap<>();
  private final Map<Long, List<Vouch>> unsent = new LinkedHashMap<>();
  private final Map<Long, Witness> underWay = new LinkedHashMap<>();

  /** By switch, when the witness that came back last had been sent. */
  private final Map<Long, Long> heardUpTo = new HashMap<>();

  private long nextWitness;

  /** One direction through a box. */
  record Lane(long series, Endpoint entry, Endpoint exit, CheckHistory tally, HoldTimes holds) {}

  private record Vouch(CheckHistory.Attempt attempt, Set<Long> awaited) {}

  private record Witness(long dpid, long sent, List<Vouch> vouches) {}

  HealthProber(PacketOutSink switches, OwnFrames keys) {
    this.switches = switches;
    this.keys = keys;
  }

  Lane open(Endpoint entry, Endpoint exit, CheckHistory tally, HoldTimes holds) {
    Lane lane = new Lane(random.nextLong(), entry, exit, tally, holds);
    lanes.put(lane.series(), lane);
    return lane;
  }

  void close(Lane lane) {
    lanes.remove(lane.series());
  }

  CheckHistory.Attempt probe(Lane lane, long now) {
    CheckHistory.Attempt attempt = lane.tally().begin(now);
    switches.send(lane.entry(), new HealthProbe(lane.series(), attempt.number()).frame(keys));
    vouchFor(attempt, lane.entry(), lane.exit());
    return attempt;
  }

  /** Has a witness sent to the lane's exit, to overtake the probes that are still in the box. */
  void overtake(Lane lane) {
    unsent.computeIfAbsent(lane.exit().dpid(), any -> new ArrayList<>());
  }

  /** Has the attempt witnessed once the switches of both ports have been heard from. */
  void vouchFor(CheckHistory.Attempt attempt, Endpoint one, Endpoint other) {
    Vouch vouch = new Vouch(attempt, new HashSet<>(List.of(one.dpid(), other.dpid())));
    for (long dpid : vouch.awaited()) {
      unsent.computeIfAbsent(dpid, any -> new ArrayList<>()).add(vouch);
    }
  }

  /** Sends one witness a switch for all the attempts begun since the last call. */
  void sendWitnesses(long now) {
    Iterator<Witness> oldestFirst = underWay.values().iterator();
    while (oldestFirst.hasNext() && now - oldestFirst.next().sent() > WITNESS_PATIENCE_MS) {
      oldestFirst.remove();
    }
    unsent.forEach(
        (dpid, vouches) -> {
          HealthProbe probe = new HealthProbe(witnessSeries, nextWitness++);
          underWay.put(probe.number(), new Witness(dpid, now, vouches));
          switches.packetOut(dpid, Fabric.CONTROLLER, INTO_THE_TABLES, probe.frame(keys));
        });
    unsent.clear();
  }

  /** Returns whether the frame was a probe or a witness, even one that no longer counts. */
  boolean receive(PacketIn packet, long now) {
    HealthProbe probe = HealthProbe.read(packet.frame(), keys);
    if (probe == null) {
      return false;
    }
    Lane lane = lanes.get(probe.series());
    if (lane != null && lane.exit().equals(packet.from())) {
      CheckHistory.Attempt attempt = lane.tally().find(probe.number());
      if (attempt != null && !attempt.answered()) {
        lane.holds()
            .returned(attempt, heardUpTo.getOrDefault(lane.exit().dpid(), Long.MIN_VALUE), now);
        attempt.succeed(now);
      }
    }
    Witness witness = probe.series() == witnessSeries ? underWay.remove(probe.number()) : null;
    if (witness != null) {
      heardUpTo.put(witness.dpid(), witness.sent());
      for (Vouch vouch : witness.vouches()) {
        vouch.awaited().remove(witness.dpid());
        if (vouch.awaited().isEmpty()) {
          vouch.attempt().confirmControlPath(now);
        }
      }
    }
    return true;
  }
}
