package dev.steer.policy.routing;

import dev.steer.policy.routing.Routing.Load;
import dev.steer.policy.routing.Routing.Route;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.OptionalDouble;

/** A routing while it is worked on: each demand's paths and shares, and the load that they make. */
final class PathFlows {
  /** A path, and the share of its demand that takes it. */
  static final class Part {
    final int[] path;
    double share;

    private Part(int[] path) {
      this.path = path;
    }
  }

  final ArcGraph network;

  /** The Mb/s on each arc. */
  final double[] load;

  private final List<List<Part>> parts = new ArrayList<>();

  /** A flow in which no demand has a path yet. */
  PathFlows(ArcGraph network) {
    this.network = network;
    load = new double[network.arcs];
    network.demands.forEach(demand -> parts.add(new ArrayList<>(2)));
  }

  /** Every demand on its shortest path under these lengths. */
  static PathFlows shortest(ArcGraph network, double[] lengths) {
    PathFlows flow = new PathFlows(network);
    ShortestPathTrees distances = new ShortestPathTrees(network, lengths);
    for (int demand = 0; demand < network.mbps.length; demand++) {
      flow.add(demand, flow.part(demand, distances.path(demand)), 1);
    }
    return flow;
  }

  List<Part> parts(int demand) {
    return parts.get(demand);
  }

  /** The demand's part on this path, made with no share if it has none. */
  Part part(int demand, int[] path) {
    for (Part part : parts(demand)) {
      if (Arrays.equals(part.path, path)) {
        return part;
      }
    }
    Part part = new Part(path);
    parts(demand).add(part);
    return part;
  }

  void add(int demand, Part part, double share) {
    part.share += share;
    ArcGraph.carry(load, part.path, share * network.mbps[demand]);
  }

  void move(int demand, Part from, Part to, double share) {
    add(demand, from, -share);
    add(demand, to, share);
  }

  /** Forgets the demand's paths that have no share. */
  void prune(int demand) {
    parts(demand).removeIf(part -> part.share <= 0);
  }

  double utilization() {
    return network.utilization(load);
  }

  boolean crossesAbove(int[] path, double utilization) {
    for (int arc : path) {
      if (load[arc] > utilization * network.capacity[arc]) {
        return true;
      }
    }
    return false;
  }

  /** An equal flow without idle paths, whose loads are added up afresh. */
  PathFlows copy() {
    PathFlows copy = new PathFlows(network);
    for (int demand = 0; demand < parts.size(); demand++) {
      for (Part part : parts(demand)) {
        if (part.share > 0) {
          Part same = new Part(part.path);
          copy.parts(demand).add(same);
          copy.add(demand, same, part.share);
        }
      }
    }
    return copy;
  }

  Routing routing(OptionalDouble bound) {
    PathFlows clean = copy();
    List<Route> routes = new ArrayList<>();
    for (int demand = 0; demand < parts.size(); demand++) {
      clean.parts(demand).sort(Comparator.comparingDouble(part -> -part.share));
      for (Part part : clean.parts(demand)) {
        String name = network.demands.get(demand).name();
        routes.add(new Route(name, part.share, network.names(demand, part.path)));
      }
    }
    List<Load> loads = new ArrayList<>();
    for (int arc = 0; arc < network.arcs; arc++) {
      if (clean.load[arc] > 0) {
        loads.add(new Load(network.resources.get(arc), clean.load[arc], network.capacity[arc]));
      }
    }
    loads.sort(Comparator.comparingDouble(each -> -each.utilization()));
    return new Routing(clean.utilization(), network.cost(clean.load), bound, routes, loads);
  }
}
