package dev.steer.policy.update;

import dev.steer.policy.headerspace.Axis;
import dev.steer.policy.headerspace.HeaderSpace;
import dev.steer.policy.headerspace.Region;
import dev.steer.policy.table.IngressClass;
import dev.steer.policy.table.Step;
import java.util.ArrayList;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import java.util.function.Function;

/**
 * Finds the terminal types on both sides of which the chains change. No version crosses such a box,
 * so a frame could go in under one and come out under the other, and miss a firewall that moves
 * from before a load balancer to behind it.
 */
final class TerminalBoundaryCheck {
  private TerminalBoundaryCheck() {}

  static List<Boundary> of(TableDiff difference) {
    List<Boundary> boundaries = new ArrayList<>();
    List<IngressClass> ingressClasses = difference.next().ingressClasses().all();
    for (int number = 0; number < ingressClasses.size(); number++) {
      String type = ingressClasses.get(number).type();
      if (type != null) {
        Region from =
            Region.of(List.of(HeaderSpace.ALL.with(Axis.INGRESS, Axis.INGRESS.only(number))));
        Set<ReclassifiedRegion> found = new LinkedHashSet<>();
        join(difference.moves(), type, from, StepPair::from, StepPair::to, found);
        join(difference.moves(), type, from, StepPair::to, StepPair::from, found);
        if (!found.isEmpty()) {
          boundaries.add(new Boundary(type, List.copyOf(found)));
        }
      }
    }
    return boundaries;
  }

  /** Adds the traffic that one version sends into the type, and that the other lets go on. */
  private static void join(
      List<ReclassifiedRegion> moves,
      String type,
      Region from,
      Function<StepPair, Step> entering,
      Function<StepPair, Step> leaving,
      Set<ReclassifiedRegion> found) {
    List<ReclassifiedRegion> into =
        moves.stream()
            .filter(move -> entering.apply(move.steps()).terminals().contains(type))
            .filter(TerminalBoundaryCheck::reroutes)
            .toList();
    if (into.isEmpty()) {
      return;
    }
    List<ReclassifiedRegion> outOf =
        moves.stream()
            .filter(move -> !(leaving.apply(move.steps()).ending() instanceof Step.Drop))
            .filter(move -> reroutes(move) && move.traffic().and(from).example().isPresent())
            .toList();
    if (!outOf.isEmpty()) {
      found.addAll(into);
      found.addAll(outOf);
    }
  }

  /** Whether the boxes or the outcome change, rather than only taps or tracking. */
  private static boolean reroutes(ReclassifiedRegion move) {
    Step from = move.from().step();
    Step to = move.to().step();
    return !CrossoverPoints.routes(List.of(from)).equals(CrossoverPoints.routes(List.of(to)))
        || (!from.replies().isEmpty()
            && !to.replies().isEmpty()
            && !CrossoverPoints.routes(from.replies())
                .equals(CrossoverPoints.routes(to.replies())));
  }

  /** The changes on either side of one type, which have to be made as one. */
  record Boundary(String type, List<ReclassifiedRegion> moves) {}
}
