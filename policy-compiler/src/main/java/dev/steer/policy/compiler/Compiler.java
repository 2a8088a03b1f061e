package dev.steer.policy.compiler;

import dev.steer.policy.analysis.Analysis;
import dev.steer.policy.analysis.FindingCollector;
import dev.steer.policy.analysis.PolicyKinds;
import dev.steer.policy.compiler.StepBuilder.Treatment;
import dev.steer.policy.headerspace.HeaderSpace;
import dev.steer.policy.headerspace.HeaderSpaces;
import dev.steer.policy.model.DefaultAction;
import dev.steer.policy.model.Document;
import dev.steer.policy.model.DocumentPortNames;
import dev.steer.policy.model.Finding.Kind;
import dev.steer.policy.model.Location;
import dev.steer.policy.model.Middlebox;
import dev.steer.policy.model.Policy;
import dev.steer.policy.model.PortRef;
import dev.steer.policy.model.Selector;
import dev.steer.policy.model.SourceMap;
import dev.steer.policy.table.BoxCabling;
import dev.steer.policy.table.Classifier;
import dev.steer.policy.table.DirectedPolicy;
import dev.steer.policy.table.HostGrid;
import dev.steer.policy.table.IngressPartition;
import dev.steer.policy.table.Origin;
import dev.steer.policy.table.OriginResolver;
import dev.steer.policy.table.RuleTable;
import dev.steer.policy.table.Step;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.Collections;
import java.util.Comparator;
import java.util.HashMap;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.UnaryOperator;
import java.util.stream.Stream;

/** Compiles a valid document, which lists every registered middlebox, to its rule table. */
public final class Compiler {
  private Compiler() {}

  /** Compiles offline, knowing of a port's other names only what {@code switches} says. */
  public static Compilation compile(Document document, SourceMap source) {
    return compile(document, source, new DocumentPortNames(document));
  }

  /** The same as compiling afresh, but sooner if few policies differ from the earlier table's. */
  public static Compilation compile(
      Document document, SourceMap source, UnaryOperator<PortRef> canonical, RuleTable earlier) {
    return compile(document, source, canonical, earlier, FlowLimit.NONE);
  }

  /**
   * The same, refusing early what is plainly past the limit. A table that is returned may still be:
   * {@link FlowEstimator#of} has the exact figure.
   */
  public static Compilation compile(
      Document document,
      SourceMap source,
      UnaryOperator<PortRef> canonical,
      RuleTable earlier,
      FlowLimit limit) {
    Compilation amended =
        earlier.compilerState() instanceof CompilerState state
            ? new IncrementalCompiler(earlier, state, document).compile(source, canonical, limit)
            : null;
    return amended != null ? amended : compile(document, source, canonical, limit);
  }

  /** Compiles with a function that gives all names of one port the same spelling. */
  public static Compilation compile(
      Document document, SourceMap source, UnaryOperator<PortRef> canonical) {
    return compile(document, source, canonical, FlowLimit.NONE);
  }

