package dev.steer.apps.fragments;

import dev.steer.apps.pipeline.edge.ControllerFlows;
import dev.steer.apps.runtime.PacketOutSink;
import dev.steer.apps.state.Feature;
import dev.steer.core.PacketIn;
import dev.steer.core.flow.Action;
import dev.steer.core.network.Endpoint;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.Iterator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.TimeUnit;

/**
 * Helps a fragmented datagram that no conntrack entry or port-blind rule can steer. It decides
 * nothing: it has the switch classify a whole packet of the same connection, which leaves a
 * conntrack entry, and then puts the fragments back.
 */
public final class FragmentRelay implements Feature {
  private static final int MAX_DATAGRAMS = 256;
  private static final int MAX_PIECES = 64;
  private static final long PATIENCE_NANOS = TimeUnit.SECONDS.toNanos(2);

  private final PacketOutSink switches;
  private final Map<Key, Datagram> datagrams = new LinkedHashMap<>();

  private record Key(Endpoint from, ByteBuffer addresses, int id) {}

  /** The pieces that came before the first; none once it has been seen. */
  private static final class Datagram {
    private final long began = System.nanoTime();
    private final List<byte[]> waiting = new ArrayList<>();
    private boolean primed;
  }

  public FragmentRelay(PacketOutSink switches) {
    this.switches = switches;
  }

  @Override
  public boolean packetIn(PacketIn packet) {
    if (packet.cookie() != ControllerFlows.FRAGMENT_COOKIE) {
      return false;
    }
    receive(packet);
    return true;
  }

  void receive(PacketIn packet) {
    Fragment.parse(packet.frame()).ifPresent(piece -> receive(packet, piece));
  }

  private void receive(PacketIn packet, Fragment piece) {
    Iterator<Datagram> oldest = datagrams.values().iterator();
    while (oldest.hasNext()
        && (System.nanoTime() - oldest.next().began > PATIENCE_NANOS
            || datagrams.size() > MAX_DATAGRAMS)) {
      oldest.remove();
    }
    Endpoint from = packet.from();
    Datagram datagram =
        datagrams.computeIfAbsent(
            new Key(from, piece.addresses(), piece.id()), key -> new Datagram());
    if (datagram.waiting.size() < MAX_PIECES) {
      datagram.waiting.add(packet.frame());
    }
    if (piece.first()) {
      WholePacketBuilder.of(piece)
          .ifPresent(primer -> send(from, ControllerFlows.asPrimer(), primer));
      datagram.primed = true;
    }
    if (datagram.primed) {
      datagram.waiting.forEach(frame -> send(from, ControllerFlows.asRetry(), frame));
      datagram.waiting.clear();
    }
  }

  private void send(Endpoint from, List<Action> actions, byte[] frame) {
    switches.packetOut(from.dpid(), from.port(), actions, frame);
  }
}
