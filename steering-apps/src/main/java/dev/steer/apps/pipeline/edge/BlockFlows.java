package dev.steer.apps.pipeline.edge;

import static dev.steer.apps.pipeline.dsl.Condition.TCP;
import static dev.steer.apps.pipeline.dsl.Condition.UDP;
import static dev.steer.apps.pipeline.dsl.Condition.WHOLE;
import static dev.steer.apps.pipeline.dsl.Condition.all;
import static dev.steer.apps.pipeline.dsl.Condition.either;
import static dev.steer.apps.pipeline.dsl.Condition.is;
import static dev.steer.apps.pipeline.dsl.Condition.within;

import dev.steer.apps.pipeline.dsl.Condition;
import dev.steer.apps.pipeline.input.BlockedTraffic;
import dev.steer.apps.pipeline.spec.DropReason;
import dev.steer.apps.pipeline.spec.Table;
import dev.steer.core.flow.Field;
import dev.steer.core.flow.Flow;
import dev.steer.core.flow.Match;
import dev.steer.policy.model.Header;
import dev.steer.policy.model.Protocols;
import dev.steer.policy.reaction.ReactionTarget;
import java.util.List;

/** Drops the traffic that reactions have blocked, where it enters the network. */
public final class BlockFlows {
  /** Above all of the table's cases. */
  private static final int PRIORITY = 2000;

  private BlockFlows() {}

  public static List<Flow> flows(List<BlockedTraffic> blocks) {
    return blocks.stream()
        .flatMap(block -> traffic(block.suspect()).narrow(Match.ANY).stream())
        .distinct()
        .map(
            match ->
                new Flow(
                    Table.INGRESS.id(), PRIORITY, match, List.of(), DropReason.REACTION.cookie()))
        .toList();
  }

  private static Condition traffic(ReactionTarget suspect) {
    Header packet = suspect.packet();
    return suspect.isHost()
        ? either(within(packet.src(), true), within(packet.src(), false))
        : either(direction(suspect, packet), direction(suspect, packet.swapped()));
  }

  /** A fragment shows no ports, so none may pass between the two addresses. */
  private static Condition direction(ReactionTarget suspect, Header packet) {
    Condition between = all(within(packet.src(), true), within(packet.dst(), false));
    if (suspect.isAddressPair()) {
      return between;
    }
    Condition whole =
        switch (packet.proto()) {
          case Protocols.TCP ->
              all(TCP, is(Field.TCP_SRC, packet.srcPort()), is(Field.TCP_DST, packet.dstPort()));
          case Protocols.UDP ->
              all(UDP, is(Field.UDP_SRC, packet.srcPort()), is(Field.UDP_DST, packet.dstPort()));
          default -> is(Field.IP_PROTO, packet.proto());
        };
    return all(between, either(all(WHOLE, whole), Condition.set(Field.IP_FRAG.slice(0, 1))));
  }
}
