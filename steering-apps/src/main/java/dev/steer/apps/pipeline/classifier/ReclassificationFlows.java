package dev.steer.apps.pipeline.classifier;

import static dev.steer.apps.pipeline.dsl.Actions.load;
import static dev.steer.apps.pipeline.dsl.Actions.move;
import static dev.steer.apps.pipeline.dsl.Actions.run;
import static dev.steer.apps.pipeline.dsl.Condition.differ;
import static dev.steer.apps.pipeline.dsl.Condition.either;
import static dev.steer.apps.pipeline.dsl.Condition.is;
import static dev.steer.apps.pipeline.dsl.Condition.set;
import static dev.steer.apps.pipeline.dsl.Condition.unset;
import static dev.steer.apps.pipeline.spec.Registers.AGREED;
import static dev.steer.apps.pipeline.spec.Registers.AGREED_HOP;
import static dev.steer.apps.pipeline.spec.Registers.AGREED_TRACKED;
import static dev.steer.apps.pipeline.spec.Registers.AMBIGUOUS;
import static dev.steer.apps.pipeline.spec.Registers.AS_REPLY;
import static dev.steer.apps.pipeline.spec.Registers.BOX_POOL;
import static dev.steer.apps.pipeline.spec.Registers.CANDIDATE;
import static dev.steer.apps.pipeline.spec.Registers.CANDIDATE_HOP;
import static dev.steer.apps.pipeline.spec.Registers.CANDIDATE_TRACKED;
import static dev.steer.apps.pipeline.spec.Registers.ENTERED_OUT;
import static dev.steer.apps.pipeline.spec.Registers.RULE_STEP;
import static dev.steer.apps.pipeline.spec.Registers.UNDECIDED;

import dev.steer.apps.pipeline.dsl.Condition;
import dev.steer.apps.pipeline.dsl.FlowBuilder;
import dev.steer.apps.pipeline.dsl.FlowBuilder.Cases;
import dev.steer.apps.pipeline.input.IngressClassPairs;
import dev.steer.apps.pipeline.input.PolicyProgram;
import dev.steer.apps.pipeline.middlebox.BoxExitFlows;
import dev.steer.apps.pipeline.spec.Table;
import dev.steer.core.flow.Action;
import dev.steer.core.flow.Flow;
import dev.steer.policy.table.FirstStep;
import dev.steer.policy.table.IngressClass;
import dev.steer.policy.table.RuleTable;
import dev.steer.policy.table.Step;
import dev.steer.policy.table.Step.Pool;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.ToIntFunction;
import java.util.stream.Collectors;

/**
 * Recovers by reclassification the step after an unmodified box. The frame is classified as if from
 * each ingress class that sends through that pool, and as a reply to each. Every chain found that
 * crosses the pool is a candidate for what comes next, and the frame goes on only if all candidates
 * agree.
 */
public final class ReclassificationFlows {
  /** Open vSwitch gives up on a frame after 4,096 table lookups. */
  public static final int MAX_STARTS = 64;

  private final PolicyProgram program;
  private final FlowBuilder out = new FlowBuilder();
  private final Map<Pool, Set<IngressClassPairs.Pair>> senders = new LinkedHashMap<>();
  private final Set<Pool> replied = new HashSet<>();
  private final Set<Pool> dependent = new HashSet<>();
  private final Set<Pool> blind = new HashSet<>();
  private final List<Flow> flows;

  public ReclassificationFlows(PolicyProgram program) {
    this.program = program;
    Set<Step> firstSteps = new LinkedHashSet<>();
    RuleTable old = program.old();
    if (old != null) {
      gather(old, IngressClassPairs.Pair::old, firstSteps);
    }
    gather(program.current(), IngressClassPairs.Pair::current, firstSteps);
    for (Step first : firstSteps) {
      passes(first, List.of(first), false);
      passes(first, first.replies(), true);
    }
    senders.forEach(this::reclassify);
    merge();
    flows = out.flows();
  }

  public List<Flow> flows() {
    return flows;
  }

  public List<String> overloadedTypes() {
    return senders.entrySet().stream()
        .filter(entry -> entry.getValue().size() > MAX_STARTS && dependent.contains(entry.getKey()))
        .map(entry -> entry.getKey().type())
        .distinct()
        .toList();
  }

