package dev.steer.policy.balance;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import dev.steer.policy.hashing.Buckets;
import dev.steer.policy.routing.Optimizer;
import dev.steer.policy.routing.Problem;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Random;
import java.util.Set;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

class RebalancePlanTest {
  private static final double UNKNOWN = Double.POSITIVE_INFINITY;

  private static double peak(BucketRouting routing, Map<ChainSegment, Double> demands) {
    return Utilization.of(routing, demands).peak();
  }

  @Test
  void itSplitsADemandOverPathsAndInstancesByTheirCapacities() {
    TestNetwork ring =
        new TestNetwork(4).link(0, 1, 20).link(1, 2, 60).link(2, 3, 60).link(3, 0, 60);
    BucketRouting plain = ring.box("fw1", 1, 10).box("fw2", 1, 70).plain();
    Map<ChainSegment, Double> demands = TestNetwork.legs(0, 1, 40, "fw");
    assertThat(peak(plain, demands)).isCloseTo(2, within(1e-9));
    Utilization usage = Utilization.of(RebalancePlan.global(plain, demands).routing(), demands);
    assertThat(usage.peak()).isCloseTo(0.5, within(1e-9));
    assertThat(usage.ofArc(0)).isCloseTo(0.5, within(1e-9));
    assertThat(usage.ofBox(0)).isCloseTo(0.5, within(1e-9));
  }

  @Test
  void aBoxWithNoCapacityKeepsItsPoolToTheWeights() {
    BucketRouting plain = new TestNetwork(1).box("fw1", 0, 10).box("fw2", 0, UNKNOWN).plain();
    assertThat(RebalancePlan.global(plain, TestNetwork.legs(0, 0, 40, "fw")).routing().balance())
        .isEqualTo(Balance.NONE);
  }

  @Test
  void aNarrowLinkIsNeverChosen() {
    TestNetwork pair = new TestNetwork(2).link(0, 1, 10);
    pair.arcs.add(new CapacityGraph.Arc(0, 9, 1, 100, false));
    assertThat(RebalancePlan.global(pair.plain(), TestNetwork.legs(0, 1, 40)).routing().balance())
        .isEqualTo(Balance.NONE);
  }

  @Test
  void anOverloadIsRelievedBesideAWorseOneThatCannotBe() {
    BucketRouting plain = new TestNetwork(2).link(0, 1, 10).link(0, 1, 10).box("fw1", 0, 1).plain();
    Map<ChainSegment, Double> demands = TestNetwork.legs(0, 1, 15);
    demands.putAll(TestNetwork.legs(0, 0, 2, "fw"));
    Utilization usage = Utilization.of(RebalancePlan.global(plain, demands).routing(), demands);
    assertThat(usage.ofArc(0)).isLessThan(1);
    assertThat(usage.beats(Utilization.of(plain, demands))).isTrue();
  }

  @Test
  void whatIsStoredHasTheUtilizationThatWasPlanned() {
    for (int seed = 0; seed < 6; seed++) {
      Random random = new Random(seed);
      TestNetwork network = TestNetwork.random(random, 8, 3);
      Map<ChainSegment, Double> demands = network.demands(random, 40, 15);
      BucketRouting planned = RebalancePlan.global(network.plain(), demands).routing();
      assertThat(peak(planned, demands)).isLessThan(peak(network.plain(), demands));
      assertThat(peak(planned, demands))
          .isCloseTo(replay(network, planned.balance(), demands), within(1e-9));
    }
  }

