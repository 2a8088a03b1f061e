package dev.steer.apps.health;

import dev.steer.apps.health.BridgeProbe.Kind;
import dev.steer.apps.runtime.PacketOutSink;
import dev.steer.core.Fabric;
import dev.steer.core.PacketIn;
import dev.steer.core.discovery.OwnFrames;
import dev.steer.core.network.Endpoint;
import java.security.SecureRandom;
import java.util.EnumSet;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeSet;
import java.util.concurrent.ScheduledExecutorService;
import java.util.random.RandomGenerator;

/**
 * Finds transparent boxes that learn MAC addresses. Such a box discards a frame whose destination
 * it last saw on the side where the frame enters, as happens when two hosts each open a connection
 * to the other. Call it only on the daemon's state thread.
 */
public final class LearningBridgeDetector implements AutoCloseable {
  private static final int STRIKES = 3;
  private static final int QUICK_TRIES = 10;
  private static final int PATIENCE_TICKS = OnDemandTimer.ticks(1);
  private static final int RETEST_LEARNING_TICKS = OnDemandTimer.ticks(4);
  private static final int RETEST_TICKS = OnDemandTimer.ticks(30);

  private final ScheduledExecutorService loop;
  private final PacketOutSink switches;
  private final OwnFrames keys;
  private final Runnable changed;
  private final OnDemandTimer ticker;
  private final RandomGenerator random = new SecureRandom();
  private final Map<Long, Side> rounds = new HashMap<>();
  private Map<Probed, List<Side>> boxes = new LinkedHashMap<>();
  private Set<String> announced = Set.of();

  /** A live transparent box with two ports. */
  public record Probed(String name, Endpoint in, Endpoint out) {}

  /** Learning is set port by port, so each side is tested. */
  private static final class Side {
    final Endpoint entry;
    final Endpoint exit;
    final Set<Kind> crossed = EnumSet.noneOf(Kind.class);
    long round;
    boolean testing;
    int ticksLeft;
    int strikes;
    int inconclusive;

    Side(Endpoint entry, Endpoint exit) {
      this.entry = entry;
      this.exit = exit;
    }

    boolean learns() {
      return strikes == STRIKES;
    }
  }

  /** {@code changed} runs in a task of its own whenever {@link #learning} has changed. */
  public LearningBridgeDetector(ScheduledExecutorService loop, Fabric fabric, Runnable changed) {
    this(loop, fabric::packetOut, fabric.ownFrames(), changed);
  }

  LearningBridgeDetector(
      ScheduledExecutorService loop, PacketOutSink switches, OwnFrames keys, Runnable changed) {
    this.loop = loop;
    this.switches = switches;
    this.keys = keys;
    this.changed = changed;
    this.ticker = new OnDemandTimer(loop, this::tick);
  }

  /** What {@code status} says of a box that learns. */
  public static String advice(String name) {
    return "middlebox "
        + name
        + " is a learning bridge: it discards traffic between hosts that have both entered it by"
        + " one side. On Linux, run `bridge link set dev PORT learning off` and then `ip link set"
        + " dev PORT type bridge_slave fdb_flush` for both of its ports, or give the bridge"
        + " ageing_time 0";
  }

  /** Tests exactly these boxes from now on, keeping what is known of those already watched. */
  public void watch(List<Probed> probed) {
    Map<Probed, List<Side>> gone = boxes;
    boxes = new LinkedHashMap<>();
    for (Probed box : probed) {
      List<Side> sides = gone.remove(box);
      boxes.put(
          box,
          sides != null
              ? sides
              : List.of(new Side(box.in(), box.out()), new Side(box.out(), box.in())));
    }
    gone.values().forEach(sides -> sides.forEach(side -> rounds.remove(side.round)));
    ticker.runIf(!boxes.isEmpty());
    announce();
  }

  /** The names of the boxes that learn, in order. */
  public Set<String> learning() {
    Set<String> names = new TreeSet<>();
    boxes.forEach(
        (box, sides) -> {
          if (sides.stream().anyMatch(Side::learns)) {
            names.add(box.name());
          }
        });
    return names;
  }

  /** Returns whether the frame was one of these probes, even one that no longer counts. */
  public boolean packetIn(PacketIn packet) {
    BridgeProbe probe = BridgeProbe.read(packet.frame(), keys);
    if (probe == null) {
      return false;
    }
    Side side = rounds.get(probe.round());
    if (side != null
        && side.exit.equals(packet.from())
        && side.crossed.add(probe.kind())
        && probe.kind() == Kind.FROM_SUBJECT) {
      // The control goes last, so that a slow box cannot return it and still hold the other.
      send(side, Kind.TO_SUBJECT);
      send(side, Kind.CONTROL);
      side.ticksLeft = PATIENCE_TICKS;
    }
    return true;
  }

  @Override
  public void close() {
    ticker.runIf(false);
  }

  private void tick() {
    for (List<Side> sides : boxes.values()) {
      for (Side side : sides) {
        side.ticksLeft--;
        if (side.testing && side.ticksLeft <= 0) {
          judge(side);
        }
        if (!side.testing && side.ticksLeft <= 0) {
          begin(side);
        }
      }
    }
    announce();
  }

  private void begin(Side side) {
    side.round = random.nextLong();
    side.testing = true;
    side.ticksLeft = PATIENCE_TICKS;
    side.crossed.clear();
    rounds.put(side.round, side);
    send(side, Kind.FROM_SUBJECT);
  }

  private void judge(Side side) {
    rounds.remove(side.round);
    side.testing = false;
    if (side.crossed.contains(Kind.TO_SUBJECT)) {
      side.strikes = 0;
      side.ticksLeft = RETEST_TICKS;
    } else if (side.crossed.contains(Kind.CONTROL)) {
      side.strikes = Math.min(STRIKES, side.strikes + 1);
      side.ticksLeft = side.learns() ? RETEST_LEARNING_TICKS : 0;
    } else {
      // The switch may not have its rules yet, or the box may pass nothing but IP.
      side.inconclusive = Math.min(QUICK_TRIES, side.inconclusive + 1);
      side.ticksLeft = side.inconclusive < QUICK_TRIES ? 0 : RETEST_TICKS;
    }
  }

  private void send(Side side, Kind kind) {
    switches.send(side.entry, new BridgeProbe(side.round, kind).frame(keys));
  }

  private void announce() {
    Set<String> now = learning();
    if (!now.equals(announced)) {
      announced = now;
      loop.execute(changed);
    }
  }
}