  private void gather(
      RuleTable table, ToIntFunction<IngressClassPairs.Pair> own, Set<Step> firstSteps) {
    Map<Integer, List<IngressClassPairs.Pair>> byStart =
        program.ingressClasses().all().stream().collect(Collectors.groupingBy(own::applyAsInt));
    blind.addAll(table.conntrackOnlyPools());
    for (FirstStep use : table.firstSteps()) {
      firstSteps.add(use.step());
      for (Step.Hop hop : use.step().allHops()) {
        if (hop.pool().labelled()) {
          continue;
        }
        if (table.reliesOnSelector(hop)) {
          dependent.add(hop.pool());
        }
        Set<IngressClassPairs.Pair> starts =
            senders.computeIfAbsent(hop.pool(), p -> new HashSet<>());
        Set<IngressClass> named = use.ingressClasses();
        if (named != null) {
          named.forEach(
              s -> starts.addAll(byStart.getOrDefault(program.ingressClasses().id(s), List.of())));
        } else if (starts.add(program.ingressClasses().elsewhere()) && program.old() != null) {
          // Within one version a named class can add no candidate to those of the unnamed ports.
          starts.addAll(program.ingressClasses().ofHosts());
        }
      }
    }
  }

  private void passes(Step first, List<Step> chains, boolean reply) {
    for (Step.Hop hop :
        chains.stream().flatMap(chain -> chain.possibleHops().stream()).distinct().toList()) {
      if (!hop.pool().labelled() && !blind.contains(hop.pool())) {
        if (reply) {
          replied.add(hop.pool());
        }
        out.entry(
                Table.STEP_AFTER_POOL,
                is(RULE_STEP, program.id(first)),
                is(AS_REPLY, reply ? 1 : 0),
                is(BOX_POOL, program.numbers().of(hop.pool())),
                BoxExitFlows.entered(hop))
            .then(
                load(CANDIDATE, program.id(hop.next())),
                load(CANDIDATE_HOP, program.id(hop)),
                load(CANDIDATE_TRACKED, hop.tracking() != Step.Tracking.NONE));
      }
    }
  }

  private void reclassify(Pool pool, Set<IngressClassPairs.Pair> starts) {
    // After a rewriting box or a branch, a frame's header does not say what step it is on.
    if (starts.size() > MAX_STARTS || blind.contains(pool)) {
      return;
    }
    List<Action> each = new ArrayList<>();
    starts.stream()
        .sorted(
            Comparator.comparingInt(IngressClassPairs.Pair::old)
                .thenComparingInt(IngressClassPairs.Pair::current))
        .forEach(start -> each.addAll(List.of(start.load(), run(Table.RECLASSIFY_ONE_CLASS))));
    Condition home = is(BOX_POOL, program.numbers().of(pool));

    List<Action> forward = new ArrayList<>(List.of(load(AGREED.field().all(), 0)));
    forward.addAll(each);
    forward.add(run(Table.RECLASSIFY_AS_REPLY));
    out.entry(Table.RECLASSIFY, home).then(forward);
    if (replied.contains(pool)) {
      List<Action> back = new ArrayList<>(List.of(run(Table.SWAP_ADDRESSES), load(AS_REPLY, true)));
      back.addAll(each);
      back.addAll(List.of(load(AS_REPLY, false), run(Table.SWAP_ADDRESSES)));
      out.entry(Table.RECLASSIFY_AS_REPLY, home, set(ENTERED_OUT)).then(back);
    }
  }

  private void merge() {
    out.defaults(Table.RECLASSIFY).otherwise(load(AGREED, AMBIGUOUS), load(AGREED_TRACKED, true));
    out.entry(Table.STEP_AFTER_POOL, is(RULE_STEP, UNDECIDED))
        .then(load(CANDIDATE, UNDECIDED), load(CANDIDATE_TRACKED, true));

    Action clear = load(CANDIDATE.field().all(), 0);
    Action tracked = load(AGREED_TRACKED, true);
    Cases cases = out.cases(Table.MERGE_CANDIDATES);
    cases.when(unset(CANDIDATE)).stop();
    cases.when(unset(AGREED)).then(move(CANDIDATE.field().all(), AGREED.field().all()), clear);
    cases
        .when(either(is(CANDIDATE, UNDECIDED), is(AGREED, UNDECIDED)))
        .then(load(AGREED, UNDECIDED), tracked, clear);
    cases.when(differ(CANDIDATE, AGREED)).then(load(AGREED, AMBIGUOUS), tracked, clear);
    cases.when(set(CANDIDATE_TRACKED)).then(move(CANDIDATE_HOP, AGREED_HOP), tracked, clear);
    cases.otherwise(clear);
  }
}
