package dev.steer.policy.routing;

import java.util.Arrays;

/**
 * Shortest paths under one length for each arc. Between two boxes, a shortest path through a chain
 * is a plain shortest path, so a tree from each switch that is asked about serves every chain.
 */
final class ShortestPathTrees {
  private static final double FAR = Double.POSITIVE_INFINITY;

  private final ArcGraph network;
  private final double[] lengths;
  private final double[][] distances;
  private final int[][] arrivals;

  ShortestPathTrees(ArcGraph network, double[] lengths) {
    this.network = network;
    this.lengths = lengths;
    distances = new double[network.switches.size()][];
    arrivals = new int[distances.length][];
  }

  /** The distance over links from one switch to each; infinite where there is no way. */
  double[] from(int start) {
    if (distances[start] == null) {
      grow(start);
    }
    return distances[start];
  }

  /** The length of a demand's shortest path through its chain; infinite if it has none. */
  double length(int demand) {
    return choose(demand, new int[network.stages[demand].length]);
  }

  /** The shortest path of a demand that has one. */
  int[] path(int demand) {
    int[] boxes = new int[network.stages[demand].length];
    choose(demand, boxes);
    int[] reversed = new int[16];
    int count = 0;
    int at = network.target[demand];
    for (int hop = boxes.length - 1; hop >= -1; hop--) {
      int start = hop < 0 ? network.source[demand] : network.head[boxes[hop]];
      boolean arrived = false;
      while (!arrived) {
        arrived = at == start;
        if (arrived && hop < 0) {
          break;
        }
        int arc = arrived ? boxes[hop] : arrivals[start][at];
        if (count == reversed.length) {
          reversed = Arrays.copyOf(reversed, 2 * count);
        }
        reversed[count++] = arc;
        at = network.tail[arc];
      }
    }
    int[] path = new int[count];
    for (int i = 0; i < count; i++) {
      path[i] = reversed[count - 1 - i];
    }
    return path;
  }

  /** Fills in the best box for each hop, and returns the length of the path through them. */
  private double choose(int demand, int[] boxes) {
    int[][] stages = network.stages[demand];
    int[] places = {network.source[demand]};
    double[] reached = {0};
    int[][] before = new int[stages.length][];
    for (int hop = 0; hop < stages.length; hop++) {
      int[] stage = stages[hop];
      double[] next = new double[stage.length];
      Arrays.fill(next, FAR);
      before[hop] = new int[stage.length];
      for (int i = 0; i < places.length; i++) {
        double[] onward = from(places[i]);
        for (int j = 0; j < stage.length; j++) {
          double through = reached[i] + onward[network.tail[stage[j]]] + lengths[stage[j]];
          if (through < next[j]) {
            next[j] = through;
            before[hop][j] = i;
          }
        }
      }
      reached = next;
      places = new int[stage.length];
      for (int j = 0; j < stage.length; j++) {
        places[j] = network.head[stage[j]];
      }
    }
    double best = FAR;
    int last = 0;
    for (int i = 0; i < places.length; i++) {
      double through = reached[i] + from(places[i])[network.target[demand]];
      if (through < best) {
        best = through;
        last = i;
      }
    }
    for (int hop = stages.length - 1; hop >= 0 && best < FAR; hop--) {
      boxes[hop] = stages[hop][last];
      last = before[hop][last];
    }
    return best;
  }

  /** Dijkstra's algorithm. A scan of the frontier beats a heap at a few hundred switches. */
  private void grow(int start) {
    double[] distance = new double[distances.length];
    int[] arrival = new int[distance.length];
    int[] frontier = new int[distance.length];
    Arrays.fill(distance, FAR);
    distance[start] = 0;
    frontier[0] = start;
    int size = 1;
    while (size > 0) {
      int nearest = 0;
      for (int i = 1; i < size; i++) {
        if (distance[frontier[i]] < distance[frontier[nearest]]) {
          nearest = i;
        }
      }
      int at = frontier[nearest];
      frontier[nearest] = frontier[--size];
      for (int arc : network.leaving[at]) {
        int next = network.head[arc];
        double through = distance[at] + lengths[arc];
        if (through < distance[next]) {
          if (distance[next] == FAR) {
            frontier[size++] = next;
          }
          distance[next] = through;
          arrival[next] = arc;
        }
      }
    }
    distances[start] = distance;
    arrivals[start] = arrival;
  }
}
