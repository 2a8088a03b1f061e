package dev.steer.policy.update;

import dev.steer.policy.analysis.AmbiguousPasses;
import dev.steer.policy.analysis.BoxPass;
import dev.steer.policy.analysis.FindingCollector;
import dev.steer.policy.headerspace.Axis;
import dev.steer.policy.headerspace.HeaderSpace;
import dev.steer.policy.headerspace.HeaderSpaces;
import dev.steer.policy.model.Document;
import dev.steer.policy.model.Finding;
import dev.steer.policy.model.Names;
import dev.steer.policy.table.Classifier;
import dev.steer.policy.table.Classifier.Ranked;
import dev.steer.policy.table.RuleTable;
import dev.steer.policy.table.Step;
import dev.steer.policy.table.Step.Hop;
import dev.steer.policy.update.TrafficChange.Method;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Function;
import java.util.function.Predicate;
import java.util.function.ToIntFunction;
import java.util.stream.Stream;

/** Works out what a change of table does to traffic, and the cheapest safe way to make it. */
public final class UpdatePlanner {
  private UpdatePlanner() {}

  /**
   * Plans the change between two tables that were compiled with the same spellings of ports, and
   * that have no {@link #obstacles}.
   *
   * @param keep whether tracked connections finish on their old chains
   * @param holdMs by type, the longer of the two versions' {@code maxHoldMs}
   */
  public static UpdatePlan plan(
      RuleTable old, RuleTable next, boolean keep, ToIntFunction<String> holdMs) {
    TableDiff difference = new TableDiff(old, next);
    Map<StepPair, List<ReclassifiedRegion>> classes = new LinkedHashMap<>();
    for (ReclassifiedRegion move : difference.moves()) {
      classes.computeIfAbsent(move.steps(), key -> new ArrayList<>()).add(move);
    }
    Predicate<StepPair> kept = pair -> keep && pair.from().tracked();
    Set<StepPair> harmful = new LinkedHashSet<>();
    Set<StepPair> handovers = new LinkedHashSet<>();
    Set<StepPair> safeHandovers = new LinkedHashSet<>();
    for (StepPair pair : classes.keySet()) {
      CrossoverPoints crossovers = new CrossoverPoints(pair);
      if (crossovers.harmless()) {
        safeHandovers.addAll(crossovers.hops());
      } else {
        harmful.add(pair);
      }
      if (crossovers.harmless() || !kept.test(pair)) {
        handovers.addAll(crossovers.hops());
      }
    }
    TerminalBoundaryCheck.of(difference)
        .forEach(boundary -> boundary.moves().forEach(move -> harmful.add(move.steps())));
    Set<StepPair> fenced =
        Fences.of(difference.moves(), kept, harmful::contains, List.of(old, next));
    Set<Step.Pool> conntrackOnly = new HashSet<>(old.conntrackOnlyPools());
    conntrackOnly.addAll(next.conntrackOnlyPools());
    int drainMs = longest(fenced.stream().map(StepPair::from), holdMs);
    int settleMs =
        longest(classes.keySet().stream().flatMap(p -> Stream.of(p.from(), p.to())), holdMs);
    List<TrafficChange> changes = new ArrayList<>();
    classes.forEach(
        (pair, moves) -> {
          Method method =
              fenced.contains(pair) ? Method.FENCE : kept.test(pair) ? Method.KEEP : Method.ORDERED;
          HeaderSpace packet = moves.get(0).example();
          changes.add(
              new TrafficChange(
                  pair.from(),
                  pair.to(),
                  policies(moves, ReclassifiedRegion::from),
                  policies(moves, ReclassifiedRegion::to),
                  difference.next().ingressClassOf(packet, Axis.INGRESS),
                  HeaderSpaces.header(packet),
                  method,
                  method == Method.FENCE ? drainMs : 0));
        });
    List<Step.Pool> disputed = disputedPools(old, classes.keySet());
    return new UpdatePlan(
        List.copyOf(changes),
        Collections.unmodifiableSet(fenced),
        Collections.unmodifiableSet(handovers),
        Collections.unmodifiableSet(safeHandovers),
        Collections.unmodifiableSet(
            new ContestedHandovers(difference, fenced, conntrackOnly).among(handovers)),
        disputed.stream().mapToInt(pool -> holdMs.applyAsInt(pool.type())).max().orElse(0),
        drainMs,
        settleMs);
  }

  /** Why the change cannot be made at once. Empty if it can be. */
  public static List<Finding> obstacles(RuleTable old, RuleTable next) {
    return CoexistenceCheck.between(old, next);
  }

