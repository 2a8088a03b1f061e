package dev.steer.policy.table;

import static dev.steer.policy.table.RandomPolicies.maybe;
import static dev.steer.policy.table.RandomPolicies.pick;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.steer.policy.compiler.Compiler;
import dev.steer.policy.format.DocumentReader;
import dev.steer.policy.format.Format;
import dev.steer.policy.format.Parsed;
import dev.steer.policy.interpreter.Interpreter;
import dev.steer.policy.interpreter.SelectorMatching;
import dev.steer.policy.interpreter.Verdict;
import dev.steer.policy.model.Assertion;
import dev.steer.policy.model.BoxType.Rewrite;
import dev.steer.policy.model.BranchPath;
import dev.steer.policy.model.Document;
import dev.steer.policy.model.Finding;
import dev.steer.policy.model.Finding.Kind;
import dev.steer.policy.model.Header;
import dev.steer.policy.model.PolicyAction;
import dev.steer.policy.model.PortRef;
import dev.steer.policy.model.Prefix;
import dev.steer.policy.model.Protocols;
import dev.steer.policy.model.SourceMap;
import dev.steer.policy.validation.Validator;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.Set;
import java.util.TreeMap;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

/**
 * Compares the findings about rewriting boxes and branches with what comes of following every
 * packet from box to box in the interpreter, through every report and every rewriting.
 */
class TerminalTypesPropertyTest {
  private static final String TYPES =
      """
      types:
        - {name: lb, rewrites: dst}
        - {name: nat, rewrites: src}
        - {name: newsrc, context: vlan, rewrites: src}
        - {name: newport, context: vlan, rewrites: dstPort}
        - {name: fw, context: vlan}
        - {name: light, context: flowtags}
      middleboxes:
        - {name: lb1, type: lb, in: "lb:1"}
        - {name: nat1, type: nat, in: "nat:1"}
      """;
  private static final List<String> TERMINALS = List.of("lb", "nat");
  private static final List<Header> HEADERS = headers();

  /** A header at a host's port or coming out of a terminal type. */
  private record Packet(String from, Header header) {}

  /** One way that a packet can go, and all that it can become on it. */
  private record Trip(String policy, List<String> types, List<Header> outputs) {
    String end() {
      return types.stream().filter(TERMINALS::contains).findFirst().orElse("host");
    }

    Stream<Packet> onward() {
      return outputs.stream().map(header -> new Packet(end(), header));
    }
  }

  @Test
  void holesLoopsAndAssertionsAreThoseThatPacketsMeet() {
    Map<String, Integer> seen = new TreeMap<>();
    int rounds = 400;
    for (int seed = 0; seed < rounds; seed++) {
      String text = draft(new Random(seed));
      Parsed parsed = DocumentReader.read(text.getBytes(UTF_8), Format.YAML);
      Document document = parsed.document();
      assertThat(Validator.check(document, SourceMap.NONE)).as(text).isEmpty();
      List<Finding> findings = Compiler.compile(document, parsed.positions()).findings();
      Map<Packet, List<Trip>> trips = trips(document);

      Set<String> holes = holes(document, trips);
      List<Finding> reported = having(findings, Kind.HOLE, "so what comes out is");
      assertThat(reported.stream().flatMap(finding -> finding.policies().stream()).distinct())
          .as(text)
          .containsExactlyInAnyOrderElementsOf(holes);
      boolean loop = loops(trips);
      assertThat(having(findings, Kind.LOOP, "").isEmpty()).as(text).isNotEqualTo(loop);
      Assertion assertion = document.assertions().get(0);
      boolean broken = breaks(assertion, trips);
      assertThat(having(findings, Kind.ASSERTION, "").isEmpty()).as(text).isNotEqualTo(broken);
      boolean sidestepped = !broken && sidesteps(assertion, trips);
      assertThat(having(findings, Kind.HOLE, "can readdress").isEmpty())
          .as(text)
          .isNotEqualTo(sidestepped);
      findings.forEach(finding -> checkExample(document, finding, text));

      Map.of("hole", !holes.isEmpty(), "loop", loop, "broken", broken, "sidestep", sidestepped)
          .forEach((what, found) -> seen.merge(what, found ? 1 : 0, Integer::sum));
    }
    assertThat(seen)
        .allSatisfy((what, count) -> assertThat(count).as(what).isBetween(20, rounds - 20));
  }

