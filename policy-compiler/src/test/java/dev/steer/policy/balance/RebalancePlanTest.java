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
    Sketch ring = new Sketch(4).link(0, 1, 20).link(1, 2, 60).link(2, 3, 60).link(3, 0, 60);
    BucketRouting plain = ring.box("fw1", 1, 10).box("fw2", 1, 70).plain();
    Map<ChainSegment, Double> demands = Sketch.legs(0, 1, 40, "fw");
    assertThat(peak(plain, demands)).isCloseTo(2, within(1e-9));
    Utilization usage = Utilization.of(RebalancePlan.global(plain, demands).routing(), demands);
    assertThat(usage.peak()).isCloseTo(0.5, within(1e-9));
    assertThat(usage.ofWay(0)).isCloseTo(0.5, within(1e-9));
    assertThat(usage.ofBox(0)).isCloseTo(0.5, within(1e-9));
  }

  @Test
  void aBoxWithNoCapacityKeepsItsPoolToTheWeights() {
    BucketRouting plain = new Sketch(1).box("fw1", 0, 10).box("fw2", 0, UNKNOWN).plain();
    assertThat(RebalancePlan.global(plain, Sketch.legs(0, 0, 40, "fw")).routing().balance())
        .isEqualTo(Balance.NONE);
  }

  @Test
  void aNarrowLinkIsNeverChosen() {
    Sketch pair = new Sketch(2).link(0, 1, 10);
    pair.ways.add(new CapacityGraph.Way(0, 9, 1, 100, false));
    assertThat(RebalancePlan.global(pair.plain(), Sketch.legs(0, 1, 40)).routing().balance())
        .isEqualTo(Balance.NONE);
  }

  @Test
  void anOverloadIsRelievedBesideAWorseOneThatCannotBe() {
    BucketRouting plain = new Sketch(2).link(0, 1, 10).link(0, 1, 10).box("fw1", 0, 1).plain();
    Map<ChainSegment, Double> demands = Sketch.legs(0, 1, 15);
    demands.putAll(Sketch.legs(0, 0, 2, "fw"));
    Utilization usage = Utilization.of(RebalancePlan.global(plain, demands).routing(), demands);
    assertThat(usage.ofWay(0)).isLessThan(1);
    assertThat(usage.beats(Utilization.of(plain, demands))).isTrue();
  }

  @Test
  void whatIsStoredHasTheUtilizationThatWasPlanned() {
    for (int seed = 0; seed < 6; seed++) {
      Random random = new Random(seed);
      Sketch sketch = Sketch.random(random, 8, 3);
      Map<ChainSegment, Double> demands = sketch.demands(random, 40, 15);
      BucketRouting planned = RebalancePlan.global(sketch.plain(), demands).routing();
      assertThat(peak(planned, demands)).isLessThan(peak(sketch.plain(), demands));
      assertThat(peak(planned, demands))
          .isCloseTo(replay(sketch, planned.balance(), demands), within(1e-9));
    }
  }

  @Test
  void itComesCloseToWhatAnyRoutingCouldDo() {
    for (int seed = 0; seed < 6; seed++) {
      Random random = new Random(seed);
      Sketch sketch = Sketch.random(random, 12, 3);
      List<Problem.Demand> chains = new ArrayList<>();
      Map<ChainSegment, Double> demands = new LinkedHashMap<>();
      for (int made = 0; made < 80; made++) {
        int from = random.nextInt(12);
        int to = random.nextInt(12);
        double mbps = 1 + random.nextInt(12);
        String[] via = made % 2 == 0 ? new String[0] : new String[] {"fw", "ids"};
        chains.add(new Problem.Demand("d" + made, "s" + from, "s" + to, mbps, List.of(via)));
        Sketch.legs(from, to, mbps, via)
            .forEach((leg, rate) -> demands.merge(leg, rate, Double::sum));
      }
      double bound = Optimizer.split(sketch.problem(chains)).bound().orElseThrow();
      double found = peak(RebalancePlan.global(sketch.plain(), demands).routing(), demands);
      assertThat(found).as("seed %d", seed).isBetween(bound - 1e-9, 1.15 * bound);
    }
  }

  /** Sends each bucket of each demand through the stored form, as the switches would. */
  private static double replay(Sketch sketch, Balance balance, Map<ChainSegment, Double> demands) {
    CapacityGraph terrain = sketch.terrain();
    Map<Object, Double> shares = new HashMap<>();
    demands.forEach(
        (leg, mbps) -> {
          for (int bucket = 0; bucket < Buckets.COUNT; bucket++) {
            CapacityGraph.Box from = boxOf(terrain, balance, leg.from(), bucket);
            CapacityGraph.Box to = boxOf(terrain, balance, leg.to(), bucket);
            shares.merge(to, mbps / Buckets.COUNT / to.mbps(), Double::sum);
            for (long at = from.out(); at != to.in(); ) {
              CapacityGraph.Way way =
                  hop(terrain, balance, at, to.in(), bucket % Balance.LANES).orElseThrow();
              shares.merge(way, mbps / Buckets.COUNT / way.mbps(), Double::sum);
              at = way.to();
            }
          }
        });
    return Collections.max(shares.values());
  }

  private static CapacityGraph.Box boxOf(
      CapacityGraph terrain, Balance balance, ChainSegment.End end, int bucket) {
    if (end instanceof ChainSegment.Hosts hosts) {
      return new CapacityGraph.Box("hosts", hosts.dpid(), hosts.dpid(), UNKNOWN, true);
    }
    CapacityGraph.Pool pool =
        terrain.pools().get(terrain.poolPlace(((ChainSegment.Stop) end).pool()));
    String owner = balance.owners(pool.key(), pool.weighted(), Set.copyOf(pool.able())).get(bucket);
    return terrain.boxes().get(terrain.boxPlace(owner));
  }

  /** Nothing where a frame would leave its lane. */
  private static Optional<CapacityGraph.Way> hop(
      CapacityGraph terrain, Balance balance, long at, long there, int lane) {
    Map<Long, List<Balance.Turn>> tree = balance.trees().get(there);
    if (tree == null) {
      int way = terrain.shortest[(int) there][(int) at];
      return way == CapacityGraph.NONE ? Optional.empty() : Optional.of(terrain.ways().get(way));
    }
    return tree.getOrDefault(at, List.of()).stream()
        .filter(turn -> (turn.lanes() >>> lane & 1) != 0)
        .flatMap(
            turn ->
                terrain.ways().stream().filter(it -> it.from() == at && it.port() == turn.port()))
        .findAny();
  }

  @Test
  void switchesThatAreAStageApartMakeNoLoopThoughOneJumpWould() {
    int loopsInOneJump = 0;
    for (int seed = 0; seed < 5; seed++) {
      Random random = new Random(seed);
      Sketch sketch = Sketch.random(random, 7, 2);
      Balance held = Balance.NONE;
      for (int round = 0; round < 4; round++) {
        if (round == 2) {
          sketch.cut(sketch.ways.get(random.nextInt(sketch.ways.size())).port());
        }
        BucketRouting now = BucketRouting.of(sketch.terrain(), held);
        BucketRouting target =
            round == 3
                ? BucketRouting.of(now.terrain(), Balance.NONE)
                : RebalancePlan.global(now, sketch.demands(random, 8, 60)).routing();
        loopsInOneJump += canLoop(now.terrain(), held, target.balance()) ? 1 : 0;
        for (Balance stage : now.stagesTo(target)) {
          assertThat(canLoop(now.terrain(), held, stage))
              .as("seed %d, round %d", seed, round)
              .isFalse();
          held = stage;
        }
        assertThat(held).isEqualTo(target.balance());
        assertThat(BucketRouting.of(now.terrain(), held).broken()).isFalse();
      }
    }
    assertThat(loopsInOneJump).isPositive();
  }

  /** Whether some choice of either balance at each switch leads round in a circle. */
  private static boolean canLoop(CapacityGraph terrain, Balance one, Balance other) {
    for (long there : terrain.switches()) {
      for (int lane = 0; lane < Balance.LANES; lane++) {
        Set<Long> walking = new HashSet<>(terrain.switches());
        for (int hops = 0; hops < terrain.switches().size(); hops++) {
          Set<Long> next = new HashSet<>();
          for (long at : walking) {
            hop(terrain, one, at, there, lane).ifPresent(way -> next.add(way.to()));
            hop(terrain, other, at, there, lane).ifPresent(way -> next.add(way.to()));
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
      Sketch sketch = Sketch.random(random, 10, 3);
      Map<ChainSegment, Double> demands = sketch.demands(random, 50, 11);
      BucketRouting before = RebalancePlan.global(sketch.plain(), demands).routing();
      sketch = seed % 2 == 0 ? sketch.kill("fw1") : sketch.cut(1);
      BucketRouting failed = BucketRouting.of(sketch.terrain(), before.balance());
      BucketRouting after = RebalancePlan.local(failed, before, demands).routing();
      assertThat(after.broken()).isFalse();
      Utilization usage = Utilization.of(failed, demands);
      for (ChainSegment leg : demands.keySet()) {
        boolean betweenHosts =
            leg.from() instanceof ChainSegment.Hosts && leg.to() instanceof ChainSegment.Hosts;
        Utilization own = Utilization.of(failed, Map.of(leg, 1.0));
        boolean hot =
            IntStream.range(0, sketch.ways.size())
                .anyMatch(way -> own.ofWay(way) > 0 && usage.ofWay(way) > RebalancePlan.FULL);
        if (betweenHosts && !hot && RebalanceEffect.movedShare(before, failed, leg) == 0) {
          assertThat(RebalanceEffect.movedShare(before, after, leg))
              .as("seed %d: %s", seed, leg)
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
    Sketch sketch = new Sketch(1).box("fw1", 0, 40).box("fw2", 0, 40).box("fw3", 0, 200);
    BucketRouting before = sketch.plain();
    Map<ChainSegment, Double> demands = Sketch.legs(0, 0, 90, "fw");
    BucketRouting failed = sketch.kill("fw1").plain();
    assertThat(peak(failed, demands)).isGreaterThan(1);
    BucketRouting after = RebalancePlan.local(failed, before, demands).routing();
    assertThat(peak(after, demands)).isLessThanOrEqualTo(0.8);
    assertThat(after.balance().moves().get("fw")).allMatch(move -> move.from().equals("fw1"));
  }
}
