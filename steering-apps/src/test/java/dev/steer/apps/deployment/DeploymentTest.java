package dev.steer.apps.deployment;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.Test;

class DeploymentTest {
  private final Deployment running =
      CompiledVersions.apply(CompiledVersions.initial(), CompiledVersions.chain("fw, ids"));

  private static List<String> stages(Deployment staged) {
    List<String> stages = new ArrayList<>();
    for (Deployment at = staged; at.rollout() != null; at = at.advance(Instant.EPOCH)) {
      stages.add(at.rollout().phase() + " " + at.waitMs());
    }
    return stages;
  }

  @Test
  void onlyAReorderIsFenced() {
    assertThat(stages(CompiledVersions.stage(running, CompiledVersions.chain("fw"), 0)))
        .containsExactly("stage 0", "admit 100", "collect 50");
    assertThat(stages(CompiledVersions.stage(running, CompiledVersions.chain("ids, fw"), 0)))
        .containsExactly("stage 0", "fence 100", "turn 0", "admit 100", "collect 50");
  }

  @Test
  void onlyAChangeThatAdmitsDroppedTrafficAndNothingElseEndsAfterItsFirstStage() {
    String more = "  - {name: dns, match: {dstPort: 53}, via: [ids]}\n";
    Deployment staged =
        CompiledVersions.stage(running, CompiledVersions.chain("fw, ids") + more, 0);
    assertThat(stages(staged)).containsExactly("stage 0");
    assertThat(staged.finished().generations().edge().honoured())
        .doesNotContainAnyElementsOf(running.generations().edge().honoured());

    String allowing = "default: allow\n" + CompiledVersions.chain("fw, ids");
    String withoutBox = CompiledVersions.chain("fw, ids").replaceAll(".*fw2.*\n", "");
    for (Deployment other :
        List.of(
            CompiledVersions.stage(running, CompiledVersions.chain("fw") + more, 0),
            CompiledVersions.stage(running, CompiledVersions.chain("fw, ids") + more, 60),
            CompiledVersions.stage(running, withoutBox + more, 0),
            CompiledVersions.stage(CompiledVersions.apply(running, allowing), allowing + more, 0),
            CompiledVersions.stage(staged.finished(), CompiledVersions.chain("fw, ids"), 0))) {
      assertThat(stages(other)).hasSize(3);
    }
  }

  @Test
  void undoingAndUnchangedRulesLeaveEveryNumberAndGeneration() {
    Deployment undone =
        CompiledVersions.stage(running, CompiledVersions.chain("ids, fw"), 0).undo();
    Deployment renamed =
        CompiledVersions.apply(running, CompiledVersions.chain("fw, ids").replace("web", "www"));
    for (Deployment after : List.of(undone, renamed)) {
      assertThat(after.numbers().labels().ids()).isEqualTo(running.numbers().labels().ids());
      assertThat(after.generations()).isEqualTo(running.generations());
    }
  }

  @Test
  void aKeptVersionHoldsItsLabelsAndGenerationUntilItIsReleased() {
    Deployment kept =
        CompiledVersions.stage(running, CompiledVersions.chain("ids, fw"), 60).finished();
    assertThat(kept.numbers().labels().ids())
        .containsAllEntriesOf(running.numbers().labels().ids());
    assertThat(kept.generations().edge().honoured())
        .contains(running.generations().edge().current());

    Deployment released = kept.release().finished();
    assertThat(released.numbers().labels().ids()).hasSameSizeAs(running.numbers().labels().ids());
    assertThat(released.generations().edge().honoured())
        .doesNotContainAnyElementsOf(kept.generations().edge().honoured());
  }

  @Test
  void generationsWrapPastTheReservedValues() {
    Generations.Stamp last = new Generations.Stamp(Generations.LAST, Generations.NEVER);
    assertThat(last.next(true).honoured()).containsExactly(2, Generations.LAST);
    assertThat(last.next(false).honoured()).containsExactly(2);
  }

  @Test
  void aBoxWithTooFewVlansRefusesTheChangeByName() {
    String yaml =
        """
        types: [{name: fw, context: vlan}]
        middleboxes: [{name: fw1, type: fw, in: "s1:3", out: "s1:4", vlans: [%s]}]
        policies: [{name: all, via: [fw]}]
        """;
    Deployment fits =
        CompiledVersions.apply(CompiledVersions.initial(), yaml.formatted("700, 702"));
    assertThat(fits.numbers().codesOf(fits.instances().get(0)).values())
        .containsExactlyInAnyOrder(700, 702);
    assertThatThrownBy(
            () -> CompiledVersions.apply(CompiledVersions.initial(), yaml.formatted("700")))
        .isInstanceOf(DeploymentIds.Exhausted.class)
        .hasMessageContainingAll("fw1", "need 2", "are 1");
  }
}
