package dev.steer.apps.telemetry;

import static dev.steer.apps.pipeline.spec.Registers.INSTANCE_ID;
import static dev.steer.apps.pipeline.spec.Registers.POOL;
import static dev.steer.apps.pipeline.spec.Registers.STEP;

import dev.steer.apps.pipeline.input.PolicyProgram;
import dev.steer.apps.pipeline.input.Snapshot;
import dev.steer.apps.pipeline.spec.Cookies;
import dev.steer.apps.pipeline.spec.Registers;
import dev.steer.apps.pipeline.spec.Table;
import dev.steer.core.flow.Action;
import dev.steer.core.flow.Field;
import dev.steer.core.flow.Flow;
import dev.steer.core.flow.Match;
import dev.steer.core.flow.Slice;
import dev.steer.policy.table.Rule;
import dev.steer.policy.table.Step;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** Gathers the policies whose traffic depends on some flows. It errs toward naming too many. */
public final class AffectedPolicies {
  private final Snapshot snapshot;
  private final PolicyProgram program;
  private final Set<Long> cookies = new HashSet<>();
  private final Set<Match> conjunctions = new HashSet<>();
  private final Set<Integer> steps = new HashSet<>();
  private final Set<Integer> pools = new HashSet<>();
  private boolean shared;

  public AffectedPolicies(Snapshot snapshot) {
    this.snapshot = snapshot;
    this.program = snapshot.program();
  }

  /** Adds one of steer's flows that is missing or changed. */
  public void addOwn(Flow flow) {
    if (flow.table() == Table.CLASSIFY.id() || flow.table() == Table.COUNT_POLICY.id()) {
      cookies.add(flow.cookie());
      for (Action action : flow.actions()) {
        if (action instanceof Action.Conjunction part) {
          conjunctions.add(Match.ANY.with(Field.CONJ_ID, Integer.toUnsignedLong(part.id())));
        }
      }
    } else if (flow.table() != Flow.LAST_TABLE) {
      addByRegisters(flow.match());
    }
  }

  /** Adds a flow that is not steer's, and may take frames from those beneath it. */
  public void addForeign(int table, int priority, @Nullable Match match) {
    if (match == null || table != Table.CLASSIFY.id()) {
      if (table < Table.values().length) {
        addByRegisters(Objects.requireNonNullElse(match, Match.ANY));
      }
      return;
    }
    program.classifierFlows().stream()
        .filter(
            own ->
                own.table() == table && own.priority() <= priority && overlap(own.match(), match))
        .forEach(this::addOwn);
  }

  /** Whether any of the flows serves all policies alike. */
  public boolean shared() {
    return shared;
  }

  /** The policies that the other flows serve, by name. */
  public List<String> policies() {
    // Policies share the flows of clauses, and only a conjunction's last flow is one policy's own.
    program.classifierFlows().stream()
        .filter(flow -> conjunctions.contains(flow.match()))
        .forEach(this::addOwn);
    Map<Step, Boolean> known = new HashMap<>();
    return snapshot.deployment().tables().stream()
        .flatMap(table -> table.rules().stream())
        .filter(rule -> named(rule) || known.computeIfAbsent(rule.step(), this::affected))
        .map(Rule::policy)
        .distinct()
        .sorted()
        .toList();
  }

  private void addByRegisters(Match match) {
    int step = exact(match, STEP);
    int target = exact(match, INSTANCE_ID);
    int pool =
        snapshot.boxes().stream()
            .filter(box -> box.id() == target)
            .map(box -> program.numbers().of(box.pool()))
            .findAny()
            .orElse(exact(match, POOL));
    if (step > Registers.PATH_NEXT) {
      steps.add(step);
    } else if (pool != 0) {
      pools.add(pool);
    } else {
      shared = true;
    }
  }

  private boolean named(Rule rule) {
    long tag = Cookies.tag(rule.policy());
    return cookies.contains(Cookies.rule(tag)) || cookies.contains(Cookies.policy(tag));
  }

  private boolean affected(Step step) {
    return steps.contains(program.id(step))
        || step instanceof Step.Hop hop && pools.contains(program.numbers().of(hop.pool()))
        || step instanceof Step.Open open && affected(open.reply())
        || step.successors().stream().anyMatch(this::affected);
  }

  /** The value that a match requires of a register's slice, or 0 if it requires none. */
  private static int exact(Match match, Slice slice) {
    long ones = (1L << slice.bits()) - 1;
    return match.terms().stream()
        .filter(
            term ->
                term.field() == slice.field() && (term.maskLo() >>> slice.offset() & ones) == ones)
        .mapToInt(term -> (int) (term.lo() >>> slice.offset() & ones))
        .sum();
  }

  private static boolean overlap(Match a, Match b) {
    for (Match.Term x : a.terms()) {
      for (Match.Term y : b.terms()) {
        long differing =
            (x.hi() ^ y.hi()) & x.maskHi() & y.maskHi()
                | (x.lo() ^ y.lo()) & x.maskLo() & y.maskLo();
        if (x.field() == y.field() && differing != 0) {
          return false;
        }
      }
    }
    return true;
  }
}
