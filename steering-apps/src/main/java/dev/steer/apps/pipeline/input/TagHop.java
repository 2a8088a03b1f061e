package dev.steer.apps.pipeline.input;

import dev.steer.policy.model.Tagging;
import dev.steer.policy.table.Step;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.TreeMap;
import java.util.function.Predicate;

/**
 * A hop through a FlowTags box, with the others that its frames may reach.
 *
 * @param ahead by context, the numbers of those hops; the empty context is for none
 * @param back the number of the hop on which replies cross this box; 0 if they do not
 */
public record TagHop(int step, Step.Hop hop, Map<String, List<Integer>> ahead, int back) {
  /** Such hops among numbered steps, by number. */
  public static Map<Integer, TagHop> among(Map<Step, Integer> steps) {
    Map<Integer, TagHop> tagHops = new TreeMap<>();
    steps.forEach(
        (step, number) -> {
          if (step instanceof Step.Hop hop && tagged(hop)) {
            tagHops.put(number, of(hop, steps));
          }
        });
    return tagHops;
  }

  public Step.Fork fork() {
    return (Step.Fork) hop.next();
  }

  public String type() {
    return hop.pool().type();
  }

  public Tagging.Field field() {
    return Objects.requireNonNull(fork().tagField());
  }

  /** Whether the box changes the header of these frames, and so is the one to say what it was. */
  public boolean rewrites() {
    return hop.pool().role() == Step.Role.REWRITING && hop.side() == Step.Side.IN;
  }

  /** The step of a frame that leaves with a context, which the hop must know. */
  public Step after(String context) {
    return fork().branches().getOrDefault(context, fork().plain());
  }

  private static boolean tagged(Step.Hop hop) {
    return hop.next() instanceof Step.Fork fork && fork.tagField() != null;
  }

  private static TagHop of(Step.Hop hop, Map<Step, Integer> steps) {
    Step.Fork fork = (Step.Fork) hop.next();
    Map<String, Step> branches = new HashMap<>(fork.branches());
    branches.put("", fork.plain());
    Map<String, List<Integer>> ahead = new HashMap<>();
    branches.forEach(
        (context, step) ->
            ahead.put(
                context,
                step.possibleHops().stream().filter(TagHop::tagged).map(steps::get).toList()));
    // Replies first cross again whatever the request has yet to cross.
    Predicate<Step.Hop> alike = other -> other.pool().equals(hop.pool());
    int back =
        hop.firstReply().stream()
            .flatMap(reply -> reply.hops().stream())
            .filter(alike)
            .skip(fork.hops().stream().filter(alike).count())
            .findFirst()
            .map(steps::get)
            .orElse(0);
    return new TagHop(steps.getOrDefault(hop, 0), hop, ahead, back);
  }
}
