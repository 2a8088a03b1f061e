package dev.steer.apps.pipeline;

import com.google.common.collect.Maps;
import dev.steer.apps.deployment.CompiledVersions;
import dev.steer.apps.deployment.Deployment;
import dev.steer.apps.deployment.Numbering;
import dev.steer.apps.fleet.Instance;
import dev.steer.apps.fleet.PortNames;
import dev.steer.apps.pipeline.encap.Encap;
import dev.steer.apps.pipeline.input.BlockedTraffic;
import dev.steer.apps.pipeline.input.MacIds;
import dev.steer.apps.pipeline.input.PlacedBox;
import dev.steer.apps.pipeline.input.PolicyProgram;
import dev.steer.apps.pipeline.input.Snapshot;
import dev.steer.apps.pipeline.input.Tag;
import dev.steer.apps.pipeline.input.Zones;
import dev.steer.core.network.Endpoint;
import dev.steer.core.network.Host;
import dev.steer.core.network.Link;
import dev.steer.core.network.Network;
import dev.steer.core.network.Port;
import dev.steer.core.network.PortRole;
import dev.steer.core.network.Routes;
import dev.steer.core.network.Switch;
import dev.steer.policy.balance.Balance;
import dev.steer.policy.compiler.Compilation;
import dev.steer.policy.compiler.Compiler;
import dev.steer.policy.model.Document;
import dev.steer.policy.model.Header;
import dev.steer.policy.model.Policy;
import dev.steer.policy.model.Prefix;
import dev.steer.policy.model.Protocols;
import dev.steer.policy.model.Reaction.Scope;
import dev.steer.policy.model.Selector;
import dev.steer.policy.model.SourceMap;
import dev.steer.policy.reaction.ReactionTarget;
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
import java.util.function.BooleanSupplier;
import java.util.stream.IntStream;

/** Makes snapshots of a ring of three switches, each with a host on port 3. */
final class Snapshots {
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

  /** What the generated documents leave out. */
  private static final String RARE =
      """
      types:
      - {name: light, marks: [{dscp: 10, context: alarm}]}
      - {name: nat, context: flowtags, rewrites: src, tags: {in: dscp}}
      - {name: tagger, context: flowtags}
      - {name: coded, context: vlan, rewrites: [src, srcPort]}
      middleboxes:
      - {name: fw1, type: fw, in: 's1:5', out: 's1:6', mbps: 10}
      - {name: fw2, type: fw, in: 's2:5', out: 's2:6', mbps: 10}
      - {name: ids1, type: ids, in: 's2:7', out: 's3:7'}
      - {name: light1, type: light, in: 's1:7', out: 's1:8'}
      - {name: nat1, type: nat, in: 's1:9', out: 's1:10'}
      - {name: tagger1, type: tagger, in: 's2:9', out: 's2:10'}
      - {name: coded1, type: coded, in: 's1:11', out: 's1:12', vlans: [20, 21, 22, 23]}
      - {name: coded2, type: coded, in: 's2:11', out: 's2:12', vlans: [20, 21, 22, 23]}
      policies:
      - {name: reordered, match: {proto: tcp, dstPort: 80}, via: [%s]}
      - {name: one, from: 's1:3', match: {proto: tcp, dstPort: 81}, via: [%s], replies: direct}
      - {name: other, from: 's1:4', match: {proto: tcp, dstPort: 81}, via: [ids, fw], replies: direct}
      - {name: marked, match: {proto: udp, dstPort: 82}, via: [{type: light, on: {alarm: [fw]}}]}
      - {name: tagged, match: {proto: udp, dstPort: 83}, via: [nat, tagger]}
      - {name: coded, match: {proto: udp, srcPort: 84, dstPort: 84, src: [10.0.0.1, 10.0.0.3, 10.0.0.5, 'fd00::1'], dst: [10.0.1.1, 10.0.1.3, 10.0.1.5, 'fd00::2']}, via: [coded]}
      - {name: served, match: {proto: tcp, srcPort: 85, dstPort: 85}, via: [fw]}
      """;

  private static final Network RING = ring();
  private static final Map<Encap, Routes> ROUTES =
      Maps.toMap(
          List.of(Encap.values()),
          encap -> Routes.of(RING, Set.of(), encap.encapsulation().framing().addressed()));

  private Snapshots() {}

  private static Network ring() {
    Map<Long, Switch> switches = new HashMap<>();
    Set<Link> links = new HashSet<>();
    Map<Long, Host> hosts = new HashMap<>();
    for (long dpid = 1; dpid <= 3; dpid++) {
      Map<Integer, Port> ports = new HashMap<>();
      for (int port = 1; port <= 12; port++) {
        PortRole role = port <= 2 ? PortRole.LINK : port <= 4 ? PortRole.EDGE : PortRole.RESERVED;
        ports.put(port, new Port(port, "p" + port, true, role));
      }
      switches.put(dpid, new Switch(dpid, "s" + dpid, true, ports, List.of()));
      links.add(new Link(new Endpoint(dpid, 1), new Endpoint(dpid % 3 + 1, 2), true));
      hosts.put(dpid, new Host(dpid, new Endpoint(dpid, 3), List.of()));
    }
    return new Network(switches, links, hosts, Map.of());
  }

