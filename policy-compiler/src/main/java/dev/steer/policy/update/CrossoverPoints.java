package dev.steer.policy.update;

import dev.steer.policy.analysis.BoxPass.Crossing;
import dev.steer.policy.table.Step;
import dev.steer.policy.table.Step.Hop;
import java.util.ArrayList;
import java.util.Collection;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/**
 * The places where a frame can cross over from one version's chain onto the other's: the unlabelled
 * boxes that both cross in the same direction.
 */
final class CrossoverPoints {
  private final List<StepPair> hops = new ArrayList<>();
  private boolean harmless = true;

  CrossoverPoints(StepPair change) {
    compare(List.of(change.from()), List.of(change.to()));
    compare(change.from().replies(), change.to().replies());
  }

  /** The old and the new hop at each crossover point. */
  List<StepPair> hops() {
    return hops;
  }

  /** Whether a frame that changes version there still follows exactly one of the two chains. */
  boolean harmless() {
    return harmless;
  }

  private void compare(List<Step> from, List<Step> to) {
    Map<Crossing, Place> next = places(to);
    places(from)
        .forEach(
            (crossing, old) -> {
              Place other = next.get(crossing);
              if (other != null && !old.hops.equals(other.hops)) {
                join(old, other);
              }
            });
  }

  private void join(Place old, Place next) {
    for (Hop from : old.hops) {
      for (Hop to : next.hops) {
        if (!from.equals(to)) {
          hops.add(new StepPair(from, to));
          harmless &= from.tracked() == to.tracked();
          // The other version may have given a sender's number to someone else.
          harmless &= !from.carriesSender() && !to.carriesSender();
        }
      }
    }
    harmless &= mayLeave(old, next) && mayLeave(next, old);
  }

  /** Whether coming in one way and going on the other is a whole route of either version. */
  private static boolean mayLeave(Place from, Place to) {
    return to.pasts.containsAll(from.pasts) || routes(from.hops).containsAll(routes(to.hops));
  }

  /** The boxes, contexts and outcome along each way, leaving out taps, tracking and replies. */
  static Set<Object> routes(Collection<? extends Step> steps) {
    return steps.stream().flatMap(CrossoverPoints::routes).collect(Collectors.toSet());
  }

  private static Stream<Object> routes(Step step) {
    if (step instanceof Hop hop) {
      return routes(hop.next()).map(rest -> isTap(hop) ? rest : List.of(Crossing.of(hop), rest));
    }
    if (step instanceof Step.Fork fork) {
      return Stream.concat(
          routes(fork.plain()),
          fork.branches().entrySet().stream()
              .flatMap(
                  branch -> routes(branch.getValue()).map(rest -> List.of(branch.getKey(), rest))));
    }
    return Stream.of(step instanceof Step.Drop);
  }

  static boolean isTap(Hop hop) {
    return hop.pool().role() == Step.Role.TAP;
  }

  private static Map<Crossing, Place> places(List<Step> chains) {
    Map<Crossing, Place> places = new LinkedHashMap<>();
    chains.forEach(chain -> visit(chain, List.of(), places));
    return places;
  }

  private static void visit(Step step, List<Object> past, Map<Crossing, Place> places) {
    if (step instanceof Hop hop) {
      if (!hop.pool().labelled()) {
        Place place =
            places.computeIfAbsent(
                Crossing.of(hop), key -> new Place(new LinkedHashSet<>(), new HashSet<>()));
        place.hops.add(hop);
        place.pasts.add(past);
      }
      visit(hop.next(), isTap(hop) ? past : List.of(past, Crossing.of(hop)), places);
    } else if (step instanceof Step.Fork fork) {
      visit(fork.plain(), past, places);
      fork.branches().forEach((context, branch) -> visit(branch, List.of(past, context), places));
    }
  }

  /** One version's hops at a crossing, and the boxes and contexts that can lead there. */
  private record Place(Set<Hop> hops, Set<Object> pasts) {}
}
