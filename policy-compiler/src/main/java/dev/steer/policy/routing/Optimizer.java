package dev.steer.policy.routing;

import java.time.Duration;
import java.util.List;
import java.util.OptionalDouble;

/**
 * Chooses boxes and paths for demands. Each method throws {@link Unroutable} if a demand has no
 * path, and {@link IllegalArgumentException} if two demands, or a box and anything else on a path,
 * share a name.
 */
public final class Optimizer {
  private Optimizer() {}

  /** Splits demands so as to keep the busiest link or box as idle as possible. */
  public static Routing split(Problem problem) {
    return split(problem, Objective.UTILIZATION);
  }

  /**
   * Splits demands over any paths, in whole hash buckets. The bound is that of the linear program
   * over all paths. The same problem always gives the same answer.
   */
  public static Routing split(Problem problem, Objective objective) {
    ArcGraph network = routable(problem);
    return objective == Objective.COST
        ? MultipathSolver.leastCost(network)
        : MultipathSolver.leastUtilization(network);
  }

  /** Gives each demand its path of fewest hops, whatever the load. */
  public static Routing shortest(Problem problem) {
    return shortest(problem, Objective.UTILIZATION);
  }

  /** Gives each demand its path of fewest hops or, for the cost objective, its cheapest. */
  public static Routing shortest(Problem problem, Objective objective) {
    ArcGraph network = routable(problem);
    return PathFlows.shortest(network, network.lengths(objective)).routing(OptionalDouble.empty());
  }

  /** Gives each demand one box-by-box path, by simulated annealing. */
  public static Routing anneal(Problem problem, Objective objective, long seed) {
    PathSelection choices = new PathSelection(routable(problem), objective);
    return choices.routing(Annealing.anneal(choices, seed), OptionalDouble.empty());
  }

  /**
   * Gives each demand one box-by-box path, by integer programming from where annealing ends. The
   * bound holds for such routings, and equals the result if the solver finishes within the limit.
   * For cost, if no routing that fits is found, the result is annealing's and has no bound.
   *
   * @throws LinkageError if OR-Tools, an optional dependency, is missing or not for this platform
   */
  public static Routing exact(Problem problem, Objective objective, long seed, Duration limit) {
    double known = split(problem, objective).bound().orElse(0);
    PathSelection choices = new PathSelection(new ArcGraph(problem), objective);
    return IntegerProgram.solve(choices, Annealing.anneal(choices, seed), known, limit);
  }

  /** The demands that have no path, for a caller that would rather leave them out than fail. */
  public static List<Unroutable.Reason> unroutable(Problem problem) {
    return Reachability.reasons(new ArcGraph(problem));
  }

  private static ArcGraph routable(Problem problem) {
    ArcGraph network = new ArcGraph(problem);
    List<Unroutable.Reason> reasons = Reachability.reasons(network);
    if (!reasons.isEmpty()) {
      throw new Unroutable(reasons);
    }
    return network;
  }
}
