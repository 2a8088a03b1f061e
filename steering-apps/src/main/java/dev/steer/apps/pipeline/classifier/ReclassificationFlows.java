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
import static dev.steer.apps.pipeline.spec.Registers.AS_REPLY;
import static dev.steer.apps.pipeline.spec.Registers.CONTESTED;
import static dev.steer.apps.pipeline.spec.Registers.ENTERED_OUT;
import static dev.steer.apps.pipeline.spec.Registers.HOME;
import static dev.steer.apps.pipeline.spec.Registers.RESULT;
import static dev.steer.apps.pipeline.spec.Registers.UNDECIDED;
import static dev.steer.apps.pipeline.spec.Registers.VOICE;
import static dev.steer.apps.pipeline.spec.Registers.VOICE_HOP;
import static dev.steer.apps.pipeline.spec.Registers.VOICE_TRACKED;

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
 * Recovers by selector the step after an unmodified box. The frame is classified as if from each
 * start that sends through that pool, and as a reply to each. Every chain found that crosses the
 * pool is a voice for what comes next, and the frame goes on only if all voices agree.
 */
public final class ReclassificationFlows {
  /** Open vSwitch gives up on a frame after 4,096 table lookups. */
  public static final int MAX_STARTS = 64;

  private final PolicyProgram program;
  private final FlowBuilder out = new FlowBuilder();
  private final Map<Pool, Set<IngressClassPairs.Pair>> senders = new LinkedHashMap<>();
  private final Set<Pool> replied = new HashSet<>();
  private final Set<Pool> reliant = new HashSet<>();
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
    senders.forEach(this::poll);
    merge();
    flows = out.flows();
  }

  public List<Flow> flows() {
    return flows;
  }

  public List<String> overloadedTypes() {
    return senders.entrySet().stream()
        .filter(entry -> entry.getValue().size() > MAX_STARTS && reliant.contains(entry.getKey()))
        .map(entry -> entry.getKey().type())
        .distinct()
        .toList();
  }

  private void gather(
      RuleTable table, ToIntFunction<IngressClassPairs.Pair> own, Set<Step> firstSteps) {
    Map<Integer, List<IngressClassPairs.Pair>> byStart =
        program.starts().all().stream().collect(Collectors.groupingBy(own::applyAsInt));
    blind.addAll(table.blindPools());
    for (FirstStep use : table.uses()) {
      firstSteps.add(use.step());
      for (Step.Hop hop : use.step().allHops()) {
        if (hop.pool().labelled()) {
          continue;
        }
        if (table.reliesOnSelector(hop)) {
          reliant.add(hop.pool());
        }
        Set<IngressClassPairs.Pair> starts =
            senders.computeIfAbsent(hop.pool(), p -> new HashSet<>());
        Set<IngressClass> named = use.starts();
        if (named != null) {
          named.forEach(
              s -> starts.addAll(byStart.getOrDefault(program.starts().id(s), List.of())));
        } else if (starts.add(program.starts().elsewhere()) && program.old() != null) {
          // Within one version a named start can add no voice to those of the unnamed ports.
          starts.addAll(program.starts().ofHosts());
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
                Table.PASS,
                is(RESULT, program.id(first)),
                is(AS_REPLY, reply ? 1 : 0),
                is(HOME, program.numbers().of(hop.pool())),
                BoxExitFlows.entered(hop))
            .then(
                load(VOICE, program.id(hop.next())),
                load(VOICE_HOP, program.id(hop)),
                load(VOICE_TRACKED, hop.tracking() != Step.Tracking.NONE));
      }
    }
  }

  private void poll(Pool pool, Set<IngressClassPairs.Pair> starts) {
    // After a rewriting box or a branch, a frame's header does not say what step it is on.
    if (starts.size() > MAX_STARTS || blind.contains(pool)) {
      return;
    }
    List<Action> each = new ArrayList<>();
    starts.stream()
        .sorted(
            Comparator.comparingInt(IngressClassPairs.Pair::old)
                .thenComparingInt(IngressClassPairs.Pair::current))
        .forEach(start -> each.addAll(List.of(start.load(), run(Table.VOICE))));
    Condition home = is(HOME, program.numbers().of(pool));

    List<Action> forward = new ArrayList<>(List.of(load(AGREED.field().all(), 0)));
    forward.addAll(each);
    forward.add(run(Table.VOICE_REPLY));
    out.entry(Table.VOICES, home).then(forward);
    if (replied.contains(pool)) {
      List<Action> back = new ArrayList<>(List.of(run(Table.SWAP), load(AS_REPLY, true)));
      back.addAll(each);
      back.addAll(List.of(load(AS_REPLY, false), run(Table.SWAP)));
      out.entry(Table.VOICE_REPLY, home, set(ENTERED_OUT)).then(back);
    }
  }

  private void merge() {
    out.defaults(Table.VOICES).otherwise(load(AGREED, CONTESTED), load(AGREED_TRACKED, true));
    out.entry(Table.PASS, is(RESULT, UNDECIDED))
        .then(load(VOICE, UNDECIDED), load(VOICE_TRACKED, true));

    Action heard = load(VOICE.field().all(), 0);
    Action tracked = load(AGREED_TRACKED, true);
    Cases cases = out.cases(Table.MERGE);
    cases.when(unset(VOICE)).stop();
    cases.when(unset(AGREED)).then(move(VOICE.field().all(), AGREED.field().all()), heard);
    cases
        .when(either(is(VOICE, UNDECIDED), is(AGREED, UNDECIDED)))
        .then(load(AGREED, UNDECIDED), tracked, heard);
    cases.when(differ(VOICE, AGREED)).then(load(AGREED, CONTESTED), tracked, heard);
    cases.when(set(VOICE_TRACKED)).then(move(VOICE_HOP, AGREED_HOP), tracked, heard);
    cases.otherwise(heard);
  }
}
