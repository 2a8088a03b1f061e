package dev.steer.policy.routing;

import dev.steer.policy.routing.Problem.Box;
import dev.steer.policy.routing.Problem.Demand;
import dev.steer.policy.routing.Problem.Link;
import dev.steer.policy.routing.Routing.Direction;
import dev.steer.policy.routing.Routing.Instance;
import dev.steer.policy.routing.Routing.Resource;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;

/**
 * A problem in numbers. Switches and demands are numbered, and so are <em>arcs</em>: each direction
 * of a link and each box leads from one switch to another. A path is an array of arcs.
 */
final class ArcGraph {
  /** The highest utilization that fits, with room for the error of adding up rates. */
  static final double FULL = 1 + 1e-9;

  final List<Demand> demands;
  final List<String> switches = new ArrayList<>();
  final List<Resource> resources = new ArrayList<>();
  final int arcs;
  final int[] tail;
  final int[] head;
  final double[] capacity;
  final double[] cost;

  /** The link arcs that leave each switch. */
  final int[][] leaving;

  final int[] source;
  final int[] target;
  final double[] mbps;

  /** For each demand and each hop of its chain, the arcs of the boxes that can serve it. */
  final int[][][] stages;

  private final Map<String, Integer> numbers = new HashMap<>();

  ArcGraph(Problem problem) {
    Map<Direction, Link> directions = directions(problem.links());
    arcs = directions.size() + problem.boxes().size();
    tail = new int[arcs];
    head = new int[arcs];
    capacity = new double[arcs];
    cost = new double[arcs];
    directions.forEach((way, link) -> add(way, way.from(), way.to(), link.mbps(), link.cost()));
    Map<String, int[]> ofType = new HashMap<>();
    for (Box box : problem.boxes()) {
      int arc = add(new Instance(box.name()), box.in(), box.out(), box.mbps(), box.cost());
      ofType.put(box.type(), with(ofType.getOrDefault(box.type(), new int[0]), arc));
    }
    demands = problem.demands();
    source = demands.stream().mapToInt(demand -> number(demand.from())).toArray();
    target = demands.stream().mapToInt(demand -> number(demand.to())).toArray();
    mbps = demands.stream().mapToDouble(Demand::mbps).toArray();
    stages = new int[demands.size()][][];
    for (int demand = 0; demand < stages.length; demand++) {
      stages[demand] =
          demands.get(demand).via().stream()
              .map(type -> ofType.getOrDefault(type, new int[0]))
              .toArray(int[][]::new);
    }
    leaving = new int[switches.size()][0];
    for (int arc = 0; arc < directions.size(); arc++) {
      leaving[tail[arc]] = with(leaving[tail[arc]], arc);
    }
    requireDistinctNames(problem);
  }

  /** The switches and boxes along a path of a demand. */
  List<String> names(int demand, int[] path) {
    List<String> names = new ArrayList<>(List.of(switches.get(source[demand])));
    for (int arc : path) {
      if (resources.get(arc) instanceof Instance box) {
        names.add(box.name());
      }
      names.add(switches.get(head[arc]));
    }
    return names;
  }

  /** A length of 1 for every arc. */
  double[] hops() {
    double[] lengths = new double[arcs];
    Arrays.fill(lengths, 1);
    return lengths;
  }

  /** The costs, with a trace added so that of two equally cheap paths the shorter wins. */
  double[] costsThenHops() {
    double trace = 1e-11 * Arrays.stream(cost).filter(each -> each > 0).min().orElse(1);
    return Arrays.stream(cost).map(each -> each + trace).toArray();
  }

  /** What makes one path shorter than another under an objective. */
  double[] lengths(Objective objective) {
    return objective == Objective.COST ? costsThenHops() : hops();
  }

  double utilization(double[] load) {
    double highest = 0;
    for (int arc = 0; arc < arcs; arc++) {
      highest = Math.max(highest, load[arc] / capacity[arc]);
    }
    return highest;
  }

  double cost(double[] load) {
    return total(load, cost);
  }

  /** What the whole of every arc's capacity would pay in tolls. An unlimited arc has no toll. */
  double worth(double[] tolls) {
    double sum = 0;
    for (int arc = 0; arc < arcs; arc++) {
      sum += tolls[arc] > 0 ? tolls[arc] * capacity[arc] : 0;
    }
    return sum;
  }

  /** The sum over arcs of load times length. */
  static double total(double[] load, double[] lengths) {
    double sum = 0;
    for (int arc = 0; arc < load.length; arc++) {
      sum += load[arc] * lengths[arc];
    }
    return sum;
  }

  static double length(int[] path, double[] lengths) {
    double sum = 0;
    for (int arc : path) {
      sum += lengths[arc];
    }
    return sum;
  }

  static void carry(double[] load, int[] path, double mbps) {
    for (int arc : path) {
      load[arc] += mbps;
    }
  }

  private static Map<Direction, Link> directions(List<Link> links) {
    Map<Direction, Link> directions = new LinkedHashMap<>();
    for (Link link : links) {
      directions.merge(new Direction(link.a(), link.b()), link, ArcGraph::bundle);
      directions.merge(new Direction(link.b(), link.a()), link, ArcGraph::bundle);
    }
    return directions;
  }

  private static Link bundle(Link one, Link other) {
    return new Link(
        one.a(), one.b(), one.mbps() + other.mbps(), Math.max(one.cost(), other.cost()));
  }

  private void requireDistinctNames(Problem problem) {
    Set<String> places = new HashSet<>(switches);
    for (Box box : problem.boxes()) {
      Problem.require(places.add(box.name()), "another box or a switch is named " + box.name());
    }
    Set<String> seen = new HashSet<>();
    for (Demand demand : demands) {
      Problem.require(seen.add(demand.name()), "two demands are named " + demand.name());
    }
  }

  private int add(Resource resource, String from, String to, double most, double unitCost) {
    int arc = resources.size();
    resources.add(resource);
    tail[arc] = number(from);
    head[arc] = number(to);
    capacity[arc] = most;
    cost[arc] = unitCost;
    return arc;
  }

  private int number(String name) {
    return numbers.computeIfAbsent(
        name,
        fresh -> {
          switches.add(fresh);
          return switches.size() - 1;
        });
  }

  private static int[] with(int[] some, int more) {
    int[] all = Arrays.copyOf(some, some.length + 1);
    all[some.length] = more;
    return all;
  }
}