  @Test
  void itComesCloseToWhatAnyRoutingCouldDo() {
    for (int seed = 0; seed < 6; seed++) {
      Random random = new Random(seed);
      TestNetwork network = TestNetwork.random(random, 12, 3);
      List<Problem.Demand> chains = new ArrayList<>();
      Map<ChainSegment, Double> demands = new LinkedHashMap<>();
      for (int made = 0; made < 80; made++) {
        int from = random.nextInt(12);
        int to = random.nextInt(12);
        double mbps = 1 + random.nextInt(12);
        String[] via = made % 2 == 0 ? new String[0] : new String[] {"fw", "ids"};
        chains.add(new Problem.Demand("d" + made, "s" + from, "s" + to, mbps, List.of(via)));
        TestNetwork.legs(from, to, mbps, via)
            .forEach((segment, rate) -> demands.merge(segment, rate, Double::sum));
      }
      double bound = Optimizer.split(network.problem(chains)).bound().orElseThrow();
      double found = peak(RebalancePlan.global(network.plain(), demands).routing(), demands);
      assertThat(found).as("seed %d", seed).isBetween(bound - 1e-9, 1.15 * bound);
    }
  }

  /** Sends each bucket of each demand through the stored form, as the switches would. */
  private static double replay(
      TestNetwork network, Balance balance, Map<ChainSegment, Double> demands) {
    CapacityGraph graph = network.graph();
    Map<Object, Double> shares = new HashMap<>();
    demands.forEach(
        (segment, mbps) -> {
          for (int bucket = 0; bucket < Buckets.COUNT; bucket++) {
            CapacityGraph.Box from = boxOf(graph, balance, segment.from(), bucket);
            CapacityGraph.Box to = boxOf(graph, balance, segment.to(), bucket);
            shares.merge(to, mbps / Buckets.COUNT / to.mbps(), Double::sum);
            for (long at = from.out(); at != to.in(); ) {
              CapacityGraph.Arc arc =
                  hop(graph, balance, at, to.in(), bucket % Balance.LANES).orElseThrow();
              shares.merge(arc, mbps / Buckets.COUNT / arc.mbps(), Double::sum);
              at = arc.to();
            }
          }
        });
    return Collections.max(shares.values());
  }

  private static CapacityGraph.Box boxOf(
      CapacityGraph graph, Balance balance, ChainSegment.End end, int bucket) {
    if (end instanceof ChainSegment.Hosts hosts) {
      return new CapacityGraph.Box("hosts", hosts.dpid(), hosts.dpid(), UNKNOWN, true);
    }
    CapacityGraph.Pool pool = graph.pools().get(graph.poolIndex(((ChainSegment.Stop) end).pool()));
    String owner = balance.owners(pool.key(), pool.weighted(), Set.copyOf(pool.able())).get(bucket);
    return graph.boxes().get(graph.boxIndex(owner));
  }

  /** Nothing where a frame would leave its lane. */
  private static Optional<CapacityGraph.Arc> hop(
      CapacityGraph graph, Balance balance, long at, long destination, int lane) {
    Map<Long, List<Balance.Turn>> tree = balance.trees().get(destination);
    if (tree == null) {
      int arc = graph.shortest[(int) destination][(int) at];
      return arc == CapacityGraph.NONE ? Optional.empty() : Optional.of(graph.arcs().get(arc));
    }
    return tree.getOrDefault(at, List.of()).stream()
        .filter(turn -> (turn.lanes() >>> lane & 1) != 0)
        .flatMap(
            turn -> graph.arcs().stream().filter(it -> it.from() == at && it.port() == turn.port()))
        .findAny();
  }

  @Test
  void switchesThatAreAStageApartMakeNoLoopThoughOneJumpWould() {
    int loopsInOneJump = 0;
    for (int seed = 0; seed < 5; seed++) {
      Random random = new Random(seed);
      TestNetwork network = TestNetwork.random(random, 7, 2);
      Balance held = Balance.NONE;
      for (int round = 0; round < 4; round++) {
        if (round == 2) {
          network.cut(network.arcs.get(random.nextInt(network.arcs.size())).port());
        }
        BucketRouting now = BucketRouting.of(network.graph(), held);
        BucketRouting target =
            round == 3
                ? BucketRouting.of(now.graph(), Balance.NONE)
                : RebalancePlan.global(now, network.demands(random, 8, 60)).routing();
        loopsInOneJump += canLoop(now.graph(), held, target.balance()) ? 1 : 0;
        for (Balance stage : now.stagesTo(target)) {
          assertThat(canLoop(now.graph(), held, stage))
              .as("seed %d, round %d", seed, round)
              .isFalse();
          held = stage;
        }
        assertThat(held).isEqualTo(target.balance());
        assertThat(BucketRouting.of(now.graph(), held).broken()).isFalse();
      }
    }
    assertThat(loopsInOneJump).isPositive();
  }