  private static String draft(Random random) {
    StringBuilder text = new StringBuilder(TYPES + "policies:\n");
    for (int i = 3 + random.nextInt(4); i > 0; i--) {
      String via =
          pick(
              random,
              "[]",
              "[fw]",
              "[fw], action: drop",
              "[lb]",
              "[nat]",
              "[fw, lb]",
              "[newport]",
              "[newsrc, lb]",
              "[{type: light, on: {x: [fw], y: drop}}]",
              "[{type: light, on: {x: [lb], y: [newport, nat]}}]",
              "[{type: light, on: {x: [newsrc], y: [newport]}}, lb]",
              "[fw, {type: light, on: {x: [nat]}}]");
      text.append(
          "  - {name: p%d, priority: %d, from: %s, match: {%s}, via: %s}\n"
              .formatted(i, i, pick(random, "any", "any", "lb", "lb", "nat"), match(random), via));
    }
    String asserted = pick(random, "dst: 10.0.0.1", "dstPort: 80", "src: 10.0.0.2, dst: 10.0.0.2");
    boolean drop = random.nextInt(3) == 0;
    String upholder =
        "  - {name: top, priority: 9, match: {%s}, %s}\n"
            .formatted(asserted, drop ? "action: drop" : "via: fw");
    return text
        + maybe(random, 2, upholder)
        + "assertions: [{name: a, match: {%s}, %s}]"
            .formatted(asserted, drop ? "mustDrop: true" : "mustVisit: fw");
  }

  private static String match(Random random) {
    return maybe(random, 2, "src: " + pick(random, "10.0.0.1", "10.0.0.2") + ", ")
        + maybe(random, 2, "dst: " + pick(random, "10.0.0.1", "10.0.0.2", "'!10.0.0.1'") + ", ")
        + maybe(random, 2, "dstPort: " + pick(random, "80", "'!80'") + ", ")
        + "proto: "
        + pick(random, "tcp", "[tcp, udp]");
  }

  private static List<Header> headers() {
    List<Header> headers = new ArrayList<>();
    for (List<String> family :
        List.of(List.of("10.0.0.1", "10.0.0.2", "9.9.9.9"), List.of("::9"))) {
      for (String src : family) {
        for (String dst : family) {
          for (int proto : List.of(Protocols.TCP, Protocols.UDP)) {
            headers.add(new Header(proto, Prefix.parse(src), 1, Prefix.parse(dst), 80));
            headers.add(new Header(proto, Prefix.parse(src), 1, Prefix.parse(dst), 81));
          }
        }
      }
    }
    return headers;
  }

  private static Verdict trace(Document document, String from, Header header) {
    return Interpreter.trace(document, new PortRef(from, "1"), header);
  }

  private static Map<Packet, List<Trip>> trips(Document document) {
    Map<Packet, List<Trip>> trips = new HashMap<>();
    for (String from : List.of("host", "lb", "nat")) {
      for (Header header : HEADERS) {
        String winner = trace(document, from, header).policy();
        trips.put(
            new Packet(from, header),
            document.policies().stream()
                .filter(
                    policy ->
                        policy.name().equals(winner) && policy.action() == PolicyAction.DELIVER)
                .flatMap(policy -> BranchPath.through(policy.via()).stream())
                .filter(way -> !way.dropped())
                .map(way -> new Trip(winner, way.types(), outputs(document, way, header)))
                .toList());
      }
    }
    return trips;
  }

