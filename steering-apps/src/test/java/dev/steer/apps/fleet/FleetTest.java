package dev.steer.apps.fleet;

import static org.assertj.core.api.Assertions.assertThat;

import dev.steer.apps.deployment.CompiledVersions;
import dev.steer.apps.deployment.Deployment;
import dev.steer.policy.hashing.Buckets;
import dev.steer.policy.table.Step.Pool;
import java.util.List;
import java.util.Set;
import org.junit.jupiter.api.Test;

class FleetTest {
  private static Deployment apply(Deployment now, String via, int boxes) {
    StringBuilder yaml =
        new StringBuilder("policies: [{name: all, via: [" + via + "]}]\nmiddleboxes:\n");
    for (int box = 1; box <= boxes; box++) {
      yaml.append("- {name: fw%d, type: fw, in: 's%d:1', out: 's%d:2'}\n".formatted(box, box, box));
    }
    return CompiledVersions.apply(now, yaml.toString());
  }

  private static List<Integer> passes(Deployment deployment) {
    return deployment.instances().stream().map(instance -> instance.pool().pass()).toList();
  }

  @Test
  void aBoxChangesPassOnlyToFillAGap() {
    Deployment once = apply(CompiledVersions.initial(), "fw", 3);
    Deployment twice = apply(once, "fw, fw", 3);
    assertThat(passes(twice)).containsExactly(0, 0, 1);
    assertThat(passes(apply(twice, "fw, fw", 4))).containsExactly(0, 0, 1, 1);
    assertThat(passes(apply(twice, "fw", 3))).containsExactly(0, 0, 0);
  }

  @Test
  void drainingMovesOnlyThatBoxsBucketsAndOutlastsAnEdit() {
    Deployment before = apply(CompiledVersions.initial(), "fw", 4);
    Fleet fleet = before.current().fleet();
    Pool pool = fleet.instances().get(0).pool();
    Deployment after = apply(before.withFleet(fleet.draining(Set.of("fw2"))), "fw", 4);
    List<String> owners = after.current().fleet().owners(pool);
    assertThat(owners).hasSize(Buckets.COUNT).doesNotContain("fw2");
    for (int bucket = 0; bucket < Buckets.COUNT; bucket++) {
      assertThat(fleet.owners(pool).get(bucket)).isIn("fw2", owners.get(bucket));
    }
  }
}
