package dev.steer.policy.table;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.steer.policy.compiler.Compiler;
import dev.steer.policy.format.DocumentReader;
import dev.steer.policy.format.Format;
import dev.steer.policy.format.Parsed;
import dev.steer.policy.model.BranchPath;
import dev.steer.policy.model.Document;
import dev.steer.policy.model.Finding;
import dev.steer.policy.model.SourceMap;
import dev.steer.policy.update.TrafficChange;
import dev.steer.policy.update.UpdatePlanner;
import dev.steer.policy.validation.Validator;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Deque;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.Set;
import java.util.TreeSet;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

/** Chains that branch on what a box reports. */
class BranchesTest {
  private static final String MARKS = "marks: [{dscp: 10, context: x}, {dscp: 12, context: y}]";
  private static final String TYPES =
      """
      types:
        - {name: light, %1$s}
        - {name: cache, context: vlan, %1$s}
        - {name: tagger, context: flowtags}
        - {name: nat, context: flowtags, rewrites: src}
        - {name: proxy, rewrites: src, %1$s}
        - {name: v, context: vlan}
      """
          .formatted(MARKS);
  private static final String ALARM = "{type: light, on: {x: [a], y: []}}";

  private static Document document(String... policies) {
    StringBuilder text = new StringBuilder(TYPES + "middleboxes:\n");
    for (String type : List.of("light", "cache", "tagger", "nat", "proxy", "v", "a", "b", "c")) {
      text.append(
          "  - {name: %1$s, type: %1$s, in: 's2:%1$s-i', out: 's2:%1$s-o'}\n".formatted(type));
    }
    text.append("policies:\n");
    for (int i = 0; i < policies.length; i++) {
      text.append("  - {name: p%d, %s}\n".formatted(i, policies[i]));
    }
    Parsed parsed = DocumentReader.read(text.toString().getBytes(UTF_8), Format.YAML);
    assertThat(parsed.findings()).isEmpty();
    return parsed.document();
  }

  private static RuleTable table(Document document) {
    return Compiler.compile(document, SourceMap.NONE).table();
  }

  private static List<String> errors(String... policies) {
    Document document = document(policies);
    List<Finding> invalid = Validator.check(document, SourceMap.NONE);
    return (invalid.isEmpty() ? Compiler.compile(document, SourceMap.NONE).findings() : invalid)
        .stream().filter(Finding::isError).map(Finding::message).toList();
  }

  private static Step first(Document document) {
    return table(document).rules().get(0).step();
  }

  /** Each path as its types and reports in order, with the step that ends it. */
  private static Map<List<String>, Step> paths(Step step) {
    Map<List<String>, Step> paths = new HashMap<>();
    if (step instanceof Step.Hop hop) {
      paths(hop.next()).forEach((path, end) -> paths.put(prefixed(hop.pool().type(), path), end));
    } else if (step instanceof Step.Fork fork) {
      paths.putAll(paths(fork.plain()));
      fork.branches()
          .forEach(
              (name, branch) ->
                  paths(branch).forEach((path, end) -> paths.put(prefixed("=" + name, path), end)));
    } else {
      paths.put(List.of(), step);
    }
    return paths;
  }

  private static List<String> prefixed(String first, List<String> rest) {
    return Stream.concat(Stream.of(first), rest.stream()).toList();
  }

  private static List<String> types(List<String> path) {
    return path.stream().filter(word -> !word.startsWith("=")).toList();
  }

  private static Set<String> outcomes(Step step) {
    Set<String> outcomes = new TreeSet<>();
    paths(step)
        .forEach((path, end) -> outcomes.add(types(path) + " " + (end instanceof Step.Drop)));
    return outcomes;
  }

  private static Set<String> outcomes(List<BranchPath> ways) {
    return ways.stream().map(way -> way.types() + " " + way.dropped()).collect(Collectors.toSet());
  }

