package dev.steer.core.discovery;

import dev.steer.core.network.Link;
import java.util.HashMap;
import java.util.Map;
import java.util.OptionalInt;

/** Two ports that a probe has passed between, or one port that got its own probe back. */
final class ProbedLink {
  final PortRecord a;
  final PortRecord b;
  Link link;
  boolean allowed;

  /** For each direction, by its sender. */
  final Map<PortRecord, MtuEstimate> gauges = new HashMap<>();

  /** Its MTU, if that is too small. */
  OptionalInt narrow = OptionalInt.empty();

  // Rounds of probes, known to have been sent, since one was heard; and since a direct one was.
  int silentRounds;
  int indirectRounds;

  ProbedLink(PortRecord a, PortRecord b, boolean direct) {
    this.link = new Link(a.at, b.at, direct);
    this.a = link.a().equals(a.at) ? a : b;
    this.b = this.a == a ? b : a;
  }

  PortRecord other(PortRecord end) {
    return end == a ? b : a;
  }
}
