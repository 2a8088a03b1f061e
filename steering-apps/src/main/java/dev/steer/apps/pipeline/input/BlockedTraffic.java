package dev.steer.apps.pipeline.input;

import dev.steer.policy.interpreter.Verdict;
import dev.steer.policy.model.Header;
import dev.steer.policy.reaction.ReactionTarget;
import java.util.Comparator;
import java.util.List;
import java.util.stream.Stream;

/**
 * Traffic that a reaction stops where it enters the network, ahead of any entry or policy. Since
 * nothing is sent another way, it needs no rollout and disturbs none.
 *
 * @param name such as "reaction scans #3"
 * @param held whether it only waits for the reaction's chain to be in force
 */
public record BlockedTraffic(String name, ReactionTarget suspect, boolean held) {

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
}
