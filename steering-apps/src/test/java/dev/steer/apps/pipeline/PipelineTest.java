package dev.steer.apps.pipeline;

import static org.assertj.core.api.Assertions.assertThat;

import com.google.common.collect.Maps;
import com.google.common.collect.Sets;
import dev.steer.apps.deployment.CompiledVersion;
import dev.steer.apps.deployment.CompiledVersions;
import dev.steer.apps.deployment.Deployment;
import dev.steer.apps.deployment.Numbering;
import dev.steer.apps.deployment.Phase;
import dev.steer.apps.fleet.Instance;
import dev.steer.apps.fleet.PortNames;
import dev.steer.apps.pipeline.classifier.PolicyFlows;
import dev.steer.apps.pipeline.encap.Encap;
import dev.steer.apps.pipeline.input.DeploymentLayout;
import dev.steer.apps.pipeline.input.MacIds;
import dev.steer.apps.pipeline.input.PlacedBox;
import dev.steer.apps.pipeline.input.Snapshot;
import dev.steer.apps.pipeline.input.Zones;
import dev.steer.core.flow.Flow;
import dev.steer.core.flow.FlowTable;
import dev.steer.core.network.Endpoint;
import dev.steer.core.network.Host;
import dev.steer.core.network.Link;
import dev.steer.core.network.Network;
import dev.steer.core.network.Port;
import dev.steer.core.network.Role;
import dev.steer.core.network.Routes;
import dev.steer.core.network.Switch;
import dev.steer.policy.balance.Balance;
import dev.steer.policy.compiler.Compilation;
import dev.steer.policy.compiler.Compiler;
import dev.steer.policy.model.Document;
import dev.steer.policy.model.Policy;
import dev.steer.policy.model.Selector;
import dev.steer.policy.model.SourceMap;
import dev.steer.policy.update.UpdatePlanner;
import dev.steer.policy.validation.Validator;
import java.time.Instant;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.OptionalLong;
import java.util.Random;
import java.util.Set;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

/** Generated documents, through every stage of every change, on a ring of three switches. */
class PipelineTest {
  private static final List<String> KINDS =
      List.of(
          "",
          "onFailure: bypass",
          "context: vlan",
          "context: nsh",
          "context: mac",
          "context: dscp, attach: routed",
          "context: vlan, rewrites: [dst]",
          "attach: routed",
          "attach: routed, rewrites: [src, srcPort]",
          "attach: tap");
  private static final Network RING = ring();
  private static final Map<Encap, Routes> ROUTES =
      Maps.toMap(
          List.of(Encap.values()), encap -> Routes.of(RING, Set.of(), encap.framing().addressed()));

  private static Network ring() {
    Map<Long, Switch> switches = new HashMap<>();
    Set<Link> links = new HashSet<>();
    Map<Long, Host> hosts = new HashMap<>();
    for (long dpid = 1; dpid <= 3; dpid++) {
      Map<Integer, Port> ports = new HashMap<>();
      for (int port = 1; port <= 12; port++) {
        Role role = port <= 2 ? Role.LINK : port <= 4 ? Role.EDGE : Role.RESERVED;
        ports.put(port, new Port(port, "p" + port, true, role));
      }
      switches.put(dpid, new Switch(dpid, "s" + dpid, true, ports, List.of()));
      links.add(new Link(new Endpoint(dpid, 1), new Endpoint(dpid % 3 + 1, 2), true));
      hosts.put(dpid, new Host(dpid, new Endpoint(dpid, 3), List.of()));
    }
    return new Network(switches, links, hosts, Map.of());
  }

  private static String fleet(Random random) {
    StringBuilder types = new StringBuilder("types:\n");
    StringBuilder boxes = new StringBuilder("middleboxes:\n");
    for (int type = 0; type < 4; type++) {
      String kind = KINDS.get(random.nextInt(KINDS.size()));
      types.append("- {name: t%d, %s}\n".formatted(type, kind));
      for (int at = random.nextInt(1, 4); at <= 3; at++) {
        boxes.append(
            "- {name: b%d%d, type: t%d, in: 's%d:%d'".formatted(type, at, type, at, 5 + 2 * type));
        boxes.append(random.nextBoolean() ? ", out: 's%d:%d'".formatted(at, 6 + 2 * type) : "");
        boxes.append(kind.contains("routed") ? ", ip: 10.0.%d.%d}\n".formatted(type, at) : "}\n");
      }
    }
    return types.toString() + boxes;
  }

  private static String policies(Random random) {
    StringBuilder yaml =
        new StringBuilder(
            "locations: [{name: some, macs: ['00:00:00:00:00:02'], vlans: [7]}]\npolicies:\n");
    for (int policy = 0; policy < 3; policy++) {
      yaml.append(
          "- {name: p%d, priority: %d, from: '%s', match: {dstPort: %d}, via: %s, tracked: %b, replies: %s}\n"
              .formatted(
                  policy,
                  policy,
                  List.of("any", "any", "s1:3", "some", "t0").get(random.nextInt(5)),
                  random.nextInt(80, 83),
                  random
                      .ints(random.nextInt(4), 0, 4)
                      .distinct()
                      .mapToObj(type -> "t" + type)
                      .toList(),
                  random.nextInt(4) > 0,
                  random.nextInt(4) > 0 ? "reverse" : "direct"));
    }
    return yaml.toString();
  }

