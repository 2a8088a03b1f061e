package dev.steer.apps.health;

import dev.steer.agent.check.CheckResult;
import dev.steer.core.Fabric;
import dev.steer.core.PacketIn;
import dev.steer.core.discovery.OwnFrames;
import dev.steer.core.flow.Action;
import dev.steer.core.network.Endpoint;
import dev.steer.policy.model.Health;
import java.util.ArrayList;
import java.util.List;
import java.util.function.LongPredicate;
import java.util.function.LongSupplier;
import java.util.function.Predicate;

/** A monitor with one simulated box, whose ports are on two switches. */
final class Bench {
  static final Endpoint IN = new Endpoint(1, 3);
  static final Endpoint OUT = new Endpoint(2, 4);

  final FakeLoop loop = new FakeLoop();
  final List<HealthVerdict> heard = new ArrayList<>();
  final List<PacketIn> swallowed = new ArrayList<>();
  final HealthMonitor monitor;

  Health health;
  Endpoint in = IN;
  Endpoint out = OUT;
  boolean portsUp = true;
  boolean connected = true;
  boolean agent;
  boolean wasDead;
  boolean wireSeen;
  String ip = "192.0.2.1";
  int maxHoldMs = 50;

  Predicate<Endpoint> forwards = entry -> true;
  LongSupplier holdMs = () -> 0;
  LongPredicate reportsBack = dpid -> true;
  long switchesWakeAt = Long.MIN_VALUE;
  CheckResult answer = CheckResult.UP;
  long answerMs = 2;
  int probes;

  Bench(Health.Check check) {
    health = Health.of(check, 100, 3);
    monitor =
        new HealthMonitor(
            loop,
            new HealthProber(this::packetOut, new OwnFrames(new byte[] {1, 2, 3})),
            (box, verdict) -> heard.add(verdict),
            loop::now,
            task -> loop.after(answerMs, task),
            (settings, address) -> timeout -> answer);
  }

  Bench watch() {
    monitor.watch(
        List.of(
            new CheckTarget(
                "fw1", health, in, out, portsUp, connected, ip, agent, maxHoldMs, wasDead,
                wireSeen)));
    return this;
  }

  Bench run(long ms) {
    loop.run(ms);
    return this;
  }

  HealthVerdict verdict() {
    return monitor.verdict("fw1");
  }

  boolean everDied() {
    return heard.stream().anyMatch(HealthVerdict::dead);
  }

  /** How long it takes for {@code dead} to have this value; a minute if it never does. */
  long msUntil(boolean dead) {
    long waited = 0;
    for (; waited < 60_000 && verdict().dead() != dead; waited++) {
      loop.run(1);
    }
    return waited;
  }

  private void packetOut(long dpid, int inPort, List<Action> actions, byte[] frame) {
    long delay = 1 + (switchesWakeAt > loop.now() ? switchesWakeAt - loop.now() : 0);
    if (actions.get(0) instanceof Action.Output output) {
      probes++;
      Endpoint entry = new Endpoint(dpid, output.port());
      PacketIn crossed = new PacketIn(entry.equals(in) ? out : in, 0, frame);
      loop.after(
          delay + holdMs.getAsLong(),
          () -> {
            if (forwards.test(entry)) {
              deliver(crossed);
            } else {
              swallowed.add(crossed);
            }
          });
    } else {
      loop.after(
          delay, () -> deliver(new PacketIn(new Endpoint(dpid, Fabric.CONTROLLER), 0, frame)));
    }
  }

  private void deliver(PacketIn packet) {
    if (switchesWakeAt > loop.now()) {
      loop.after(switchesWakeAt - loop.now() + 1, () -> deliver(packet));
    } else if (reportsBack.test(packet.from().dpid())) {
      monitor.packetIn(packet);
    }
  }
}
