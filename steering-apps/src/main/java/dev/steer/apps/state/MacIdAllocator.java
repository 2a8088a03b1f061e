package dev.steer.apps.state;

import com.google.common.cache.CacheBuilder;
import dev.steer.apps.deployment.Numbering;
import dev.steer.apps.pipeline.edge.ControllerFlows;
import dev.steer.apps.pipeline.input.MacIds;
import dev.steer.apps.runtime.PacketOutSink;
import dev.steer.core.PacketIn;
import dev.steer.core.discovery.Frames;
import dev.steer.core.network.Endpoint;
import dev.steer.core.network.Network;
import java.util.ArrayDeque;
import java.util.Collections;
import java.util.Deque;
import java.util.HashSet;
import java.util.Set;
import java.util.concurrent.TimeUnit;

/**
 * Numbers MACs, under the encapsulation that overwrites them. A number is used only once every
 * switch can restore it, and until then a new host's first frames wait here.
 */
final class MacIdAllocator {
  private static final int MAX_FRAMES = 1024;
  private static final int MAX_STRAYS = 256;
  private static final long PATIENCE_NANOS = TimeUnit.SECONDS.toNanos(2);

  private final PacketOutSink switches;
  private final Deque<Held> held = new ArrayDeque<>();
  private final Set<Long> strays =
      Collections.newSetFromMap(
          CacheBuilder.newBuilder().maximumSize(MAX_STRAYS).<Long, Boolean>build().asMap());
  private MacIds numbers;
  private MacIds installed;

  private record Held(PacketIn packet, long sender, long since) {}

  MacIdAllocator(PacketOutSink switches, Numbering stored) {
    this.switches = switches;
    numbers = new MacIds(stored, new MacIds(stored, Set.of()).macs());
    installed = numbers;
  }

  MacIds number(Network network, Set<Long> boxMacs) {
    Set<Long> macs = new HashSet<>(network.hosts().keySet());
    macs.addAll(boxMacs);
    macs.addAll(strays);
    numbers = numbers.covering(macs);
    return numbers;
  }

  /** The switches hold these numbers. Returns whether that makes more of them usable. */
  boolean confirm(MacIds sent) {
    installed = sent;
    held.removeIf(this::release);
    MacIds before = numbers;
    numbers = numbers.confirming(sent, sent.macs());
    return !numbers.equals(before);
  }

  void hold(PacketIn packet) {
    if (held.size() < MAX_FRAMES) {
      held.add(new Held(packet, Frames.source(packet.frame()), System.nanoTime()));
    }
    held.removeIf(this::release);
  }

  /** Notes a MAC that is no host's and no routed box's. Returns whether it is new. */
  boolean notice(PacketIn packet) {
    return strays.add(Frames.source(packet.frame()));
  }

  /** Sends the frame on if it can go. Returns whether it need wait no longer. */
  private boolean release(Held frame) {
    if (System.nanoTime() - frame.since() > PATIENCE_NANOS) {
      return true;
    }
    if (!installed.usable().contains(frame.sender())) {
      return false;
    }
    Endpoint from = frame.packet().from();
    switches.packetOut(from.dpid(), from.port(), ControllerFlows.asRetry(), frame.packet().frame());
    return true;
  }
}
