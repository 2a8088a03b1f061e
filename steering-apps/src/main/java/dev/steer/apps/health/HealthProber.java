package dev.steer.apps.health;

import dev.steer.agent.check.CheckHistory;
import dev.steer.apps.runtime.PacketOutSink;
import dev.steer.core.Fabric;
import dev.steer.core.PacketIn;
import dev.steer.core.discovery.OwnFrames;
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
 * Sends probes and their control-path probes, and hands back those that return.
 *
 * <p>A control-path probe follows a probe down the same control channel and goes straight into the
 * switch's tables, where it meets the rule and the meter that the probe needs to come back. Until
 * it has returned, the probe's absence says nothing about the box.
 */
final class HealthProber {
  private static final List<Action> INTO_THE_TABLES = List.of(new Action.Resubmit(0));
  private static final long CONTROL_PROBE_PATIENCE_MS = 10_000;

  private final PacketOutSink switches;
  private final OwnFrames keys;
  private final RandomGenerator random = new SecureRandom();
  private final long controlProbeSeries = random.nextLong();
  private final Map<Long, Direction> directions = new HashMap<>();
  private final Map<Long, List<AwaitedAttempt>> unsent = new LinkedHashMap<>();
  private final Map<Long, ControlProbe> underWay = new LinkedHashMap<>();

  /** By switch, when the control-path probe that came back last had been sent. */
  private final Map<Long, Long> heardUpTo = new HashMap<>();

  private long nextControlProbe;

  /** One direction through a box. */
  record Direction(
      long series, Endpoint entry, Endpoint exit, CheckHistory tally, HoldTimes holds) {}

  private record AwaitedAttempt(CheckHistory.Attempt attempt, Set<Long> awaited) {}

  private record ControlProbe(long dpid, long sent, List<AwaitedAttempt> vouches) {}

  HealthProber(PacketOutSink switches, OwnFrames keys) {
    this.switches = switches;
    this.keys = keys;
  }

  Direction open(Endpoint entry, Endpoint exit, CheckHistory tally, HoldTimes holds) {
    Direction direction = new Direction(random.nextLong(), entry, exit, tally, holds);
    directions.put(direction.series(), direction);
    return direction;
  }

  void close(Direction direction) {
    directions.remove(direction.series());
  }

  CheckHistory.Attempt probe(Direction direction, long now) {
    CheckHistory.Attempt attempt = direction.tally().begin(now);
    switches.send(
        direction.entry(), new HealthProbe(direction.series(), attempt.number()).frame(keys));
    confirmControlPath(attempt, direction.entry(), direction.exit());
    return attempt;
  }

  /**
   * Has a control-path probe sent to the exit port, to overtake the probes that are still in the
   * box.
   */
  void overtake(Direction direction) {
    unsent.computeIfAbsent(direction.exit().dpid(), any -> new ArrayList<>());
  }

  /** Has the attempt count once the switches of both ports have been heard from. */
  void confirmControlPath(CheckHistory.Attempt attempt, Endpoint one, Endpoint other) {
    AwaitedAttempt vouch =
        new AwaitedAttempt(attempt, new HashSet<>(List.of(one.dpid(), other.dpid())));
    for (long dpid : vouch.awaited()) {
      unsent.computeIfAbsent(dpid, any -> new ArrayList<>()).add(vouch);
    }
  }

  /** Sends one control-path probe a switch for all the attempts begun since the last call. */
  void sendControlProbes(long now) {
    Iterator<ControlProbe> oldestFirst = underWay.values().iterator();
    while (oldestFirst.hasNext() && now - oldestFirst.next().sent() > CONTROL_PROBE_PATIENCE_MS) {
      oldestFirst.remove();
    }
    unsent.forEach(
        (dpid, vouches) -> {
          HealthProbe probe = new HealthProbe(controlProbeSeries, nextControlProbe++);
          underWay.put(probe.number(), new ControlProbe(dpid, now, vouches));
          switches.packetOut(dpid, Fabric.CONTROLLER, INTO_THE_TABLES, probe.frame(keys));
        });
    unsent.clear();
  }

  /**
   * Returns whether the frame was a probe or a control-path probe, even one that no longer counts.
   */
  boolean receive(PacketIn packet, long now) {
    HealthProbe probe = HealthProbe.read(packet.frame(), keys);
    if (probe == null) {
      return false;
    }
    Direction direction = directions.get(probe.series());
    if (direction != null && direction.exit().equals(packet.from())) {
      CheckHistory.Attempt attempt = direction.tally().find(probe.number());
      if (attempt != null && !attempt.answered()) {
        direction
            .holds()
            .returned(
                attempt, heardUpTo.getOrDefault(direction.exit().dpid(), Long.MIN_VALUE), now);
        attempt.succeed(now);
      }
    }
    ControlProbe controlProbe =
        probe.series() == controlProbeSeries ? underWay.remove(probe.number()) : null;
    if (controlProbe != null) {
      heardUpTo.put(controlProbe.dpid(), controlProbe.sent());
      for (AwaitedAttempt vouch : controlProbe.vouches()) {
        vouch.awaited().remove(controlProbe.dpid());
        if (vouch.awaited().isEmpty()) {
          vouch.attempt().confirmControlPath(now);
        }
      }
    }
    return true;
  }
}
