package dev.steer.apps.pipeline;

import static dev.steer.apps.pipeline.Snapshots.accepted;
import static dev.steer.apps.pipeline.Snapshots.accepts;
import static dev.steer.apps.pipeline.Snapshots.edited;
import static dev.steer.apps.pipeline.Snapshots.fleet;
import static dev.steer.apps.pipeline.Snapshots.snapshot;
import static org.assertj.core.api.Assertions.assertThat;

import com.google.common.collect.Sets;
import dev.steer.apps.deployment.CompiledVersion;
import dev.steer.apps.deployment.CompiledVersions;
import dev.steer.apps.deployment.Deployment;
import dev.steer.apps.deployment.Phase;
import dev.steer.apps.pipeline.encap.Encap;
import dev.steer.apps.pipeline.input.DeploymentLayout;
import dev.steer.apps.pipeline.input.PolicyProgram;
import dev.steer.apps.pipeline.input.Snapshot;
import dev.steer.apps.pipeline.spec.Table;
import dev.steer.core.flow.Field;
import dev.steer.core.flow.Flow;
import dev.steer.core.flow.FlowTable;
import dev.steer.core.network.Endpoint;
import dev.steer.core.simulation.SimulatedDatapath;
import dev.steer.core.simulation.SimulatedFrame;
import dev.steer.policy.model.Document;
import java.time.Instant;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Random;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

/** Generated documents, through every stage of every change, on a ring of three switches. */
class PipelineTest {
  private static final String FIREWALL_ON_S2 =
      """
      middleboxes: [{name: fw1, type: fw, in: 's2:5', out: 's2:6'}]
      policies: [{name: all, via: [fw]}]
      """;

  @Test
  void noTwoFlowsClashAndRememberedSectionsEqualFreshOnes() {
    for (int seed = 0; seed < 18; seed++) {
      Pipeline running = new Pipeline();
      for (Snapshot snapshot : Snapshots.generated(seed)) {
        Map<Long, FlowTable> fresh = new Pipeline().render(snapshot);
        Map<Long, FlowTable> tables = running.render(snapshot);
        // Listing the flows throws if two with one match and priority act differently.
        assertThat(tables.get(1L + seed % 3).flows()).as("seed %d", seed).isNotEmpty();
        assertThat(tables).as("seed %d", seed).isEqualTo(fresh);
      }
    }
  }

  @Test
  void afterAnyEditsTheFlowsAreThoseThatARestartWouldGive() {
    int alike = 0;
    for (int seed = 0; seed < 6; seed++) {
      Random random = new Random(seed);
      Encap encap = Encap.values()[seed % Encap.values().length];
      Deployment at = CompiledVersions.initial();
      at = CompiledVersions.apply(at, accepted(random, fleet(random), at));
      PolicyProgram program = new PolicyFlows(at);
      Pipeline running = new Pipeline();
      for (int step = 0; step < 30; step++) {
        at = next(at, random);
        DeploymentLayout before = program.layout();
        program = new PolicyFlows(at, program);
        alike += program.layout().equals(before) ? 1 : 0;
        Deployment restarted = recompiled(at);
        Map<Long, FlowTable> fresh =
            new Pipeline()
                .render(snapshot(new PolicyFlows(restarted), restarted, encap, new Random(seed)));
        Map<Long, FlowTable> tables =
            running.render(snapshot(program, at, encap, new Random(seed)));
        for (long dpid : fresh.keySet()) {
          assertThat(difference(tables.get(dpid), fresh.get(dpid)))
              .as("seed %d, step %d", seed, step)
              .isEmpty();
        }
      }
    }
    assertThat(alike).isGreaterThan(60);
  }

  @Test
  void anEditCostsAFewFlowsHoweverManyPoliciesThereAre() {
    StringBuilder yaml =
        new StringBuilder(
            "middleboxes: [{name: fw1, type: fw, in: 's1:5', out: 's1:6'}]\npolicies:\n");
    String line = "- {name: p%1$d, match: {proto: tcp, dst: 10.0.0.1, dstPort: %1$d}, via: [fw]}\n";
    IntStream.rangeClosed(1, 400).forEach(port -> yaml.append(line.formatted(port)));
    Deployment before = CompiledVersions.apply(CompiledVersions.initial(), yaml.toString());
    Deployment staged = CompiledVersions.stage(before, yaml + line.formatted(999), 0);
    Pipeline pipeline = new Pipeline();
    PolicyProgram program = null;
    List<FlowTable> tables = new ArrayList<>();
    for (Deployment at : List.of(before, staged, staged.finished())) {
      program = new PolicyFlows(at, program);
      tables.add(pipeline.render(snapshot(program, at, Encap.VLAN, new Random(1))).get(1L));
    }
    for (int stage = 1; stage < tables.size(); stage++) {
      FlowTable was = tables.get(stage - 1);
      FlowTable is = tables.get(stage);
      List<Flow> adds = new ArrayList<>();
      was.shards().get("classifier").differ(is.shards().get("classifier"), new ArrayList<>(), adds);
      assertThat(adds).hasSizeBetween(1, 4);
      assertThat(difference(was, is)).hasSizeLessThan(60);
      assertThat(is.sections().get("edges")).isSameAs(was.sections().get("edges"));
    }
  }