  /** The same, refusing early what is plainly past the limit. */
  public static Compilation compile(
      Document document, SourceMap source, UnaryOperator<PortRef> canonical, FlowLimit limit) {
    OriginResolver origins = new OriginResolver(document, canonical);
    StepBuilder chains = new StepBuilder(document);
    FindingCollector report = new FindingCollector(source);
    List<DirectedPolicy> directedPolicies = directedPolicies(document.policies(), origins, chains);
    List<Origin> named = named(document, directedPolicies, origins, chains);
    String excess = new HostGrid(named).excess().orElse(null);
    if (excess != null) {
      String location =
          document.locations().stream()
              .max(Comparator.comparingInt(it -> it.macs().size() + it.vlans().size()))
              .map(Location::name)
              .orElseThrow();
      report.add(
          Kind.INVALID,
          "locations",
          location,
          "the policies start from " + excess + "; name fewer, or match on addresses instead",
          List.of(),
          null);
      return new Compilation(compile(Document.EMPTY, source).table(), report.findings());
    }
    IngressPartition ingressClasses = new IngressPartition(named);
    if (!FlowEstimator.admits(directedPolicies, ingressClasses, limit, report)) {
      return new Compilation(compile(Document.EMPTY, source).table(), report.findings());
    }
    directedPolicies.sort(DirectedPolicy.precedence(ingressClasses));
    Step otherwise =
        document.defaultAction() == DefaultAction.ALLOW ? new Step.Deliver() : Step.DROP;
    Classifier classifier = new Classifier(directedPolicies, otherwise, ingressClasses);
    PriorityLayout layout = PriorityLayout.of(classifier, report);
    RuleTable table = layout.table(otherwise, BoxCabling.of(document, canonical));
    BitSet all = new BitSet();
    all.set(0, directedPolicies.size());
    PolicyKinds policyKinds = PolicyKinds.EMPTY.amended(List.of(), document.policies());
    BitSet beaten = Analysis.run(document, policyKinds, origins, table, all, new BitSet(), report);
    Compilation compiled = new Compilation(table, report.findings());
    return compiled.refused()
        ? compiled
        : new Compilation(
            table.with(
                new CompilerState(
                    document, policyKinds, resolve(policyKinds, origins), layout, beaten)),
            compiled.findings());
  }

  /** What each policy's {@code from} stands for. */
  static Map<List<String>, Origin> resolve(PolicyKinds policyKinds, OriginResolver origins) {
    Map<List<String>, Origin> resolved = new HashMap<>();
    policyKinds
        .representatives()
        .forEach(policy -> resolved.computeIfAbsent(policy.from(), origins::of));
    return resolved;
  }

  static List<DirectedPolicy> directedPolicies(
      List<Policy> policies, OriginResolver origins, StepBuilder chains) {
    List<DirectedPolicy> directedPolicies = new ArrayList<>();
    for (Policy policy : policies) {
      Selector selector = policy.match().sorted();
      List<HeaderSpace> headers = HeaderSpaces.of(selector);
      Origin whole = origins.of(policy.from());
      List<Step> reversed = new ArrayList<>(1);
      for (OriginResolver.Share share : origins.shares(whole)) {
        Treatment treatment = chains.of(policy, share.terminal());
        Step reverse = treatment.reverse();
        directedPolicies.add(
            new DirectedPolicy(
                policy.name(),
                false,
                policy.priority(),
                share.from(),
                whole,
                selector,
                headers,
                treatment.forward(),
                reverse));
        if (reverse != null && !reversed.contains(reverse)) {
          reversed.add(reverse);
          Origin receiver =
              treatment.forward().terminal().map(origins::ofType).orElse(Origin.ANY_HOST);
          directedPolicies.add(
              new DirectedPolicy(
                  policy.name(),
                  true,
                  policy.priority(),
                  receiver,
                  receiver,
                  selector.swapped(),
                  headers.stream().map(HeaderSpace::mirrored).toList(),
                  reverse,
                  null));
        }
      }
    }
    return directedPolicies;
  }

  /** The distinct origins of the rules, and of every type that ends chains and is in use. */
  static List<Origin> named(
      Document document,
      List<DirectedPolicy> directedPolicies,
      OriginResolver origins,
      StepBuilder chains) {
    Set<Step> steps = Collections.newSetFromMap(new IdentityHashMap<>());
    Stream<Origin> terminals =
        Stream.concat(
                document.middleboxes().stream().map(Middlebox::type),
                directedPolicies.stream()
                    .map(DirectedPolicy::step)
                    .filter(steps::add)
                    .flatMap(step -> step.terminals().stream()))
            .filter(type -> chains.role(type) == Step.Role.TERMINAL)
            .map(origins::ofType);
    Set<Origin> seen = Collections.newSetFromMap(new IdentityHashMap<>());
    return Stream.concat(directedPolicies.stream().map(DirectedPolicy::from), terminals)
        .filter(seen::add)
        .toList();
  }
}