  /** Uses each plain type once at most. */
  private static String chain(Random random, Deque<String> plain, int depth, boolean replyOnly) {
    List<String> hops = new ArrayList<>();
    for (int n = random.nextInt(depth == 0 ? 4 : 2); n > 0; n--) {
      String type =
          random.nextBoolean() && !plain.isEmpty()
              ? plain.pop()
              : List.of("v", "cache", "tagger").get(random.nextInt(3));
      if (depth < 2 && List.of("light", "cache", "tagger").contains(type) && random.nextBoolean()) {
        boolean back = replyOnly || random.nextInt(3) == 0;
        String branch = random.nextInt(5) == 0 ? "drop" : chain(random, plain, depth + 1, back);
        hops.add("{type: %s, %s: {x: %s}}".formatted(type, back ? "onReply" : "on", branch));
      } else {
        hops.add(type);
      }
    }
    return hops.toString();
  }

  private static Document generated(Random random) {
    List<String> plain = new ArrayList<>(List.of("a", "b", "light"));
    Collections.shuffle(plain, random);
    return document("via: " + chain(random, new ArrayDeque<>(plain), 0, false));
  }

  @Test
  void stepsCoverEveryBranchOfTheDocumentInBothDirections() {
    Random random = new Random(6);
    int branching = 0;
    for (int round = 0; round < 400; round++) {
      Document document = generated(random);
      List<BranchPath> ways = BranchPath.through(document.policies().get(0).via());
      Step first = first(document);
      assertThat(outcomes(first)).isEqualTo(outcomes(ways));
      Set<String> expected = new TreeSet<>();
      ways.stream()
          .filter(way -> !way.dropped())
          .forEach(way -> outcomes(way.back()).forEach(back -> expected.add(way.types() + back)));
      Set<String> compiled = new TreeSet<>();
      paths(first)
          .forEach(
              (path, end) ->
                  end.firstReply()
                      .ifPresent(
                          reply ->
                              outcomes(reply).forEach(back -> compiled.add(types(path) + back))));
      assertThat(compiled).isEqualTo(expected);
      branching += ways.size() > 1 ? 1 : 0;
    }
    assertThat(branching).isGreaterThan(50);
  }

  @Test
  void withNoFenceAFrameThatChangesVersionInABoxStillTakesOneVersionsChain() {
    Random random = new Random(7);
    int crossesOver = 0;
    for (int round = 0; round < 1500; round++) {
      Document old = generated(random);
      Document next = generated(random);
      if (UpdatePlanner.plan(table(old), table(next), false, type -> 1).fenced().isEmpty()) {
        crossesOver += checkSlips(List.of(first(old)), List.of(first(next)));
        crossesOver += checkSlips(first(old).replies(), first(next).replies());
      }
    }
    assertThat(crossesOver).isGreaterThan(200);
  }

  private static int checkSlips(List<Step> old, List<Step> next) {
    Set<List<String>> before = routes(old);
    Set<List<String>> after = routes(next);
    int crossesOver = 0;
    for (List<String> one : before) {
      for (List<String> other : after) {
        for (String box : List.of("a", "b", "light")) {
          if (one.contains(box) && other.contains(box)) {
            for (List<String> slipped : List.of(splice(one, other, box), splice(other, one, box))) {
              assertThat(before.contains(slipped) || after.contains(slipped))
                  .as("%s between %s and %s", slipped, before, after)
                  .isTrue();
              crossesOver++;
            }
          }
        }
      }
    }
    return crossesOver;
  }

  private static Set<List<String>> routes(List<Step> steps) {
    Set<List<String>> routes = new HashSet<>();
    steps.forEach(
        step ->
            paths(step)
                .forEach(
                    (path, end) ->
                        routes.add(
                            prefixed(
                                "",
                                Stream.concat(
                                        path.stream(),
                                        Stream.of(end instanceof Step.Drop ? "drop" : "deliver"))
                                    .toList()))));
    return routes;
  }

  private static List<String> splice(List<String> head, List<String> tail, String box) {
    List<String> joined = new ArrayList<>(head.subList(0, head.indexOf(box)));
    joined.addAll(tail.subList(tail.indexOf(box), tail.size()));
    return joined;
  }

