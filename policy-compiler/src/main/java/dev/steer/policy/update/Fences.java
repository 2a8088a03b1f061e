package dev.steer.policy.update;

import dev.steer.policy.analysis.AmbiguousPasses;
import dev.steer.policy.analysis.BoxPass;
import dev.steer.policy.analysis.BoxPass.Crossing;
import dev.steer.policy.table.RuleTable;
import dev.steer.policy.table.Step;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import java.util.function.Predicate;

/** Decides which traffic must be held back while its old chain empties. */
final class Fences {
  private final List<ReclassifiedRegion> moves;
  private final List<ReclassifiedRegion> candidates;
  private final Set<StepPair> fenced = new LinkedHashSet<>();

  private Fences(List<ReclassifiedRegion> moves, Predicate<StepPair> kept) {
    this.moves = moves;
    this.candidates = moves.stream().filter(move -> !kept.test(move.steps())).toList();
  }

  /**
   * The pairs of first steps to fence.
   *
   * @param kept the changes whose old connections stay where they are, and so need no fence
   * @param harmful the changes in which a frame could cross over onto the wrong part of its other
   *     chain
   */
  static Set<StepPair> of(
      List<ReclassifiedRegion> moves,
      Predicate<StepPair> kept,
      Predicate<StepPair> harmful,
      List<RuleTable> tables) {
    Fences fences = new Fences(moves, kept);
    fences.candidates.stream()
        .map(ReclassifiedRegion::steps)
        .filter(harmful)
        .forEach(fences.fenced::add);
    fences.addCollisions(tables);
    fences.addReverseRules();
    return fences.fenced;
  }

  /**
   * Each table is free of collisions, but old traffic from one ingress class can collide with new
   * traffic from another. Where both cross the pool in both versions, a switch turns them together.
   * Where one only leaves or only arrives, the old traffic has to be gone before the new is let in.
   */
  private void addCollisions(List<RuleTable> tables) {
    List<BoxPass> arriving = new ArrayList<>();
    List<BoxPass> all = new ArrayList<>();
    for (ReclassifiedRegion move : moves) {
      for (BoxPass pass : BoxPass.of(move.to(), move.traffic())) {
        all.add(pass);
        if (!crosses(move.from().step(), pass)) {
          arriving.add(pass);
        }
      }
    }
    AmbiguousPasses withArriving = new AmbiguousPasses(arriving, tables);
    AmbiguousPasses withAll = new AmbiguousPasses(all, tables);
    for (ReclassifiedRegion move : candidates) {
      for (BoxPass pass : BoxPass.of(move.from(), move.traffic())) {
        AmbiguousPasses collisions = crosses(move.to().step(), pass) ? withArriving : withAll;
        if (!fenced.contains(move.steps())
            && collisions.rivals(pass).stream()
                .anyMatch(rival -> AmbiguousPasses.example(pass, rival).isPresent())) {
          fenced.add(move.steps());
        }
      }
    }
  }

  /** A reverse rule is traffic of its own, but has to pause with the policy that it answers. */
  private void addReverseRules() {
    Set<String> old = new HashSet<>();
    Set<String> next = new HashSet<>();
    for (ReclassifiedRegion move : moves) {
      if (fenced.contains(move.steps())) {
        if (!move.from().directed().reverse()) {
          old.add(move.from().policy());
        }
        if (!move.to().directed().reverse()) {
          next.add(move.to().policy());
        }
      }
    }
    for (ReclassifiedRegion move : candidates) {
      if ((move.from().directed().reverse() && old.contains(move.from().policy()))
          || (move.to().directed().reverse() && next.contains(move.to().policy()))) {
        fenced.add(move.steps());
      }
    }
  }

  /** Whether the step always makes the same crossing as the pass, with the same header. */
  private static boolean crosses(Step step, BoxPass pass) {
    List<Step> chains = pass.reply() ? step.replies() : List.of(step);
    return !chains.isEmpty()
        && chains.stream()
            .allMatch(
                chain -> chain.hops().stream().map(Crossing::of).anyMatch(pass.crossing()::equals));
  }
}
