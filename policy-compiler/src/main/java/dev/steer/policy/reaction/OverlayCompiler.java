package dev.steer.policy.reaction;

import dev.steer.policy.analysis.ReactionAssertionCheck;
import dev.steer.policy.compiler.Compilation;
import dev.steer.policy.compiler.Compiler;
import dev.steer.policy.compiler.FlowLimit;
import dev.steer.policy.model.Document;
import dev.steer.policy.model.Finding;
import dev.steer.policy.model.Policy;
import dev.steer.policy.model.PortRef;
import dev.steer.policy.model.Reaction;
import dev.steer.policy.model.SourceMap;
import dev.steer.policy.table.OriginResolver;
import dev.steer.policy.table.RuleTable;
import dev.steer.policy.table.Step;
import dev.steer.policy.update.UpdatePlanner;
import dev.steer.policy.validation.Validator;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.UnaryOperator;

/** Lays diversions over a document, and takes off those with which it would be refused. */
final class OverlayCompiler {
  /** The most policies that diversions may add to a version. */
  static final int MAX_COPIES = 5_000;

  /** Where diversions overlap, inspection outranks skipping, and a connection its host. */
  private static final Comparator<Layer> PRECEDENCE =
      Comparator.comparing((Layer layer) -> layer.reaction().via().isEmpty())
          .thenComparing(layer -> layer.reaction().scope() != Reaction.Scope.CONNECTION)
          .thenComparing(layer -> layer.diversion().id());

  private final Document document;
  private final RuleTable table;
  private final UnaryOperator<PortRef> canonical;
  private final Map<Long, Finding> refused = new HashMap<>();

  private record Layer(Diversion diversion, Reaction reaction, List<Policy> copies) {
    boolean isBlamedBy(Finding finding) {
      return copies.stream().anyMatch(copy -> finding.policies().contains(copy.name()));
    }
  }

  OverlayCompiler(Document document, RuleTable table, UnaryOperator<PortRef> canonical) {
    this.document = document;
    this.table = table;
    this.canonical = canonical;
  }

  CompiledOverlay fit(List<Diversion> wanted, FlowLimit limit) {
    List<Layer> layers = layers(wanted);
    while (true) {
      List<Diversion> diversions = layers.stream().map(Layer::diversion).toList();
      if (layers.stream().allMatch(layer -> layer.copies().isEmpty())) {
        return new CompiledOverlay(new Overlay(diversions, List.of()), table, refused);
      }
      Overlay overlay = new Overlay(diversions, stack(layers));
      Compilation compiled =
          Compiler.compile(overlay.over(document), SourceMap.NONE, canonical, limit);
      List<Finding> errors = compiled.findings().stream().filter(Finding::isError).toList();
      if (errors.isEmpty()) {
        errors = openings(layers, compiled.table());
      }
      if (errors.isEmpty()) {
        return new CompiledOverlay(overlay, compiled.table(), refused);
      }
      for (Finding error : errors) {
        layers.stream()
            .filter(layer -> layer.isBlamedBy(error))
            .reduce((older, newer) -> newer)
            .ifPresent(layer -> refused.putIfAbsent(layer.diversion().id(), error));
      }
      if (!layers.removeIf(layer -> refused.containsKey(layer.diversion().id()))) {
        refused.put(layers.remove(layers.size() - 1).diversion().id(), errors.get(0));
      }
    }
  }

  /** Refuses all that can be refused without compiling, so that a flood costs few compilations. */
  private List<Layer> layers(List<Diversion> wanted) {
    DiversionPolicies copier = new DiversionPolicies(document, table);
    ReactionAssertionCheck breaches =
        new ReactionAssertionCheck(document, new OriginResolver(document, canonical), table);
    List<Layer> layers = new ArrayList<>();
    int room = MAX_COPIES;
    for (Diversion diversion : wanted) {
      Reaction reaction = document.reaction(diversion.reaction()).orElse(null);
      if (reaction == null
          || reaction.dropsAtOnce()
          || reaction.exempts(diversion.packet().src())) {
        continue;
      }
      ReactionTarget target = new ReactionTarget(reaction.scope(), diversion.packet());
      List<Policy> copies = copier.of(diversion.id(), reaction, target);
      Optional<Finding> obstacle =
          copies.size() > room
              ? Optional.of(tooMany())
              : breaches.by(reaction, target.spaces()).or(() -> invalid(copies));
      if (obstacle.isPresent()) {
        refused.put(diversion.id(), obstacle.get());
      } else {
        layers.add(new Layer(diversion, reaction, copies));
        room -= copies.size();
      }
    }
    return layers;
  }

  private static Finding tooMany() {
    return Finding.invalid(
        ("the reactions in force would add more than %d policies; lift some, or use scope:"
                + " connection")
            .formatted(MAX_COPIES));
  }

  private Optional<Finding> invalid(List<Policy> copies) {
    return Validator.check(document.withPolicies(copies), SourceMap.NONE).stream()
        .filter(Finding::isError)
        .findFirst();
  }

  /** The document's policies, and above them each layer's copies in their originals' order. */
  private List<Policy> stack(List<Layer> layers) {
    List<Policy> all = new ArrayList<>(withHeadroom(document.policies()));
    int top = all.stream().mapToInt(Policy::priority).max().orElse(0);
    for (Layer layer : layers.stream().sorted(PRECEDENCE.reversed()).toList()) {
      top += layer.copies().size();
      for (Policy copy : layer.copies()) {
        all.add(at(copy, top - copy.priority()));
      }
    }
    return all;
  }

  private static List<Policy> withHeadroom(List<Policy> policies) {
    if (policies.stream().allMatch(p -> p.priority() <= Integer.MAX_VALUE - MAX_COPIES)) {
      return policies;
    }
    List<Integer> used = policies.stream().map(Policy::priority).distinct().sorted().toList();
    return policies.stream().map(p -> at(p, Collections.binarySearch(used, p.priority()))).toList();
  }

  private static Policy at(Policy policy, int priority) {
    return new Policy(
        policy.name(),
        policy.description(),
        policy.from(),
        policy.match(),
        policy.via(),
        policy.action(),
        priority,
        policy.replies(),
        policy.tracked());
  }

  /** A copy's reverse rule shares the copy's priority, and so can outrank a drop that beat it. */
  private List<Finding> openings(List<Layer> layers, RuleTable laid) {
    if (layers.stream().flatMap(layer -> layer.copies().stream()).allMatch(Policy::tracked)) {
      return List.of();
    }
    return UpdatePlanner.plan(table, laid, false, type -> 0).changes().stream()
        .filter(change -> change.from().ending() instanceof Step.Drop)
        .filter(change -> !(change.to().ending() instanceof Step.Drop))
        .map(
            change ->
                Finding.of(
                    Finding.Kind.AMBIGUOUS,
                    ("an untracked policy's reverse rule would deliver '%s' from %s, which the"
                            + " document drops; give the policy that drops it a higher priority")
                        .formatted(change.example(), change.ingressClass()),
                    change.newPolicies(),
                    change.example().toString()))
        .toList();
  }
}
