package dev.steer.apps.pipeline.edge;

import static dev.steer.apps.pipeline.dsl.Condition.TCP;
import static dev.steer.apps.pipeline.dsl.Condition.UDP;
import static dev.steer.apps.pipeline.dsl.Condition.WHOLE;
import static dev.steer.apps.pipeline.dsl.Condition.all;
import static dev.steer.apps.pipeline.dsl.Condition.either;
import static dev.steer.apps.pipeline.dsl.Condition.is;
import static dev.steer.apps.pipeline.dsl.Condition.within;

import dev.steer.apps.pipeline.dsl.Condition;
import dev.steer.apps.pipeline.spec.DropReason;
import dev.steer.apps.pipeline.spec.Table;
import dev.steer.core.flow.Field;
import dev.steer.core.flow.Flow;
import dev.steer.core.flow.Match;
import dev.steer.policy.interpreter.Verdict;
import dev.steer.policy.model.Header;
import dev.steer.policy.model.Protocols;
import dev.steer.policy.reaction.ReactionTarget;
import java.util.Comparator;
import java.util.List;
import java.util.stream.Stream;

/**
 * Traffic that a reaction stops where it enters the network, ahead of any record or policy. Since
 * nothing is sent another way, it needs no rollout and disturbs none.
 *
 * @param name such as "reaction scans #3"
 * @param held whether it only waits for the reaction's chain to be in force
 */
public record BlockedTraffic(String name, ReactionTarget suspect, boolean held) {
  /** Above all of the table's cases. */
  private static final int PRIORITY = 2000;

  /** What becomes of a packet that the document would give this verdict. */
  public static Verdict over(List<BlockedTraffic> blocks, Header packet, Verdict verdict) {
    return blocks.stream()
        .filter(block -> block.suspect.covers(packet))
        .min(Comparator.comparing(BlockedTraffic::held))
        .map(block -> block.overrule(verdict))
        .orElse(verdict);
  }

  private Verdict overrule(Verdict verdict) {
    return new Verdict(
        name,
        false,
        List.of(),
        false,
        Stream.concat(Stream.ofNullable(verdict.policy()), verdict.beaten().stream()).toList(),
        name + (held ? " holds " + suspect + " until its chain is in force" : " drops " + suspect));
  }

  public static List<Flow> flows(List<BlockedTraffic> blocks) {
    return blocks.stream()
        .flatMap(block -> block.traffic().narrow(Match.ANY).stream())
        .distinct()
        .map(
            match ->
                new Flow(
                    Table.INGRESS.id(), PRIORITY, match, List.of(), DropReason.REACTION.cookie()))
        .toList();
  }

  private Condition traffic() {
    Header packet = suspect.packet();
    return suspect.isHost()
        ? either(within(packet.src(), true), within(packet.src(), false))
        : either(direction(packet), direction(packet.swapped()));
  }

  /** A fragment shows no ports, so none may pass between the two addresses. */
  private Condition direction(Header packet) {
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
