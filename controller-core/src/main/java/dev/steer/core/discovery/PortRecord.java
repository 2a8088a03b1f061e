package dev.steer.core.discovery;

import dev.steer.core.network.Endpoint;
import dev.steer.core.network.Port;
import dev.steer.core.network.PortRole;
import dev.steer.core.wire.PortState;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** What is known about one port. */
final class PortRecord {
  /** Rounds of unanswered probes after which a port is taken to face hosts. */
  static final int PROOFS_NEEDED = 6;

  final Endpoint at;
  final String name;
  final List<ProbedLink> wires = new ArrayList<>();
  final Set<Long> hosts = new HashSet<>();

  /** See {@link Port#id}. */
  String id;

  /** Its own MAC, or 0 if that is not known. */
  long address;

  NumberedPorts.@Nullable Mismatch mismatch;
  boolean up;
  boolean reserved;
  int proofs;

  /** It led to a switch that can no longer be heard, and has not been unplugged since. */
  boolean held;

  /** When its past stopped counting: probes sent earlier prove nothing. */
  long since = System.nanoTime();

  PortRecord(Endpoint at, String name) {
    this.at = at;
    this.name = name;
    this.id = name;
  }

  /** A port that has just been found. */
  PortRecord(long dpid, PortState port) {
    this(new Endpoint(dpid, port.number()), port.name());
    id = name + " " + port.number() + " " + Long.toHexString(port.address());
  }

  /**
   * Whether the port that has this number after an absence is another device. Only the bridge's own
   * port changes its address unasked.
   */
  boolean replacedBy(PortState port) {
    return at.port() != Port.LOCAL && address != 0 && address != port.address();
  }

  boolean probed() {
    return up && !reserved && mismatch == null;
  }

  boolean undecided() {
    return probed() && wires.isEmpty() && !held && proofs < PROOFS_NEEDED;
  }

  void doubt() {
    proofs = 0;
    since = System.nanoTime();
  }

  PortRole role() {
    if (reserved) {
      return PortRole.RESERVED;
    }
    if (!wires.isEmpty()) {
      return wires.stream().anyMatch(wire -> wire.allowed) ? PortRole.LINK : PortRole.PROBING;
    }
    return up && !held && proofs >= PROOFS_NEEDED ? PortRole.EDGE : PortRole.PROBING;
  }

  Port port() {
    return new Port(at.port(), name, up, role(), id, mismatch != null && mismatch.reused());
  }
}
