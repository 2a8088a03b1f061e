package dev.steer.policy.routing;

import java.util.List;
import java.util.OptionalDouble;

/**
 * Where each demand of a {@link Problem} goes.
 *
 * @param utilization that of the busiest link or box; above 1 when the demands do not fit
 * @param cost the sum, over links and boxes, of load times unit cost
 * @param bound a value of the objective that no routing open to the method can beat, if the method
 *     proves one
 * @param routes in the order of the demands, and a demand's largest share first
 * @param loads every link direction and box that carries something, busiest first
 */
public record Routing(
    double utilization, double cost, OptionalDouble bound, List<Route> routes, List<Load> loads) {
  private static final double NEARLY = 0.99;

  public Routing {
    routes = List.copyOf(routes);
    loads = List.copyOf(loads);
  }

  /**
   * One path of a demand.
   *
   * @param share a whole number of hash buckets, as a fraction of them all
   * @param path every switch and box, in order; a box stands between its two switches
   */
  public record Route(String demand, double share, List<String> path) {
    public Route {
      path = List.copyOf(path);
    }
  }

  /** What has a capacity. */
  public sealed interface Resource {}

  /** One direction of the link between two switches. */
  public record Direction(String from, String to) implements Resource {}

  /** A box. */
  public record Instance(String name) implements Resource {}

  /** The Mb/s that a resource is asked to carry, and the most that it can. */
  public record Load(Resource resource, double mbps, double capacity) {
    public double utilization() {
      return mbps / capacity;
    }
  }

  /** Whatever is overloaded or, when all fits, within a hundredth of the busiest. */
  public List<Load> bottlenecks() {
    double threshold = fits() ? utilization * NEARLY : ArcGraph.FULL;
    return loads.stream().filter(load -> load.utilization() > threshold).toList();
  }

  /** Whether nothing is asked to carry more than it can. */
  public boolean fits() {
    return utilization <= ArcGraph.FULL;
  }
}
