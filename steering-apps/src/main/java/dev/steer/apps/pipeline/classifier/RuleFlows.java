package dev.steer.apps.pipeline.classifier;

import static dev.steer.apps.pipeline.dsl.Actions.load;
import static dev.steer.apps.pipeline.spec.Registers.CLASS_IS_BOX;
import static dev.steer.apps.pipeline.spec.Registers.INGRESS_CLASS;
import static dev.steer.apps.pipeline.spec.Registers.POLICY;
import static dev.steer.apps.pipeline.spec.Registers.RULE_STEP;
import static dev.steer.apps.pipeline.spec.Registers.UNDECIDED;

import com.google.common.hash.Hasher;
import com.google.common.hash.Hashing;
import dev.steer.apps.deployment.DeploymentIds;
import dev.steer.apps.pipeline.counters.CounterFlows;
import dev.steer.apps.pipeline.input.IngressClassPairs;
import dev.steer.apps.pipeline.spec.Cookies;
import dev.steer.apps.pipeline.spec.Registers;
import dev.steer.apps.pipeline.spec.Table;
import dev.steer.core.flow.Action;
import dev.steer.core.flow.Field;
import dev.steer.core.flow.Flow;
import dev.steer.core.flow.Match;
import dev.steer.policy.headerspace.Cube;
import dev.steer.policy.headerspace.MaskedValue;
import dev.steer.policy.headerspace.MatchPattern;
import dev.steer.policy.model.Prefix.Family;
import dev.steer.policy.table.FragmentGuard;
import dev.steer.policy.table.IngressClass;
import dev.steer.policy.table.Rule;
import dev.steer.policy.table.Step;
import java.util.ArrayList;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Consumer;
import java.util.function.ToIntBiFunction;
import org.jspecify.annotations.Nullable;

/** Writes the flows that each rule and guard asks for, whatever the others do. */
final class RuleFlows {
  static final int TABLE = Table.CLASSIFY.id();

  private static final long DEFAULT = Cookies.tag("");

  /** All that the clauses of a conjunction depend on. */
  record Conjunction(long tag, int level, @Nullable Set<IngressClass> from, MatchPattern pattern) {}

  private final Map<Step, Integer> steps;
  private final Map<Step, Integer> met = new IdentityHashMap<>();
  private final DeploymentIds numbers;
  private final ToIntBiFunction<Conjunction, Integer> ids;
  private final Consumer<Flow> out;

  /** {@code ids} numbers a conjunction, given the number that it would like. */
  RuleFlows(
      Map<Step, Integer> steps,
      DeploymentIds numbers,
      ToIntBiFunction<Conjunction, Integer> ids,
      Consumer<Flow> out) {
    this.steps = steps;
    this.numbers = numbers;
    this.ids = ids;
    this.out = out;
  }

  void otherwise(Step step) {
    out.accept(result(0, Match.ANY, id(step), DEFAULT));
    out.accept(CounterFlows.policy(DEFAULT));
  }

  void rule(Rule rule) {
    long tag = Cookies.tag(rule.policy());
    out.accept(CounterFlows.policy(tag));
    for (MatchPattern pattern : rule.patterns()) {
      write(pattern, rule.ingressClasses(), rule.level(), id(rule.step()), tag);
    }
  }

  void guard(FragmentGuard guard) {
    write(guard.pattern(), guard.ingressClasses(), guard.level(), UNDECIDED, DEFAULT);
  }

  private int id(Step step) {
    return met.computeIfAbsent(step, key -> steps.getOrDefault(key, Registers.DROP));
  }

  private void write(
      MatchPattern pattern, @Nullable Set<IngressClass> from, int level, int step, long tag) {
    List<List<Match>> clauses = new ArrayList<>();
    for (List<Cube> clause : pattern.clauses()) {
      List<Match> matches = new ArrayList<>();
      for (Cube cube : clause) {
        Match header = match(cube);
        if (step == UNDECIDED || !cube.appliesToFragments()) {
          header = header.with(Field.IP_FRAG, step == UNDECIDED ? 1 : 0, 1);
        }
        matches.addAll(clauses.isEmpty() ? starting(header, from) : List.of(header));
      }
      clauses.add(matches);
    }
    if (clauses.size() == 1) {
      List<Action> actions = outcome(step, tag);
      clauses
          .get(0)
          .forEach(match -> out.accept(new Flow(TABLE, level, match, actions, Cookies.rule(tag))));
      return;
    }
    Hasher wish = Hashing.murmur3_32_fixed().newHasher().putLong(tag).putInt(level);
    clauses.forEach(clause -> wish.putInt(clause.hashCode()));
    int id = ids.applyAsInt(new Conjunction(tag, level, from, pattern), wish.hash().asInt());
    for (int clause = 0; clause < clauses.size(); clause++) {
      List<Action> part = List.of(new Action.Conjunction(id, clause, clauses.size()));
      for (Match match : clauses.get(clause)) {
        out.accept(new Flow(TABLE, level, match, part, Cookies.rule(tag)));
      }
    }
    out.accept(result(level, Match.ANY.with(Field.CONJ_ID, Integer.toUnsignedLong(id)), step, tag));
  }

  private static Flow result(int level, Match match, int step, long tag) {
    return new Flow(TABLE, level, match, outcome(step, tag), Cookies.rule(tag));
  }

  private static List<Action> outcome(int step, long tag) {
    return List.of(load(RULE_STEP, step), load(POLICY, tag));
  }

  private List<Match> starting(Match match, @Nullable Set<IngressClass> starts) {
    if (starts == null) {
      return List.of(match.with(CLASS_IS_BOX, 0));
    }
    return starts.stream()
        .map(start -> IngressClassPairs.id(start, numbers))
        .sorted()
        .map(start -> match.with(INGRESS_CLASS, start))
        .toList();
  }

  private static Match match(Cube cube) {
    Family family = cube.family();
    Match match = Match.ANY.with(Field.ETH_TYPE, family == Family.IPV4 ? 0x0800 : 0x86dd);
    for (MaskedValue test : cube.tests()) {
      Field field = Field.valueOf(test.field().oxmField(family, cube.proto()));
      match = match.with(field, test.hi(), test.lo(), test.maskHi(), test.maskLo());
    }
    return match;
  }
}