  @Test
  void addingABranchNeedsNoFenceAndAFenceWaitsForTheLongestBranch() {
    RuleTable branching = table(document("via: [b, " + ALARM + ", c]"));
    assertThat(
            UpdatePlanner.plan(table(document("via: [b, light, c]")), branching, false, type -> 10)
                .changes())
        .extracting(TrafficChange::method)
        .containsExactly(TrafficChange.Method.ORDERED);
    assertThat(
            UpdatePlanner.plan(branching, table(document("via: [c, b]")), false, type -> 10)
                .drainMs())
        .isEqualTo(40);
  }

  @Test
  void aSendersNumberNeverCrossesIntoAnotherVersion() {
    Map.of("nat, a, tagger", true, "nat, v, tagger", false, "nat, tagger, a", false)
        .forEach(
            (chain, fenced) -> {
              RuleTable old = table(document("via: [" + chain + "]"));
              RuleTable next = table(document("via: [" + chain + ", b]"));
              assertThat(UpdatePlanner.plan(old, next, false, type -> 1).fenced())
                  .as(chain)
                  .hasSize(fenced ? 1 : 0);
            });
  }

  @Test
  void twoBranchesShareAnUnlabelledBoxOnlyIfTheyAreAlike() {
    assertThat(errors("via: [{type: light, on: {x: [a], y: [a]}}]")).isEmpty();
    assertThat(errors("via: [{type: light, on: {x: [a], y: [a, b]}}]"))
        .singleElement()
        .asString()
        .contains("an instance for each pass");
    assertThat(errors("via: [{type: light, on: {x: [v], y: [v, b]}}]")).isEmpty();
  }

  @Test
  void aBoxWhoseNextStepDependsOnABranchCannotServeUntrackedTraffic() {
    assertThat(
            errors(
                "match: {dstPort: 1}, via: [" + ALARM + ", b]",
                "match: {dstPort: 2}, via: [b], tracked: false, replies: none"))
        .singleElement()
        .asString()
        .contains("sends a branching chain through type \"b\"");
  }

  @Test
  void aLoopThroughABranchIsFound() {
    assertThat(errors("from: proxy, via: [{type: light, on: {x: [proxy], y: []}}]"))
        .singleElement()
        .asString()
        .contains("round for ever");
  }

  @Test
  void aMarkThatTheHopDoesNotListIsAHole() {
    assertThat(
            Compiler.compile(document("via: [{type: light, on: {x: [a]}}]"), SourceMap.NONE)
                .findings())
        .filteredOn(finding -> finding.kind() == Finding.Kind.HOLE)
        .singleElement()
        .satisfies(
            hole -> assertThat(hole.message()).contains("can report \"y\""),
            hole -> assertThat(hole.example()).isNotNull());
  }

  @Test
  void aSendersNumberTravelsOnlyFromARewritingBoxToTheLastThatCanReadIt() {
    assertThat(first(document("via: [tagger, nat, a, tagger, b]")).hops())
        .extracting(Step::carriesSender)
        .containsExactly(false, false, true, true, false);
  }

  @Test
  void branchesThatCannotWorkAreRefused() {
    Map.of(
            "via: " + Collections.nCopies(7, "{type: tagger, on: {x: []}}"),
            "limit of 64 ways",
            "via: [{type: light, on: {z: []}}]",
            "have no context \"z\"",
            "via: [{type: light, on: {x: [nope]}}]",
            "unknown type \"nope\"",
            "via: [" + ALARM + "], tracked: false",
            "nothing remembers which branch",
            "via: [{type: proxy, on: {x: drop}}]",
            "only \"onReply\" applies",
            "via: [{type: light, on: {x: [proxy]}}, a]",
            "write two policies",
            "via: [{type: light, onReply: {x: [nat]}}]",
            "must see both directions",
            "via: [{type: light, onReply: {x: [a]}}], replies: direct",
            "would be ignored",
            "via: [{type: light, onReply: {x: [{type: cache, on: {x: []}}]}}]",
            "in place of \"on\"")
        .forEach(
            (policy, message) ->
                assertThat(errors(policy)).singleElement().asString().contains(message));
  }
}
