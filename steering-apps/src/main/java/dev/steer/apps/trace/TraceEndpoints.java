package dev.steer.apps.trace;

import com.google.common.net.InetAddresses;
import dev.steer.apps.control.Refusal;
import dev.steer.apps.control.TraceRequest;
import dev.steer.apps.fleet.PortNames;
import dev.steer.apps.fleet.Wiring;
import dev.steer.apps.pipeline.input.PlacedBox;
import dev.steer.apps.pipeline.input.Snapshot;
import dev.steer.core.network.Endpoint;
import dev.steer.core.network.Host;
import dev.steer.policy.model.Header;
import dev.steer.policy.model.PortRef;
import dev.steer.policy.model.Prefix;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * The MACs of a traced packet's sender and receiver, which people seldom give.
 *
 * @param receiver {@link #NOBODY} if it is not known
 * @param imagined the hosts that the question supposes, and that have not been heard there
 */
record TraceEndpoints(long sender, long receiver, List<Host> imagined) {
  // From the range that RFC 7042 keeps for documentation.
  static final long NOBODY = 0x00005e005300L;
  private static final long SOME_SENDER = NOBODY + 1;
  private static final long SOME_RECEIVER = NOBODY + 2;

  private static final List<Prefix> GROUPS =
      Stream.of("224.0.0.0/4", "255.255.255.255", "ff00::/8").map(Prefix::parse).toList();
  private static final long BROADCAST = 0xffffffffffffL;

  /** With {@code redirected}, a box changes the destination, so that tells nothing. */
  static TraceEndpoints of(
      Snapshot snapshot,
      PortNames names,
      Endpoint from,
      @Nullable String mac,
      TraceRequest question,
      boolean redirected) {
    Header packet = question.packet();
    List<Host> imagined = new ArrayList<>();
    long sender =
        mac != null ? Wiring.parseMac(mac) : behind(snapshot, from, packet.src(), SOME_SENDER);
    imagine(snapshot, sender, from, imagined);
    String to = question.to();
    long receiver;
    if (to == null) {
      receiver = redirected ? NOBODY : owner(snapshot, packet.dst());
    } else if (TraceRequest.isMac(to)) {
      receiver = Wiring.parseMac(to);
    } else {
      Endpoint at =
          find(names, PortRef.parse(to))
              .orElseThrow(
                  () -> new Refusal(Refusal.Reason.MISTAKEN, "the network has no port " + to));
      receiver = behind(snapshot, at, packet.dst(), SOME_RECEIVER);
      imagine(snapshot, receiver, at, imagined);
    }
    return new TraceEndpoints(sender, receiver, imagined);
  }

  /** The port that a question names, if it is there. Refuses a name that could mean another. */
  static Optional<Endpoint> find(PortNames names, PortRef port) {
    PortRef pinned = names.pin(port);
    Optional<String> doubt = names.doubt(pinned);
    if (doubt.isPresent()) {
      throw new Refusal(Refusal.Reason.MISTAKEN, doubt.get());
    }
    return names.resolve(pinned);
  }

  /** The routed box at a port, the host there with an address, or the only host there. */
  private static long behind(Snapshot snapshot, Endpoint at, Prefix address, long otherwise) {
    for (PlacedBox box : snapshot.boxes()) {
      if (box.in().equals(at) || box.out().equals(at)) {
        return (box.in().equals(at) ? box.inMac() : box.outMac()).orElse(otherwise);
      }
    }
    List<Host> there =
        snapshot.network().hosts().values().stream().filter(host -> host.at().equals(at)).toList();
    return there.stream()
        .filter(host -> there.size() == 1 || has(host, address))
        .map(Host::mac)
        .findFirst()
        .orElse(otherwise);
  }

  private static long owner(Snapshot snapshot, Prefix address) {
    if (GROUPS.stream().anyMatch(group -> group.contains(address))) {
      return BROADCAST;
    }
    return Stream.concat(
            snapshot.boxes().stream()
                .filter(box -> has(box, address))
                .flatMap(box -> box.inMac().stream().boxed()),
            snapshot.network().hosts().values().stream()
                .filter(host -> has(host, address))
                .map(Host::mac))
        .findFirst()
        .orElse(NOBODY);
  }

  static boolean has(PlacedBox box, Prefix address) {
    String ip = box.instance().wiring().ip();
    return ip != null && Prefix.parseAddress(ip).equals(address);
  }

  private static boolean has(Host host, Prefix address) {
    return host.addresses().contains(InetAddresses.forString(address.toString()));
  }

  private static void imagine(Snapshot snapshot, long mac, Endpoint at, List<Host> imagined) {
    Host known = snapshot.network().hosts().get(mac);
    if ((known == null || !known.at().equals(at))
        && !PlacedBox.macs(snapshot.boxes()).contains(mac)) {
      imagined.add(new Host(mac, at, List.of()));
    }
  }
}
