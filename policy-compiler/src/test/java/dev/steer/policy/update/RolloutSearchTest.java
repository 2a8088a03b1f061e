package dev.steer.policy.update;

import static dev.steer.policy.table.RandomPolicies.maybe;
import static dev.steer.policy.table.RandomPolicies.pick;
import static org.assertj.core.api.Assertions.assertThat;

import dev.steer.policy.compiler.Compilation;
import dev.steer.policy.table.Documents;
import dev.steer.policy.table.RuleTable;
import dev.steer.policy.table.Step;
import dev.steer.policy.update.RolloutModel.Course;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashSet;
import java.util.List;
import java.util.Random;
import java.util.Set;
import org.junit.jupiter.api.Test;

class RolloutSearchTest {
  private static final int PLANS = Integer.getInteger("plans", 600);

  @Test
  void noInterleavingSkipsABoxOrLosesUnfencedTraffic() {
    int fenced = 0;
    int neededFences = 0;
    for (int seed = 0; seed < PLANS; seed++) {
      Update update = generate(new Random(seed));
      RolloutModel model = update.model(update.plan);
      assertThat(model.violation(update.uncontested())).as(update.name).isEmpty();
      assertThat(model.loss()).as(update.name).isEmpty();
      if (!update.plan.fenced().isEmpty()) {
        fenced++;
        RolloutModel naive =
            update.model(weakened(update.plan, Set.of(), 0, update.plan.settleMs()));
        neededFences += naive.violation(update.uncontested()).isPresent() ? 1 : 0;
      }
    }
    assertThat(fenced).isBetween(PLANS / 10, PLANS / 2);
    assertThat(neededFences).isGreaterThan(fenced / 3);
  }

  @Test
  void aReorderNeedsItsFenceAndAllOfItsWait() {
    Update update = Update.of("p via=a,b", "p via=b,a");
    UpdatePlan plan = update.plan;
    assertThat(update.model(plan).violation(plan.handovers())).isEmpty();
    for (UpdatePlan weak :
        List.of(
            weakened(plan, Set.of(), 0, plan.settleMs()),
            weakened(plan, plan.fenced(), plan.drainMs() - 1, plan.settleMs()))) {
      assertThat(update.model(weak).violation(plan.handovers())).isPresent();
    }
  }

  @Test
  void collectingEarlyLosesFrames() {
    Update update = Update.of("p via=a,b", "p via=a");
    assertThat(update.model(update.plan).loss()).isEmpty();
    assertThat(update.model(weakened(update.plan, Set.of(), 0, update.plan.settleMs() - 1)).loss())
        .isPresent();
  }

  @Test
  void trafficThatOnlyLeavesCanNeedAFence() {
    Update update =
        Update.of("p from=s1:1 via=a,b tracked=false replies=none", "p from=s1:2 via=a");
    assertThat(update.model(update.plan).violation(Set.of())).isEmpty();
    assertThat(update.model(weakened(update.plan, Set.of(), 0, 100)).violation(Set.of()))
        .contains("s1:1 sends: a0IN deliver");
  }

  @Test
  void aContestedHandoverLetsOneIngressClassRedirectAnother() {
    Update update = Update.of("all via=a,b", "all via=a,b; guest from=s1:2 via=a");
    RolloutModel model = update.model(update.plan);
    assertThat(model.violation(update.plan.handovers())).contains("s1:1 sends: a0IN deliver");
    assertThat(model.violation(update.uncontested())).isEmpty();
  }

  @Test
  void aReverseRulesFrameMustLeaveItsBoxBeforeATrackedReplyEnters() {
    String both = "u src=1.1.1.1 dst=2.2.2.2 via=b,a tracked=false; t src=1.1.1.1 priority=1 via=";
    Update update = Update.of(both + "c", both + "a");
    UpdatePlan plan = update.plan;
    UpdatePlan hasty =
        new UpdatePlan(
            plan.changes(),
            plan.fenced(),
            Set.of(),
            Set.of(),
            Set.of(),
            0,
            plan.drainMs(),
            plan.settleMs());
    assertThat(update.model(plan).violation(Set.of())).isEmpty();
    assertThat(update.model(hasty).violation(Set.of())).contains("s9:9 sends: a0OUT deliver");
  }

  @Test
  void aChangeThatOnlyAdmitsDroppedTrafficIsSafeInTwoStages() {
    List<Update> updates = new ArrayList<>();
    for (int seed = 0; seed < PLANS / 2; seed++) {
      updates.add(admission(new Random(seed)));
    }
    String known = "k src=3.3.3.3 dst=4.4.4.4 via=a,b; p src=1.1.1.1 dst=2.2.2.2 from=s1:1 via=a";
    updates.add(Update.of(known, known + "; q src=1.1.1.1 dst=2.2.2.2 via=a,b"));
    for (Update update : updates) {
      RolloutModel model = update.model(Course.SHORT);
      assertThat(model.violation(Set.of())).as(update.name).isEmpty();
      assertThat(model.loss()).as(update.name).isEmpty();
    }
  }