  /** Whether some choice of either balance at each switch leads round in a circle. */
  private static boolean canLoop(CapacityGraph graph, Balance one, Balance other) {
    for (long destination : graph.switches()) {
      for (int lane = 0; lane < Balance.LANES; lane++) {
        Set<Long> walking = new HashSet<>(graph.switches());
        for (int hops = 0; hops < graph.switches().size(); hops++) {
          Set<Long> next = new HashSet<>();
          for (long at : walking) {
            hop(graph, one, at, destination, lane).ifPresent(arc -> next.add(arc.to()));
            hop(graph, other, at, destination, lane).ifPresent(arc -> next.add(arc.to()));
          }
          walking = next;
        }
        if (!walking.isEmpty()) {
          return true;
        }
      }
    }
    return false;
  }

  @Test
  void localReroutingMovesOnlyWhatCrossedTheTroubleAndLessThanARecompute() {
    int local = 0;
    int full = 0;
    for (int seed = 0; seed < 8; seed++) {
      Random random = new Random(seed);
      TestNetwork network = TestNetwork.random(random, 10, 3);
      Map<ChainSegment, Double> demands = network.demands(random, 50, 11);
      BucketRouting before = RebalancePlan.global(network.plain(), demands).routing();
      network = seed % 2 == 0 ? network.kill("fw1") : network.cut(1);
      BucketRouting failed = BucketRouting.of(network.graph(), before.balance());
      BucketRouting after = RebalancePlan.local(failed, before, demands).routing();
      assertThat(after.broken()).isFalse();
      Utilization usage = Utilization.of(failed, demands);
      for (ChainSegment segment : demands.keySet()) {
        boolean betweenHosts =
            segment.from() instanceof ChainSegment.Hosts
                && segment.to() instanceof ChainSegment.Hosts;
        Utilization own = Utilization.of(failed, Map.of(segment, 1.0));
        boolean isOverloaded =
            IntStream.range(0, network.arcs.size())
                .anyMatch(arc -> own.ofArc(arc) > 0 && usage.ofArc(arc) > RebalancePlan.FULL);
        if (betweenHosts
            && !isOverloaded
            && RebalanceEffect.movedShare(before, failed, segment) == 0) {
          assertThat(RebalanceEffect.movedShare(before, after, segment))
              .as("seed %d: %s", seed, segment)
              .isZero();
        }
      }
      RebalanceTrigger.Advice advice =
          new RebalanceTrigger.Advice(RebalanceTrigger.Cause.FAILURE, before, after, demands);
      local += advice.outcome().moved();
      full += advice.recomputed().moved();
    }
    assertThat(local).isPositive().isLessThan(full);
  }

  @Test
  void aDeadBoxsBucketsGoWhereThereIsRoomAndNoOthersMove() {
    TestNetwork network = new TestNetwork(1).box("fw1", 0, 40).box("fw2", 0, 40).box("fw3", 0, 200);
    BucketRouting before = network.plain();
    Map<ChainSegment, Double> demands = TestNetwork.legs(0, 0, 90, "fw");
    BucketRouting failed = network.kill("fw1").plain();
    assertThat(peak(failed, demands)).isGreaterThan(1);
    BucketRouting after = RebalancePlan.local(failed, before, demands).routing();
    assertThat(peak(after, demands)).isLessThanOrEqualTo(0.8);
    assertThat(after.balance().moves().get("fw")).allMatch(move -> move.from().equals("fw1"));
  }
}
