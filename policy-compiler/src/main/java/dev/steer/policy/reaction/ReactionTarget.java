package dev.steer.policy.reaction;

import dev.steer.policy.headerspace.HeaderSpace;
import dev.steer.policy.headerspace.HeaderSpaces;
import dev.steer.policy.model.Criterion;
import dev.steer.policy.model.Header;
import dev.steer.policy.model.MatchFields;
import dev.steer.policy.model.PolicyAction;
import dev.steer.policy.model.PortRange;
import dev.steer.policy.model.Reaction;
import dev.steer.policy.model.Reaction.Scope;
import dev.steer.policy.model.Selector;
import java.util.List;

/**
 * What a reaction applies to: a packet's connection or its sender, in both directions.
 *
 * @param packet for {@link Scope#OPENER}, one that the opener sent
 */
public record ReactionTarget(Scope scope, Header packet) {
  /** A reserved number, which stands for a protocol that the alert does not name. */
  public static final int ANY_PROTOCOL = 255;

  /** Whether it is everything from or to the packet's source. */
  public boolean isHost() {
    return scope != Scope.CONNECTION;
  }

  /** Whether it is everything between the packet's two addresses. */
  public boolean isAddressPair() {
    return !isHost() && packet.proto() == ANY_PROTOCOL;
  }

  /** An alert that names no one connection must not take all of two hosts' traffic out of boxes. */
  public boolean isTooWideFor(Reaction reaction) {
    return isAddressPair() && reaction.action() != PolicyAction.DROP && reaction.via().isEmpty();
  }

  /** The packets that go the way of the one that raised the alert, then those that go back. */
  public List<Selector> directions() {

    if (isHost()) {
      return List.of(
          Selector.of(Criterion.of(MatchFields.SRC, packet.src())),
          Selector.of(Criterion.of(MatchFields.DST, packet.src())));
    }
    return List.of(exactly(packet), exactly(packet.swapped()));
  }

  List<HeaderSpace> spaces() {
    return directions().stream().flatMap(direction -> HeaderSpaces.of(direction).stream()).toList();
  }

  public boolean covers(Header other) {
    if (isHost()) {
      return packet.src().equals(other.src()) || packet.src().equals(other.dst());
    }
    Header seen =
        isAddressPair()
            ? new Header(ANY_PROTOCOL, other.src(), 0, other.dst(), 0)
            : new Header(other.proto(), other.src(), other.srcPort(), other.dst(), other.dstPort());
    return packet.equals(seen) || packet.equals(seen.swapped());
  }

  /** The same for every alert about this traffic, whichever way its packet went. */
  public String key() {
    String forth = toString();
    String back = new ReactionTarget(scope, packet.swapped()).toString();
    return isHost() || forth.compareTo(back) < 0 ? forth : back;
  }

  @Override
  public String toString() {
    if (isAddressPair()) {
      return "ip " + packet.src() + " " + packet.dst();
    }
    return isHost() ? packet.src().toString() : packet.toString();
  }

  private static Selector exactly(Header header) {
    Selector selector =
        Selector.of(
            Criterion.of(MatchFields.SRC, header.src()),
            Criterion.of(MatchFields.DST, header.dst()));
    if (header.proto() != ANY_PROTOCOL) {
      selector = selector.with(Criterion.of(MatchFields.PROTO, header.proto()));
    }
    return Header.hasPorts(header.proto())
        ? selector
            .with(Criterion.of(MatchFields.SRC_PORT, PortRange.of(header.srcPort())))
            .with(Criterion.of(MatchFields.DST_PORT, PortRange.of(header.dstPort())))
        : selector;
  }
}