  private static String accepted(Random random, String fleet, Deployment now) {
    while (true) {
      String yaml = fleet + policies(random);
      if (accepts(now, CompiledVersions.document(yaml))) {
        return yaml;
      }
    }
  }

  private static boolean accepts(Deployment now, Document document) {
    if (!Validator.check(document, SourceMap.NONE).isEmpty()) {
      return false;
    }
    Compilation compiled = Compiler.compile(document, SourceMap.NONE);
    return !compiled.refused()
        && UpdatePlanner.obstacles(now.current().table(), compiled.table()).isEmpty();
  }

  /** Most edits give some traffic a chain that is in use, and so leave the setting as it is. */
  private static Document edited(Document document, Random random) {
    List<Policy> policies = new ArrayList<>(document.policies());
    Document other = CompiledVersions.document(policies(random));
    Policy like =
        random.nextInt(4) == 0
            ? other.policies().get(0)
            : policies.get(random.nextInt(policies.size()));
    int number = random.nextInt(6);
    policies.removeIf(policy -> policy.name().equals("p" + number));
    if (random.nextInt(5) > 0 || policies.isEmpty()) {
      Selector match =
          CompiledVersions.document(
                  "policies: [{name: p, match: {dstPort: %d, dst: %s}}]"
                      .formatted(
                          random.nextInt(80, 90),
                          random.nextBoolean() ? "0.0.0.0/0" : "[10.0.0.1, 10.0.0.3]"))
              .policies()
              .get(0)
              .match();
      policies.add(
          new Policy(
              "p" + number,
              "",
              like.from(),
              match,
              like.via(),
              like.action(),
              number,
              like.replies(),
              like.tracked()));
    }
    return document.withPolicies(policies);
  }

  private static Snapshot snapshot(
      PolicyFlows program, Deployment deployment, Encap encap, Random random) {
    PortNames names = new PortNames(Document.EMPTY, RING);
    List<PlacedBox> boxes = new ArrayList<>();
    for (Instance it : deployment.instances()) {
      int id = deployment.numbers().of(it);
      Endpoint in = names.resolve(it.in()).orElseThrow();
      Endpoint out = names.resolve(it.out()).orElseThrow();
      boolean routed = it.wiring().routed();
      boxes.add(
          new PlacedBox(
              it,
              id,
              id,
              in,
              out,
              random.nextInt(5) > 0,
              true,
              false,
              false,
              random.nextInt(5) == 0,
              true,
              routed ? OptionalLong.of(in.dpid() << 8 | in.port()) : OptionalLong.empty(),
              routed ? OptionalLong.of(out.dpid() << 8 | out.port()) : OptionalLong.empty(),
              false));
    }
    Set<Long> macs = RING.hosts().keySet();
    return new Snapshot(
        encap,
        deployment,
        program,
        RING,
        ROUTES.get(encap),
        Balance.NONE,
        boxes,
        new Zones(new Numbering(1, 1000)).covering(RING, boxes, program),
        new MacIds(new MacIds(new Numbering(1, 9), Set.of()).covering(macs).numbering(), macs),
        List.of(),
        Set.of(),
        Set.of(),
        List.of(),
        Instant.EPOCH);
  }

  @Test
  void noTwoFlowsClashAndRememberedSectionsEqualFreshOnes() {
    for (int seed = 0; seed < 18; seed++) {
      Random random = new Random(seed);
      Encap encap = Encap.values()[seed % Encap.values().length];
      String fleet = fleet(random);
      Deployment at = CompiledVersions.initial();
      at = CompiledVersions.apply(at, accepted(random, fleet, at));
      at = CompiledVersions.stage(at, accepted(random, fleet, at), seed % 2 * 60);
      Pipeline running = new Pipeline();
      while (at.rollout() != null || at.kept() != null) {
        Snapshot snapshot = snapshot(new PolicyFlows(at), at, encap, random);
        Map<Long, FlowTable> fresh = new Pipeline().render(snapshot);
        Map<Long, FlowTable> tables = running.render(snapshot);
        // Listing the flows throws if two with one match and priority act differently.
        assertThat(tables.get(1L + seed % 3).flows()).as("seed %d", seed).isNotEmpty();
        assertThat(tables).as("seed %d", seed).isEqualTo(fresh);
        at = at.rollout() == null ? at.release() : at.advance(Instant.EPOCH);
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
      PolicyFlows program = new PolicyFlows(at);
      Pipeline running = new Pipeline();
      for (int step = 0; step < 30; step++) {
        at = next(at, random);
        DeploymentLayout before = program.setting();
        program = new PolicyFlows(at, program);
        alike += program.setting().equals(before) ? 1 : 0;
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
    PolicyFlows program = null;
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
