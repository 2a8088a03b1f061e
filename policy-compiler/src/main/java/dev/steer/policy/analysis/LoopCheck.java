package dev.steer.policy.analysis;

import dev.steer.policy.analysis.BranchEffects.Effect;
import dev.steer.policy.headerspace.Axis;
import dev.steer.policy.headerspace.HeaderSpace;
import dev.steer.policy.headerspace.HeaderSpaces;
import dev.steer.policy.headerspace.Ranges;
import dev.steer.policy.headerspace.Region;
import dev.steer.policy.model.Finding.Kind;
import dev.steer.policy.model.Names;
import dev.steer.policy.table.Classifier;
import dev.steer.policy.table.Classifier.Ranked;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.TreeMap;
import java.util.stream.Collectors;

/**
 * Finds traffic that terminal types could pass round for ever. A field that a box rewrites may come
 * out with any value, and the others come out as they went in.
 */
final class LoopCheck {
  private static final int MAX_TRIES = 5_000_000;

  private final BranchEffects effects;
  private final Classifier classifier;
  private final FindingCollector report;
  private final Map<String, List<Leg>> legs = new TreeMap<>();
  private final Set<Output> visited = new HashSet<>();
  private final Set<String> blamed = new HashSet<>();
  private int tries;

  LoopCheck(BranchEffects effects, Classifier classifier, FindingCollector report) {
    this.effects = effects;
    this.classifier = classifier;
    this.report = report;
  }

  /** Takes, by terminal type, the rules whose chains end in it. */
  void check(Map<String, List<Ranked>> feeders) {
    Map<String, Set<String>> upstream = new HashMap<>();
    feeders.forEach(
        (target, entries) -> {
          for (Ranked entry : entries) {
            for (String type : entry.directed().from().types()) {
              if (upstream.computeIfAbsent(type, key -> upstream(key, feeders)).contains(target)) {
                addLegs(type, entry, target);
              }
            }
          }
        });
    legs.keySet().forEach(type -> search(new Output(type, HeaderSpace.ALL)));
  }

  /** The types from which chains lead to this one, whatever they match. */
  private static Set<String> upstream(String type, Map<String, List<Ranked>> feeders) {
    Set<String> found = new HashSet<>();
    Deque<String> open = new ArrayDeque<>(List.of(type));
    while (!open.isEmpty()) {
      for (Ranked entry : feeders.getOrDefault(open.pop(), List.of())) {
        entry.directed().from().types().stream().filter(found::add).forEach(open::push);
      }
    }
    return found;
  }

  private void addLegs(String from, Ranked entry, String target) {
    for (Effect effect : effects.into(target, entry.step())) {
      for (HeaderSpace piece : classifier.pieces(entry)) {
        legs.computeIfAbsent(from, key -> new ArrayList<>())
            .add(new Leg(entry, piece.with(Axis.INGRESS, Ranges.ALL), effect, target));
      }
    }
  }

  /** Goes depth first, so a loop is an output that is on the path already. */
  private void search(Output root) {
    List<Visit> path = new ArrayList<>();
    Map<Output, Integer> depths = new HashMap<>();
    enter(root, path, depths);
    while (!path.isEmpty() && tries <= MAX_TRIES && !report.isFull(Kind.LOOP)) {
      Visit visit = path.get(path.size() - 1);
      if (!visit.advance()) {
        depths.remove(path.remove(path.size() - 1).output);
      } else if (++tries > MAX_TRIES && blamed.isEmpty()) {
        report.add(
            Kind.LOOP,
            visit.leg().entry.policy(),
            "too many policies lead from type %s back to it to rule out a loop; use fewer, or a separate type for each stage"
                .formatted(Names.quote(visit.output.type)),
            null);
      } else if (visit.output.headers.meets(visit.leg().headers)) {
        Output next = visit.leg().carry(visit.output.headers);
        Integer depth = depths.get(next);
        if (depth == null) {
          enter(next, path, depths);
        } else {
          loop(path.subList(depth, path.size()));
        }
      }
    }
  }

  private void enter(Output output, List<Visit> path, Map<Output, Integer> depths) {
    if (visited.add(output)) {
      depths.put(output, path.size());
      path.add(new Visit(output, legs.getOrDefault(output.type, List.of())));
    }
  }

  private void loop(List<Visit> cycle) {
    List<String> policies = cycle.stream().map(v -> taker(v).policy()).distinct().sorted().toList();
    if (!blamed.addAll(policies)) {
      return;
    }
    Visit first = cycle.get(0);
    HeaderSpace packet = example(first);
    report.add(
        Kind.LOOP,
        "policies",
        policies.get(0),
        ("traffic can go round for ever, as '%s' from type %s does: %s; end one of these chains"
                + " elsewhere, or keep their matches apart on a field that these types do not rewrite")
            .formatted(
                HeaderSpaces.header(packet),
                Names.quote(first.output.type),
                cycle.stream()
                    .map(v -> Wording.name(taker(v)) + " leads to " + Names.quote(v.leg().target))
                    .collect(Collectors.joining(", then "))),
        policies,
        packet);
  }

  private HeaderSpace example(Visit visit) {
    int ingressClass =
        Objects.requireNonNull(classifier.ingressClasses().numberOfType(visit.output.type));
    HeaderSpace packets =
        visit
            .output
            .headers
            .and(visit.leg().headers)
            .with(Axis.INGRESS, Axis.INGRESS.only(ingressClass));
    return Region.of(List.of(packets)).example().orElseThrow();
  }

  /** The rule that takes the example, which may be an earlier one with the same chain. */
  private Ranked taker(Visit visit) {
    Ranked winner = classifier.winner(example(visit));
    return winner.step().equals(visit.leg().entry.step()) ? winner : visit.leg().entry;
  }

  /** Headers that can come out of a type. */
  private record Output(String type, HeaderSpace headers) {}

  /** Headers that a rule takes from one terminal type to the next. */
  private record Leg(Ranked entry, HeaderSpace headers, Effect effect, String target) {
    Output carry(HeaderSpace offered) {
      return new Output(target, effect.carry(offered.and(headers)));
    }
  }

  /** An output on the path, and the leg out of it that is being tried. */
  private static final class Visit {
    final Output output;
    private final List<Leg> legs;
    private int index = -1;

    Visit(Output output, List<Leg> legs) {
      this.output = output;
      this.legs = legs;
    }

    boolean advance() {
      return ++index < legs.size();
    }

    Leg leg() {
      return legs.get(index);
    }
  }
}