  private static UpdatePlan weakened(UpdatePlan plan, Set<StepPair> fenced, int drain, int settle) {
    return new UpdatePlan(
        plan.changes(),
        fenced,
        plan.handovers(),
        plan.safeHandovers(),
        plan.contestedHandovers(),
        plan.stageMs(),
        drain,
        settle);
  }

  /** Two acceptable documents, one or two edits apart. */
  private static Update generate(Random random) {
    while (true) {
      List<String> before = new ArrayList<>();
      for (int i = random.nextInt(3); i >= 0; i--) {
        before.add(policy(random, "p" + i));
      }
      List<String> after = new ArrayList<>(before);
      for (int edits = random.nextInt(2); edits >= 0 && !after.isEmpty(); edits--) {
        int i = random.nextInt(after.size());
        switch (random.nextInt(9)) {
          case 0 -> after.remove(i);
          case 1 -> after.add(policy(random, "q" + edits));
          case 2 -> after.set(i, after.get(i) + from(random));
          case 3, 4 -> after.set(i, after.get(i) + setting(random));
          default -> after.set(i, after.get(i) + edited(random, after.get(i)));
        }
      }
      Compilation old = Documents.compile(before.toArray(String[]::new));
      Compilation next = Documents.compile(after.toArray(String[]::new));
      if (!old.refused() && !next.refused()) {
        Update update = Update.of(before + " to " + after, old.table(), next.table());
        if (!update.plan.changes().isEmpty()) {
          return update;
        }
      }
    }
  }

  /**
   * A change that only lets dropped traffic through, by chains that other traffic takes already.
   */
  private static Update admission(Random random) {
    while (true) {
      List<String> before = new ArrayList<>();
      List<String> after = new ArrayList<>();
      for (int i = random.nextInt(1, 3); i >= 0; i--) {
        String policy =
            policy(random, "p" + i) + maybe(random, 4, " src=2.2.2.2 dst=1.1.1.1 from=any");
        String twin = "twin" + policy + " src=3.3.3.3 dst=4.4.4." + i;
        after.addAll(List.of(twin, policy));
        before.addAll(random.nextInt(3) == 0 ? List.of(twin, policy) : List.of(twin));
      }
      Compilation old = Documents.compile(before.toArray(String[]::new));
      Compilation next = Documents.compile(after.toArray(String[]::new));
      if (!old.refused() && !next.refused()) {
        Update update = Update.of(before + " to " + after, old.table(), next.table());
        List<TrafficChange> changes = update.plan.changes();
        if (!changes.isEmpty()
            && changes.stream().allMatch(change -> change.from().equals(Step.DROP))
            && update.plan.fenced().isEmpty()) {
          return update;
        }
      }
    }
  }

  private static String policy(Random random, String name) {
    return name
        + " src=1.1.1.1 dst=2.2.2.2"
        + from(random)
        + maybe(random, 3, " dstPort=80")
        + maybe(random, 4, " priority=1")
        + " via="
        + pick(
            random, "", "a", "a", "b", "a,b", "a,b", "b,a", "a,b,c", "v,a", "a,x", "a,b,a", "one,a",
            "tap,a")
        + maybe(random, 3, " tracked=false")
        + maybe(random, 3, setting(random));
  }

  private static String from(Random random) {
    return " from=" + pick(random, "any", "west", "s1:1", "s1:2");
  }

  private static String setting(Random random) {
    return " "
        + pick(
            random,
            "tracked=true",
            "tracked=false",
            "replies=reverse",
            "replies=direct",
            "replies=none",
            "action=drop",
            "action=deliver");
  }

  private static String edited(Random random, String policy) {
    List<String> via = new ArrayList<>();
    Documents.policy(policy).via().forEach(hop -> via.add(hop.type()));
    int how = via.isEmpty() ? 0 : random.nextInt(4);
    String type = pick(random, "a", "b", "c", "v", "x", "one", "tap");
    switch (how) {
      case 0 -> via.add(random.nextInt(via.size() + 1), type);
      case 1 -> via.remove(random.nextInt(via.size()));
      case 2 -> via.set(random.nextInt(via.size()), type);
      default -> Collections.rotate(via, 1);
    }
    return " via=" + String.join(",", via);
  }

  private record Update(String name, RuleTable old, RuleTable next, UpdatePlan plan) {
    static Update of(String before, String after) {
      return of(
          before + " to " + after, UpdatePlannerTest.table(before), UpdatePlannerTest.table(after));
    }

    static Update of(String name, RuleTable old, RuleTable next) {
      return new Update(
          name, old, next, UpdatePlanner.plan(old, next, false, type -> RolloutModel.HOLD_MS));
    }

    RolloutModel model(UpdatePlan followed) {
      return new RolloutModel(old, next, followed, Course.FULL);
    }

    RolloutModel model(Course course) {
      return new RolloutModel(old, next, plan, course);
    }

    Set<StepPair> uncontested() {
      Set<StepPair> handovers = new HashSet<>(plan.handovers());
      handovers.removeAll(plan.contestedHandovers());
      return handovers;
    }
  }
}
