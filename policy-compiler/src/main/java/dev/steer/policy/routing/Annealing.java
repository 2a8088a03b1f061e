package dev.steer.policy.routing;

import java.util.Random;

/**
 * Simulated annealing over candidate paths, as in Algorithm 1 of Li and others. A neighbour gives
 * one demand another path.
 */
final class Annealing {
  private static final int MOST_TEMPERATURES = 1000;
  private static final int STALLS = 10;
  private static final int LEAST_MOVES = 200;
  private static final int MOVES_PER_DEMAND = 20;
  private static final double COOLING = 0.93;

  /** Stalls count only below this part of the first temperature, since a hot walk gains nothing. */
  private static final double COLD = 0.002;

  private final PathSelection choices;
  private final ArcGraph network;
  private final Random random;
  private final int[] choice;
  private final double[] load;

  /** For the cost objective, the price of a Mb/s of overload: more than any detour's. */
  private final double fine;

  private double value;

  private Annealing(PathSelection choices, int[] start, long seed) {
    this.choices = choices;
    network = choices.network;
    random = new Random(seed);
    choice = start.clone();
    load = choices.load(choice);
    double dearest = 0;
    for (int[][] paths : choices.paths) {
      dearest = Math.max(dearest, ArcGraph.length(paths[paths.length - 1], network.cost));
    }
    fine = dearest > 0 ? 10 * dearest : 1;
    value = network.utilization(load);
    if (choices.objective == Objective.COST) {
      value = 0;
      for (int arc = 0; arc < load.length; arc++) {
        value += charge(arc);
      }
    }
  }

  /** The best choice seen. For cost, that is the least overloaded one if none fitted. */
  static int[] anneal(PathSelection choices, long seed) {
    int[] first = new int[choices.paths.length];
    if (first.length == 0) {
      return first;
    }
    int[] best = new Annealing(choices, first, seed).cool();
    if (Double.isInfinite(choices.value(best))) {
      int[] balanced = anneal(choices.forUtilization(), seed);
      boolean fits = Double.isFinite(choices.value(balanced));
      return fits ? new Annealing(choices, balanced, seed).cool() : balanced;
    }
    return best;
  }

  private int[] cool() {
    int[] best = choice.clone();
    double lowest = isAllowed() ? value : Double.POSITIVE_INFINITY;
    double first = value / choice.length;
    double temperature = first;
    int moves = Math.max(LEAST_MOVES, MOVES_PER_DEMAND * choice.length);
    int stalls = 0;
    for (int step = 0; step < MOST_TEMPERATURES && stalls < STALLS; step++) {
      stalls += temperature <= first * COLD ? 1 : 0;
      for (int move = 0; move < moves; move++) {
        tryNeighbour(temperature);
        if (value < lowest / ArcGraph.FULL && isAllowed()) {
          lowest = value;
          System.arraycopy(choice, 0, best, 0, best.length);
          stalls = 0;
        }
      }
      temperature *= COOLING;
    }
    return best;
  }

  private boolean isAllowed() {
    return choices.objective == Objective.UTILIZATION || network.utilization(load) <= ArcGraph.FULL;
  }

  private void tryNeighbour(double temperature) {
    int demand = random.nextInt(choice.length);
    int[][] paths = choices.paths[demand];
    int other = random.nextInt(paths.length);
    int[] from = paths[choice[demand]];
    double mbps = network.mbps[demand];
    double next =
        choices.objective == Objective.COST
            ? value + charged(from, -mbps) + charged(paths[other], mbps)
            : busiestAfter(from, paths[other], mbps);
    if (next <= value || random.nextDouble() < StrictMath.exp((value - next) / temperature)) {
      choice[demand] = other;
      value = next;
    } else {
      ArcGraph.carry(load, paths[other], -mbps);
      ArcGraph.carry(load, from, mbps);
    }
  }

  /** Moves the load. Only a move off the busiest arc needs a look at them all. */
  private double busiestAfter(int[] from, int[] to, double mbps) {
    boolean relieves = busiest(from) * ArcGraph.FULL >= value;
    ArcGraph.carry(load, from, -mbps);
    ArcGraph.carry(load, to, mbps);
    return relieves ? network.utilization(load) : Math.max(value, busiest(to));
  }

  private double busiest(int[] path) {
    double highest = 0;
    for (int arc : path) {
      highest = Math.max(highest, load[arc] / network.capacity[arc]);
    }
    return highest;
  }

  /** Adds the load, and returns the change in cost and fines. */
  private double charged(int[] path, double mbps) {
    double change = 0;
    for (int arc : path) {
      change -= charge(arc);
      load[arc] += mbps;
      change += charge(arc);
    }
    return change;
  }

  private double charge(int arc) {
    return load[arc] * network.cost[arc] + fine * Math.max(0, load[arc] - network.capacity[arc]);
  }
}
