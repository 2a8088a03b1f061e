package dev.steer.policy.update;

import dev.steer.policy.analysis.AmbiguousPasses;
import dev.steer.policy.analysis.BoxPass;
import dev.steer.policy.headerspace.HeaderSpaceIndex;
import dev.steer.policy.table.Classifier;
import dev.steer.policy.table.Classifier.Ranked;
import dev.steer.policy.table.Step;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.BiPredicate;
import java.util.function.Function;

/**
 * Finds the handovers that a second ingress class could use too. A handover names two hops and no
 * ingress class. If two ingress classes can send one header on those two hops, either could
 * overwrite the other's conntrack entry and redirect a frame that is inside the box.
 */
final class ContestedHandovers {
  private final TableDiff difference;
  private final Set<StepPair> fenced;
  private final Set<Step.Pool> conntrackOnly;

  /**
   * Takes the pools in which headers are unknown, so that any two ingress classes might send the
   * same.
   */
  ContestedHandovers(TableDiff difference, Set<StepPair> fenced, Set<Step.Pool> conntrackOnly) {
    this.conntrackOnly = conntrackOnly;
    this.difference = difference;
    this.fenced = fenced;
  }

  Set<StepPair> among(Set<StepPair> handovers) {
    Set<StepPair> contested = new LinkedHashSet<>();
    if (handovers.isEmpty() || difference.next().ingressClasses().all().size() == 1) {
      return contested;
    }
    Users old = users(difference.old());
    Users next = users(difference.next());
    Users leaving = users(ReclassifiedRegion::from);
    Users arriving = users(ReclassifiedRegion::to);
    BiPredicate<Use, Use> apart = (a, b) -> a.pass.entry().leavesIngressClassesTo(b.pass.entry());
    for (StepPair handover : handovers) {
      BiPredicate<Use, Use> otherClasses =
          (a, b) -> !(crossesOver(a, handover) && crossesOver(b, handover));
      if (handover.from().tracked()
          && handover.to().tracked()
          && ((handover.from() instanceof Step.Hop hop && conntrackOnly.contains(hop.pool()))
              || meet(old, old, handover, apart)
              || meet(next, next, handover, apart)
              || meet(leaving, arriving, handover, otherClasses))) {
        contested.add(handover);
      }
    }
    return contested;
  }

  /** Whether the traffic makes this very handover with no fence, so either hop suits it. */
  private boolean crossesOver(Use use, StepPair handover) {
    return !fenced.contains(use.steps) && new CrossoverPoints(use.steps).hops().contains(handover);
  }

  private static boolean meet(Users a, Users b, StepPair hops, BiPredicate<Use, Use> counts) {
    return meet(a, hops.from(), b, hops.to(), counts) || meet(a, hops.to(), b, hops.from(), counts);
  }

  private static boolean meet(
      Users a, Step hop, Users b, Step other, BiPredicate<Use, Use> counts) {
    for (Use use : a.of(hop)) {
      for (Use rival : b.index(other).others(use.pass.headers(), use.steps)) {
        if (counts.test(use, rival) && AmbiguousPasses.example(use.pass, rival.pass).isPresent()) {
          return true;
        }
      }
    }
    return false;
  }

  private static Users users(Classifier table) {
    Users users = new Users();
    for (Ranked entry : table.directedPolicies()) {
      users.add(BoxPass.of(entry, table.won(entry)), new StepPair(entry.step(), entry.step()));
    }
    return users;
  }

  private Users users(Function<ReclassifiedRegion, Ranked> side) {
    Users users = new Users();
    for (ReclassifiedRegion move : difference.moves()) {
      users.add(BoxPass.of(side.apply(move), move.traffic()), move.steps());
    }
    return users;
  }

  /** A pass, with the first steps of its traffic before and after. */
  private record Use(BoxPass pass, StepPair steps) {}

  /** Passes by their hops. */
  private static final class Users {
    private final Map<Step, List<Use>> uses = new HashMap<>();
    private final Map<Step, HeaderSpaceIndex<Use>> indexes = new HashMap<>();

    void add(List<BoxPass> passes, StepPair steps) {
      for (BoxPass pass : passes) {
        uses.computeIfAbsent(pass.hop(), key -> new ArrayList<>()).add(new Use(pass, steps));
      }
    }

    List<Use> of(Step hop) {
      return uses.getOrDefault(hop, List.of());
    }

    HeaderSpaceIndex<Use> index(Step hop) {
      return indexes.computeIfAbsent(
          hop, key -> new HeaderSpaceIndex<>(of(hop), use -> use.pass.headers(), Use::steps));
    }
  }
}