  static String fleet(Random random) {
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

  static String accepted(Random random, String fleet, Deployment now) {
    while (true) {
      String yaml = fleet + policies(random);
      if (accepts(now, CompiledVersions.document(yaml))) {
        return yaml;
      }
    }
  }

  static boolean accepts(Deployment now, Document document) {
    if (!Validator.check(document, SourceMap.NONE).isEmpty()) {
      return false;
    }
    Compilation compiled = Compiler.compile(document, SourceMap.NONE);
    return !compiled.refused()
        && UpdatePlanner.obstacles(now.current().table(), compiled.table()).isEmpty();
  }

  /** Most edits give some traffic a chain that is in use, and so leave the setting as it is. */
  static Document edited(Document document, Random random) {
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

  static Snapshot snapshot(
      PolicyProgram program, Deployment deployment, Encap encap, Random random) {
    return snapshot(program, deployment, encap, () -> random.nextInt(5) == 0);
  }

  private static Snapshot snapshot(
      PolicyProgram program, Deployment deployment, Encap encap, BooleanSupplier faulty) {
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
              !faulty.getAsBoolean(),
              true,
              false,
              false,
              faulty.getAsBoolean(),
              true,
              routed ? OptionalLong.of(in.dpid() << 8 | in.port()) : OptionalLong.empty(),
              routed ? OptionalLong.of(out.dpid() << 8 | out.port()) : OptionalLong.empty(),
              false));
    }
    Set<Long> macs = RING.hosts().keySet();
    return new Snapshot(
        encap.encapsulation(),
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

  /** Every stage of a change between two generated documents. */
  static List<Snapshot> generated(int seed) {
    Random random = new Random(seed);
    Encap encap = Encap.values()[seed % Encap.values().length];
    String fleet = fleet(random);
    Deployment at = CompiledVersions.initial();
    at = CompiledVersions.apply(at, accepted(random, fleet, at));
    at = CompiledVersions.stage(at, accepted(random, fleet, at), seed % 2 * 60);
    return stages(at).stream().map(it -> snapshot(new PolicyFlows(it), it, encap, random)).toList();
  }

  private static List<Deployment> stages(Deployment first) {
    List<Deployment> stages = new ArrayList<>();
    Deployment at = first;
    while (at.rollout() != null || at.kept() != null) {
      stages.add(at);
      at = at.rollout() == null ? at.release() : at.advance(Instant.EPOCH);
    }
    return stages;
  }

  /** A document in force, with all its boxes alive. */
  static Snapshot of(String yaml, Encap encap) {
    return healthy(CompiledVersions.apply(CompiledVersions.initial(), yaml), encap);
  }

  private static Snapshot healthy(Deployment at, Encap encap) {
    return snapshot(new PolicyFlows(at), at, encap, () -> false);
  }

  /** Snapshots that between them use every table. */
  static List<Snapshot> varied() {
    List<Snapshot> all = new ArrayList<>();
    IntStream.range(0, 18).forEach(seed -> all.addAll(generated(seed)));
    for (Encap encap : Encap.values()) {
      all.add(of("policies: []", encap));
      Deployment before =
          CompiledVersions.apply(CompiledVersions.initial(), RARE.formatted("fw, ids", "ids"));
      stages(CompiledVersions.stage(before, RARE.formatted("ids, fw", "ids, fw"), 0))
          .forEach(at -> all.add(busy(healthy(at, encap))));
    }
    return all;
  }

  /** Adds tags, a blocked connection, a path that splits and a switch that is cut off. */
  private static Snapshot busy(Snapshot it) {
    List<Tag> tags =
        it.program().tagHops().values().stream()
            .map(
                hop ->
                    new Tag(
                        hop.type(),
                        1 + hop.step() % 60,
                        new Tag.Meaning(hop.step(), "", "", 0),
                        false))
            .toList();
    List<Balance.Turn> split =
        List.of(new Balance.Turn(1, 2, 0xffff), new Balance.Turn(2, 3, ~0xffff));
    List<BlockedTraffic> blocks = new ArrayList<>();
    for (String host : List.of("10.0.0.9", "fd00::9")) {
      for (int proto : List.of(Protocols.TCP, Protocols.UDP)) {
        Header packet =
            new Header(proto, Prefix.parseAddress(host), 1, Prefix.parseAddress(host), 2);
        blocks.add(new BlockedTraffic("scan", new ReactionTarget(Scope.CONNECTION, packet), false));
      }
    }
    return new Snapshot(
        it.encap(),
        it.deployment(),
        it.program(),
        it.network(),
        it.routes(),
        new Balance(Map.of(), Map.of(2L, Map.of(1L, split))),
        it.boxes(),
        it.zones(),
        it.macs(),
        tags,
        Set.of(3L),
        Set.of(),
        blocks,
        it.time());
  }
}