  private static List<Header> outputs(Document document, BranchPath way, Header in) {
    List<Rewrite> free =
        way.types().stream().flatMap(type -> document.type(type).rewrites().stream()).toList();
    return HEADERS.stream()
        .filter(out -> out.proto() == in.proto() && out.src().family() == in.src().family())
        .filter(out -> free.contains(Rewrite.SRC) || out.src().equals(in.src()))
        .filter(out -> free.contains(Rewrite.DST) || out.dst().equals(in.dst()))
        .filter(out -> free.contains(Rewrite.DST_PORT) || out.dstPort() == in.dstPort())
        .toList();
  }

  private static Set<String> holes(Document document, Map<Packet, List<Trip>> trips) {
    Set<Packet> matched =
        trips.keySet().stream()
            .filter(it -> trace(document, it.from(), it.header()).policy() != null)
            .collect(Collectors.toSet());
    return trips.values().stream()
        .flatMap(List::stream)
        .filter(trip -> !trip.end().equals("host") && trip.onward().noneMatch(matched::contains))
        .map(Trip::policy)
        .collect(Collectors.toSet());
  }

  /** Strikes out the packets that lead to no other, until only those on endless paths are left. */
  private static boolean loops(Map<Packet, List<Trip>> trips) {
    Set<Packet> left = new HashSet<>(trips.keySet());
    left.removeIf(packet -> packet.from().equals("host"));
    boolean struck = true;
    while (struck) {
      struck =
          left.removeIf(
              packet -> trips.get(packet).stream().flatMap(Trip::onward).noneMatch(left::contains));
    }
    return !left.isEmpty();
  }

  private static Stream<Trip> unguarded(Assertion assertion, List<Trip> trips) {
    return trips.stream().filter(trip -> assertion.mustDrop() || !trip.types().contains("fw"));
  }

  private static boolean breaks(Assertion assertion, Map<Packet, List<Trip>> trips) {
    return HEADERS.stream()
        .filter(header -> SelectorMatching.matches(assertion.match(), header))
        .anyMatch(
            header -> unguarded(assertion, trips.get(new Packet("host", header))).count() > 0);
  }

  /** Whether a packet's first source and last destination can together fit the assertion. */
  private static boolean sidesteps(Assertion assertion, Map<Packet, List<Trip>> trips) {
    for (Header sent : HEADERS) {
      Deque<Packet> open = new ArrayDeque<>(List.of(new Packet("host", sent)));
      Set<Packet> seen = new HashSet<>();
      while (!open.isEmpty()) {
        for (Packet next :
            unguarded(assertion, trips.get(open.pop())).flatMap(Trip::onward).toList()) {
          Header got = next.header();
          if (!next.from().equals("host")) {
            Stream.of(next).filter(seen::add).forEach(open::push);
          } else if (SelectorMatching.matches(
              assertion.match(),
              new Header(sent.proto(), sent.src(), 1, got.dst(), got.dstPort()))) {
            return true;
          }
        }
      }
    }
    return false;
  }

  /**
   * Traced from the ingress class that the message gives, the example meets a policy that is named.
   */
  private static void checkExample(Document document, Finding finding, String text) {
    if (finding.kind() == Kind.UNUSED
        || (finding.kind() == Kind.NO_INSTANCE && finding.example() == null)) {
      return;
    }
    String from =
        TERMINALS.stream()
            .filter(type -> finding.message().contains("' from type \"" + type))
            .findFirst()
            .orElse("host");
    assertThat(trace(document, from, Header.parse(finding.example())).policy())
        .as("%s in %s", finding, text)
        .isIn(finding.policies());
    assertThat(finding.line()).isPositive();
  }

  private static List<Finding> having(List<Finding> findings, Kind kind, String words) {
    return findings.stream().filter(f -> f.kind() == kind && f.message().contains(words)).toList();
  }
}
