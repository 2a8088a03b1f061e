package dev.steer.policy.routing;

import static dev.steer.policy.routing.Networks.demand;
import static dev.steer.policy.routing.Networks.links;
import static dev.steer.policy.routing.Objective.COST;
import static dev.steer.policy.routing.Objective.UTILIZATION;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import dev.steer.policy.format.ProblemReader;
import dev.steer.policy.routing.Problem.Box;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Arrays;
import java.util.List;
import org.junit.jupiter.api.Test;

class SinglePathTest {
  private static final Duration AMPLE = Duration.ofSeconds(120);

  private static Problem example(String name) throws IOException {
    byte[] bytes = Files.readAllBytes(Path.of("../examples/optimize", name));
    return ProblemReader.read(bytes, null).problem();
  }

  @Test
  void theCandidatesAreThoseOfThePapersTable() {
    List<Box> boxes =
        List.of(
            new Box("fw1", "fw", "8", 1),
            new Box("fw2", "fw", "3", 1),
            new Box("ids", "ids", "5", 1));
    ArcGraph network =
        new ArcGraph(
            new Problem(
                links(1, "12 25 58 54 46 13 36"),
                boxes,
                List.of(demand("1", "6", 1, "fw", "ids"))));
    assertThat(Arrays.stream(Candidates.of(network, network.hops())[0]))
        .map(path -> String.join(" ", network.names(0, path)))
        .containsExactlyInAnyOrder(
            "1 2 5 8 fw1 8 5 ids 5 4 6", "1 3 fw2 3 6 4 5 ids 5 4 6", "1 3 fw2 3 1 2 5 ids 5 4 6");
  }

  @Test
  void thePapersSmallExampleOverloadsOneFirewallUntilBalanced() throws IOException {
    Problem problem = example("two-firewalls.yaml");
    assertThat(Optimizer.shortest(problem).bottlenecks())
        .containsExactly(new Routing.Load(new Routing.Instance("fw1"), 40, 30));
    for (Routing routing :
        List.of(
            Optimizer.split(problem),
            Optimizer.anneal(problem, UTILIZATION, 1),
            Optimizer.exact(problem, UTILIZATION, 1, AMPLE))) {
      assertThat(new Checker(problem).valid(routing).utilization()).isEqualTo(20.0 / 30);
      assertThat(routing.routes()).hasSize(4);
    }
  }

  @Test
  void thePapersExperimentJustFitsAt546() throws IOException {
    Problem problem = example("fourteen-nodes.json");
    Checker checker = new Checker(problem);
    assertThat(problem.demands()).hasSize(182);
    assertThat(checker.valid(Optimizer.shortest(problem)).fits()).isFalse();
    assertThat(checker.valid(Optimizer.anneal(problem, UTILIZATION, 1)).utilization()).isEqualTo(1);
    assertThat(checker.valid(Optimizer.split(problem)).utilization())
        .isCloseTo(546.0 / (6 * 93), within(0.005));
  }

  @Test
  void aSolverOutOfTimeStillAnswersAndReportsItsGap() throws IOException {
    Problem problem = example("fourteen-nodes.json");
    Routing routing = Optimizer.exact(problem, UTILIZATION, 1, Duration.ofMillis(1));
    assertThat(new Checker(problem).valid(routing).utilization()).isEqualTo(1);
    assertThat(routing.bound().orElseThrow()).isBetween(0.97, 0.99);
  }

  @Test
  void theSolverFindsWhatTryingEveryChoiceDoes() {
    for (int seed = 0; seed < 24; seed++) {
      Problem problem = Networks.loadedTo(1.1, Networks.random(seed, 5, 4));
      Objective objective = seed % 2 == 0 ? UTILIZATION : COST;
      ArcGraph network = new ArcGraph(problem);
      PathSelection choices = new PathSelection(network, objective);
      double best = best(choices, new int[4], 0);
      // Started from the first candidates, so that annealing does not do the solver's work.
      Routing routing =
          new Checker(problem).valid(IntegerProgram.solve(choices, new int[4], 0, AMPLE));
      assertThat(routing.bound().isPresent()).isEqualTo(Double.isFinite(best));
      if (Double.isFinite(best)) {
        double value = objective == COST ? routing.cost() : routing.utilization();
        assertThat(value).as("seed %d", seed).isCloseTo(best, within(1e-5 * best));
        assertThat(routing.bound().orElseThrow()).isCloseTo(best, within(1e-5 * best));
      }
      Routing annealed = new Checker(problem).valid(Optimizer.anneal(problem, objective, seed));
      assertThat(annealed.routes()).hasSize(4);
      if (Double.isFinite(best)) {
        assertThat(objective == COST ? annealed.cost() : annealed.utilization())
            .as("seed %d", seed)
            .isBetween(best * (1 - 1e-9), best * 1.05);
      }
    }
  }

  @Test
  void annealingFollowsItsSeed() {
    Problem problem = Networks.random(2, 10, 40);
    Routing routing = Optimizer.anneal(problem, UTILIZATION, 5);
    assertThat(Optimizer.anneal(problem, UTILIZATION, 5)).isEqualTo(routing);
    assertThat(Optimizer.anneal(problem, UTILIZATION, 6)).isNotEqualTo(routing);
  }

  private static double best(PathSelection choices, int[] choice, int demand) {
    if (demand == choice.length) {
      return choices.value(choice);
    }
    double best = Double.POSITIVE_INFINITY;
    for (choice[demand] = 0; choice[demand] < choices.paths[demand].length; choice[demand]++) {
      best = Math.min(best, best(choices, choice, demand + 1));
    }
    return best;
  }
}
