package dev.steer.policy.routing;

/**
 * Solves the linear programs in which a demand may split in any proportion over any paths, by the
 * method of multipliers. Paths are generated as the prices call for them.
 *
 * <p>Each bound comes from weak duality, so it is true for whatever tolls it is computed from,
 * however far the method is from converging.
 *
 * @param flow the best found
 * @param bound what no flow can beat
 */
record Relaxation(PathFlows flow, double bound) {
  private static final double STIFFNESS = 5;
  private static final double LEARNING = 0.5;
  private static final double SETTLED = 0.03;
  private static final int TRADES = 3;
  private static final int MOST_ROUNDS = 3000;
  private static final double LOYALTY = 0.25;
  private static final int LOYAL_ROUNDS = 60;
  private static final double OVERLOAD_PRICE = 200;
  private static final double EXACT = 1e-4;
  private static final double CLOSE = 5e-3;

  /** After this much work for each pair of switches, a gap of {@link #CLOSE} will do. */
  private static final double PATIENCE = 2e4;

  /** The lowest utilization. Some demand must cross something with a capacity. */
  static Relaxation leastUtilization(PathFlows start) {
    ArcGraph network = start.network;
    PathFlows flow = start.copy();
    PathFlows best = start;
    double bound = 0;
    ArcCosts prices = new ArcCosts(network, new double[network.arcs], flow.utilization());
    prices.seed();
    PathEqualizer market = new PathEqualizer(flow, prices);
    for (int round = 0; round < MOST_ROUNDS; round++) {
      prices.stiffen(flow.load, Math.min(STIFFNESS, 0.5 + 0.1 * round));
      prices.settleLevel(flow.load);
      // Any flow pays at least the cheapest paths, and at most its utilization times the worth.
      double worth = network.worth(prices.tolls(flow.load));
      double paying = ArcGraph.total(flow.load, prices.at(flow.load));
      double paid = market.offerPaths();
      bound = worth > 0 ? Math.max(bound, paid / worth) : bound;
      for (int trade = 0; trade < TRADES; trade++) {
        market.trade(0);
        prices.settleLevel(flow.load);
      }
      prices.learn(flow.load, step(paying, paid));
      if (flow.utilization() < best.utilization()) {
        best = flow.copy();
      }
      if (isEnough(1 - bound / best.utilization(), market, network)) {
        break;
      }
    }
    return new Relaxation(best, bound);
  }

  /**
   * The least total length with no utilization above a limit, which the flow may miss slightly.
   *
   * @param ceiling the limit that the bound speaks of
   */
  static Relaxation leastLength(PathFlows start, double[] lengths, double limit, double ceiling) {
    ArcGraph network = start.network;
    PathFlows flow = start.copy();
    ArcCosts prices = new ArcCosts(network, lengths, limit);
    prices.stiffen(flow.load, STIFFNESS);
    double hop = prices.typical();
    if (limit > ArcGraph.FULL) {
      prices.discourageOverload(OVERLOAD_PRICE * hop);
    }
    PathEqualizer market = new PathEqualizer(flow, prices);
    double bound = 0;
    for (int round = 0; round < MOST_ROUNDS; round++) {
      double[] tolls = prices.tolls(flow.load);
      double paid = ArcGraph.total(flow.load, prices.at(flow.load));
      double least = market.offerPaths();
      bound = Math.max(bound, least - ceiling * network.worth(tolls));
      double slack = limit * network.worth(tolls) - ArcGraph.total(flow.load, tolls);
      double gap = paid > 0 ? (paid - least + Math.abs(slack)) / paid : 0;
      if (isEnough(Math.max(gap / 4, flow.utilization() / limit - 1), market, network)) {
        break;
      }
      adjust(flow, prices, market, 0, step(paid, least));
    }
    for (int round = 0; round < LOYAL_ROUNDS; round++) {
      adjust(flow, prices, market, LOYALTY * hop, LEARNING);
    }
    return new Relaxation(flow.copy(), bound);
  }

  private static void adjust(
      PathFlows flow, ArcCosts prices, PathEqualizer market, double stickiness, double step) {
    for (int trade = 0; trade < TRADES; trade++) {
      market.trade(stickiness);
    }
    prices.learn(flow.load, step);
    prices.stiffen(flow.load, 2 * STIFFNESS);
  }

  /**
   * How far the multipliers follow the tolls. While traffic pays much more than its cheapest paths
   * would cost it has not settled, and multipliers that followed in full would swing ever wider.
   */
  private static double step(double paid, double least) {
    double unsettled = 1 - least / paid;
    return unsettled > SETTLED ? LEARNING * SETTLED / unsettled : LEARNING;
  }

  /** Asks for less as the work grows, so that the time is bounded and the result repeatable. */
  private static boolean isEnough(double gap, PathEqualizer market, ArcGraph network) {
    int size = Math.max(20, Math.min(100, network.switches.size()));
    double effort = market.work() / (PATIENCE * size * size);
    return !(gap > Math.max(EXACT, CLOSE * effort * effort));
  }
}