  @Test
  void aSwitchHoldsOnlyThePartsThatItsFramesCanReach() {
    Snapshot empty = Snapshots.of("policies: []", Encap.VLAN);
    assertThat(tablesInUse(empty, 1))
        .contains(Table.CT_LOOKUP)
        .doesNotContain(Table.CT_COMMIT, Table.BOX_ENTRY);

    Snapshot chain = Snapshots.of(FIREWALL_ON_S2, Encap.VLAN);
    assertThat(tablesInUse(chain, 1))
        .contains(Table.CT_COMMIT)
        .doesNotContain(Table.BOX_ENTRY, Table.RECLASSIFY);
    assertThat(tablesInUse(chain, 2)).contains(Table.CT_COMMIT, Table.BOX_ENTRY, Table.RECLASSIFY);
  }

  private static Set<Table> tablesInUse(Snapshot snapshot, long dpid) {
    return new Pipeline()
        .render(snapshot).get(dpid).flows().stream()
            .filter(flow -> flow.table() != Flow.LAST_TABLE)
            .map(flow -> Table.values()[flow.table()])
            .collect(Collectors.toSet());
  }

  @Test
  void everyEncapsulationCarriesAFrameThroughItsBoxUnchanged() {
    for (Encap encap : Encap.values()) {
      SimulatedRing ring = new SimulatedRing(Snapshots.of(FIREWALL_ON_S2, encap));
      SimulatedFrame frame = SimulatedRing.frame(1, 3, 17, 999, 80);

      List<SimulatedRing.Visit> visits = ring.send(new Endpoint(1, 3), frame);

      assertThat(visits)
          .as("under %s", encap)
          .map(SimulatedRing.Visit::in)
          .containsExactly(
              new Endpoint(1, 3), new Endpoint(2, 2), new Endpoint(2, 6), new Endpoint(3, 2));
      SimulatedDatapath.Sent last = visits.get(3).passage().sent().get(0);
      assertThat(last.port()).isEqualTo(3);
      for (Field field : Field.values()) {
        assertThat(last.frame().get(field))
            .as("%s under %s", field, encap)
            .isEqualTo(frame.get(field));
      }
      assertThat(encap).hasToString(encap.name().toLowerCase(Locale.ROOT));
    }
  }

  /** The next stage, or the first of an edit. Some edits are cancelled, and some keep. */
  private static Deployment next(Deployment at, Random random) {
    if (at.rollout() != null) {
      return at.inPhase(Phase.STAGE) && random.nextInt(5) == 0
          ? at.undo()
          : at.advance(Instant.EPOCH);
    }
    if (at.kept() != null) {
      return at.release();
    }
    while (true) {
      Document document = edited(at.current().document(), random);
      if (accepts(at, document)) {
        return CompiledVersions.stage(at, document, random.nextInt(6) == 0 ? 60 : 0);
      }
    }
  }

  private static Deployment recompiled(Deployment at) {
    Deployment.Rollout rollout = at.rollout();
    Deployment.Kept kept = at.kept();
    return new Deployment(
        recompiled(at.current()),
        rollout == null
            ? null
            : new Deployment.Rollout(
                recompiled(rollout.previous()),
                rollout.plan(),
                rollout.phase(),
                rollout.keepSeconds(),
                rollout.recabled()),
        kept == null
            ? null
            : new Deployment.Kept(recompiled(kept.release()), kept.plan(), kept.until()),
        at.numbers(),
        at.generations());
  }

  private static CompiledVersion recompiled(CompiledVersion it) {
    return CompiledVersion.of(it.version(), it.document(), it.spellings(), it.fleet());
  }

  private static Set<Flow> difference(FlowTable one, FlowTable other) {
    return Sets.symmetricDifference(new HashSet<>(one.flows()), new HashSet<>(other.flows()));
  }
}
