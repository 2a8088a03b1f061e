package dev.steer.policy.routing;

import static dev.steer.policy.routing.Networks.demand;
import static dev.steer.policy.routing.Networks.links;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.within;

import dev.steer.policy.routing.Problem.Box;
import dev.steer.policy.routing.Problem.Demand;
import dev.steer.policy.routing.Problem.Link;
import dev.steer.policy.routing.Routing.Direction;
import dev.steer.policy.routing.Routing.Instance;
import dev.steer.policy.routing.Routing.Load;
import dev.steer.policy.routing.Routing.Route;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class MultipathSolverTest {
  private static Routing split(Problem problem) {
    return new Checker(problem).valid(Optimizer.split(problem));
  }

  @Test
  void theBoundIsThatOfTheLinearProgramOverAllPaths() {
    for (int seed = 0; seed < 40; seed++) {
      Problem problem = Networks.random(seed, 3 + seed % 7, 1 + seed % 9);
      double optimum = new Checker(problem).linearProgram(Objective.UTILIZATION);
      assertThat(split(problem).bound().orElseThrow())
          .as("seed %d", seed)
          .isBetween(optimum * 0.999, optimum * (1 + 1e-7));
    }
  }

  @Test
  void staysWithinTwoPercentOnTwentySwitches() {
    for (int seed = 0; seed < 48; seed++) {
      Problem problem = Networks.random(seed, 20, List.of(1, 3, 10, 40, 150, 380).get(seed % 6));
      Routing routing = split(problem);
      double bound = routing.bound().orElseThrow();
      assertThat(routing.utilization())
          .as("seed %d", seed)
          .isBetween(bound * (1 - 1e-9), bound * 1.02)
          .isLessThanOrEqualTo(Optimizer.shortest(problem).utilization() * (1 + 1e-9));
    }
  }

  /** Tolls once swung ever wider on the first two, and rounding got stuck on the others. */
  @ParameterizedTest
  @CsvSource({"344, 1", "512, 1", "1873, 2", "2042, 3"})
  void staysWithinTwoPercentWhereFewDemandsTakeManyPaths(int seed, int demands) {
    Routing routing = split(Networks.random(seed, 20, demands));
    assertThat(routing.utilization()).isLessThan(routing.bound().orElseThrow() * 1.02);
  }

  @Test
  void staysWithinFivePercentOnAHundredSwitchesAndSplitsFewDemands() {
    Routing routing = split(Networks.random(7, 100, 5000));
    assertThat(routing.utilization()).isLessThan(routing.bound().orElseThrow() * 1.05);
    assertThat(routing.routes()).hasSizeLessThan(5100);
  }

  @Test
  void leastCostFitsAndIsNearItsBound() {
    int constrained = 0;
    for (int seed = 0; seed < 40; seed++) {
      Problem problem = Networks.loadedTo(1.3, Networks.random(seed, 8, 12));
      Checker checker = new Checker(problem);
      Routing routing = checker.valid(Optimizer.split(problem, Objective.COST));
      assertThat(routing.fits()).isEqualTo(split(problem).fits());
      assertThat(routing.bound().isPresent()).isEqualTo(routing.fits());
      if (routing.fits()) {
        double optimum = checker.linearProgram(Objective.COST);
        assertThat(routing.bound().orElseThrow()).isBetween(optimum * 0.99, optimum * (1 + 1e-7));
        assertThat(routing.cost()).as("seed %d", seed).isLessThanOrEqualTo(optimum * 1.02);
        constrained += Optimizer.shortest(problem, Objective.COST).fits() ? 0 : 1;
      }
    }
    assertThat(constrained).isGreaterThan(5);
  }

  @Test
  void takesAPathThatIsNoCandidate() {
    Problem triangle = new Problem(links(10, "ab ac cb"), List.of(), List.of(demand("a", "b", 10)));
    assertThat(split(triangle).routes())
        .containsExactlyInAnyOrder(
            new Route("ab", 0.5, List.of("a", "b")), new Route("ab", 0.5, List.of("a", "c", "b")));
    assertThat(Optimizer.anneal(triangle, Objective.UTILIZATION, 1).utilization()).isEqualTo(1);
  }

  @Test
  void bucketsAloneLimitOneDemandOverNineteenEqualPaths() {
    List<Link> mesh = new ArrayList<>();
    for (int a = 0; a < 20; a++) {
      for (int b = 0; b < a; b++) {
        mesh.add(new Link("s" + a, "s" + b, 256));
      }
    }
    Routing routing = split(new Problem(mesh, List.of(), List.of(demand("s0", "s1", 256))));
    assertThat(routing.bound().orElseThrow()).isCloseTo(1.0 / 19, within(1e-4));
    assertThat(routing.utilization()).isEqualTo(14.0 / 256);
  }

  @Test
  void neitherDetoursNorSplitsWhereThatGainsNothing() {
    List<Box> boxes = List.of(new Box("f", "fw", "b", 10), new Box("g", "fw", "d", 10));
    List<Demand> demands =
        List.of(demand("a", "b", 4, "fw"), demand("c", "d", 4, "fw"), demand("a", "d", 30));
    assertThat(split(new Problem(links(100, "ab bc cd da"), boxes, demands)).routes())
        .containsExactly(
            new Route("ab", 1, List.of("a", "b", "f", "b")),
            new Route("cd", 1, List.of("c", "d", "g", "d")),
            new Route("ad", 1, List.of("a", "d")));
  }

  @Test
  void anUnavoidableOverloadDoesNotHideAnother() {
    List<Demand> demands = List.of(demand("a", "a", 30, "fw"), demand("a", "b", 150));
    Routing routing =
        split(new Problem(links(100, "ab ac cb"), List.of(new Box("f", "fw", "a", 10)), demands));
    assertThat(routing.utilization()).isEqualTo(3);
    assertThat(routing.bottlenecks()).containsExactly(new Load(new Instance("f"), 30, 10));
  }

  @Test
  void linksRunBothWaysAndAddUpInParallel() {
    List<Demand> demands = List.of(demand("a", "b", 30), demand("b", "a", 10));
    assertThat(split(new Problem(links(10, "ab ba"), List.of(), demands)).bottlenecks())
        .containsExactly(new Load(new Direction("a", "b"), 30, 20));
  }

  @Test
  void unknownCapacitiesAndIdleDemandsLoadNothing() {
    double unknown = Double.POSITIVE_INFINITY;
    List<Link> links = new ArrayList<>(links(unknown, "ac cb"));
    links.add(new Link("a", "b", 10));
    List<Box> boxes = List.of(new Box("f", "fw", "a", 10), new Box("g", "fw", "c", 30));
    assertThat(split(new Problem(links, boxes, List.of(demand("a", "b", 5)))).utilization())
        .isZero();
    List<Demand> demands = List.of(demand("a", "b", 20, "fw"), demand("b", "a", 0, "fw"));
    assertThat(split(new Problem(links, boxes, demands)).utilization()).isEqualTo(0.5);
    assertThat(split(new Problem(links, boxes, List.of())).routes()).isEmpty();
  }

  @Test
  void theSameProblemGetsTheSameAnswer() {
    assertThat(split(Networks.random(16, 12, 40))).isEqualTo(split(Networks.random(16, 12, 40)));
  }

  @Test
  void saysWhereADemandGetsStuck() {
    List<Demand> demands =
        List.of(demand("a", "c", 1), demand("a", "b", 1, "fw"), demand("b", "a", 1, "ids"));
    Problem problem = new Problem(links(1, "ab cd"), List.of(new Box("f", "fw", "d", 1)), demands);
    assertThat(Optimizer.unroutable(problem))
        .extracting(Unroutable.Reason::message)
        .containsExactly(
            "demand \"ac\" is unreachable: no links lead from \"a\" to \"c\"",
            "demand \"ab\" is unreachable: no links lead from \"a\" to a middlebox of type \"fw\"",
            "demand \"ba\" must cross type \"ids\", which has no middlebox");
    assertThatThrownBy(() -> Optimizer.split(problem)).isInstanceOf(Unroutable.class);
  }
}