  /**
   * Why old connections cannot be kept: they would leave a box that nothing labels with the same
   * header as new traffic that goes on differently, or a box would join one version's chain to the
   * other's. Empty if they can be.
   *
   * @param document the new one
   */
  public static List<Finding> keepObstacles(RuleTable old, RuleTable next, Document document) {
    TableDiff difference = new TableDiff(old, next);
    Classifier after = difference.next();
    AmbiguousPasses collisions =
        new AmbiguousPasses(
            after.directedPolicies().stream()
                .flatMap(e -> BoxPass.of(e, after.won(e)).stream())
                .toList(),
            List.of(old, next));
    Map<List<String>, Finding> findings = new LinkedHashMap<>();
    for (ReclassifiedRegion move : difference.moves()) {
      if (!move.from().step().tracked() || findings.size() >= FindingCollector.LIMIT) {
        continue;
      }
      for (BoxPass kept : BoxPass.of(move.from(), move.traffic())) {
        for (BoxPass rival : collisions.rivals(kept)) {
          List<String> names = List.of(kept.entry().policy(), rival.entry().policy());
          if (!findings.containsKey(names) && findings.size() < FindingCollector.LIMIT) {
            AmbiguousPasses.example(kept, rival)
                .ifPresent(
                    packet -> findings.put(names, obstacle(kept, rival, packet, after, document)));
          }
        }
      }
    }
    return Stream.concat(
            findings.values().stream(),
            TerminalBoundaryCheck.of(difference).stream()
                .filter(
                    boundary ->
                        boundary.moves().stream().anyMatch(move -> move.from().step().tracked()))
                .map(UpdatePlanner::obstacle))
        .toList();
  }

  private static Finding obstacle(TerminalBoundaryCheck.Boundary boundary) {
    List<ReclassifiedRegion> moves = boundary.moves();
    return Finding.of(
        Finding.Kind.AMBIGUOUS,
        ("connections cannot be kept: the chains into type %s and those out of it both change, so"
                + " traffic could take the old one on one side and the new one on the other; apply"
                + " with --existing move, or change one side at a time")
            .formatted(Names.quote(boundary.type())),
        Stream.concat(
                policies(moves, ReclassifiedRegion::from).stream(),
                policies(moves, ReclassifiedRegion::to).stream())
            .distinct()
            .limit(FindingCollector.LIMIT)
            .toList(),
        HeaderSpaces.header(moves.get(0).example()).toString());
  }

  private static Finding obstacle(
      BoxPass kept, BoxPass rival, HeaderSpace packet, Classifier after, Document document) {
    String boxes =
        document.middleboxes().stream()
            .filter(box -> box.type().equals(kept.hop().pool().type()))
            .map(box -> "middlebox " + Names.quote(box.name()))
            .findFirst()
            .orElse("a box");
    String type = Names.quote(kept.hop().pool().type());
    String example = HeaderSpaces.header(packet).toString();
    return Finding.of(
        Finding.Kind.AMBIGUOUS,
        ("connections of policy %s (from %s: %s) cannot be kept: '%s' would leave %s just as"
                + " under the new policy %s (from %s: %s), and nothing tells the two apart; apply"
                + " with --existing move, or first set context: vlan on type %s")
            .formatted(
                Names.quote(kept.entry().policy()),
                after.ingressClassOf(packet, Axis.INGRESS),
                kept.entry().step().describe(),
                example,
                boxes,
                Names.quote(rival.entry().policy()),
                after.ingressClassOf(packet, Axis.PEER),
                rival.entry().step().describe(),
                type),
        Stream.of(kept.entry().policy(), rival.entry().policy()).distinct().toList(),
        example);
  }

  /**
   * A reverse rule's frame that looks like a tracked reply is kept out of a box once the reply's
   * hop is staged. One that is inside already must be out before a reply is recorded there.
   */
  private static List<Step.Pool> disputedPools(RuleTable old, Set<StepPair> changes) {
    Set<Step.Pool> reversed = new HashSet<>();
    for (Step step : old.steps()) {
      if (step instanceof Hop hop && hop.side() == Step.Side.OUT && !hop.tracked()) {
        reversed.add(hop.pool());
      }
    }
    return changes.stream()
        .flatMap(change -> change.to().replies().stream())
        .flatMap(reply -> reply.possibleHops().stream())
        .map(Hop::pool)
        .filter(pool -> !pool.labelled() && reversed.contains(pool))
        .toList();
  }

  private static List<String> policies(
      List<ReclassifiedRegion> moves, Function<ReclassifiedRegion, Ranked> side) {
    return moves.stream()
        .map(side)
        .filter(entry -> !entry.isDefault())
        .map(Ranked::policy)
        .distinct()
        .sorted()
        .toList();
  }

  /** The longest time that the boxes of one direction of one of these chains may take. */
  private static int longest(Stream<Step> chains, ToIntFunction<String> holdMs) {
    return chains
        .flatMap(step -> Stream.concat(Stream.of(step), step.replies().stream()))
        .mapToInt(step -> longest(step, holdMs))
        .max()
        .orElse(0);
  }

  private static int longest(Step step, ToIntFunction<String> holdMs) {
    int own =
        step instanceof Hop hop && !CrossoverPoints.isTap(hop)
            ? holdMs.applyAsInt(hop.pool().type())
            : 0;
    return own + step.successors().stream().mapToInt(next -> longest(next, holdMs)).max().orElse(0);
  }
}
