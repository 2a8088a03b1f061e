package dev.steer.apps.pipeline.classifier;

import static dev.steer.apps.pipeline.dsl.Actions.load;
import static dev.steer.apps.pipeline.dsl.Actions.move;
import static dev.steer.apps.pipeline.dsl.Actions.run;
import static dev.steer.apps.pipeline.dsl.Condition.differ;
import static dev.steer.apps.pipeline.dsl.Condition.either;
import static dev.steer.apps.pipeline.dsl.Condition.is;
import static dev.steer.apps.pipeline.dsl.Condition.set;
import static dev.steer.apps.pipeline.spec.Registers.CANDIDATE;
import static dev.steer.apps.pipeline.spec.Registers.CANDIDATE_TRACKED;
import static dev.steer.apps.pipeline.spec.Registers.DROP;
import static dev.steer.apps.pipeline.spec.Registers.FENCED;
import static dev.steer.apps.pipeline.spec.Registers.INGRESS_CLASS;
import static dev.steer.apps.pipeline.spec.Registers.MAY_REPLACE;
import static dev.steer.apps.pipeline.spec.Registers.NEW_CLASS;
import static dev.steer.apps.pipeline.spec.Registers.NEW_STEP;
import static dev.steer.apps.pipeline.spec.Registers.OLD_CLASS;
import static dev.steer.apps.pipeline.spec.Registers.OLD_STEP;
import static dev.steer.apps.pipeline.spec.Registers.PAUSED;
import static dev.steer.apps.pipeline.spec.Registers.REPLY_RETIRED;
import static dev.steer.apps.pipeline.spec.Registers.REPLY_STEP;
import static dev.steer.apps.pipeline.spec.Registers.RULE_STEP;
import static dev.steer.apps.pipeline.spec.Registers.STEP;
import static dev.steer.apps.pipeline.spec.Registers.THIS_WAY;
import static dev.steer.apps.pipeline.spec.Registers.TRACKED;
import static dev.steer.apps.pipeline.spec.Registers.UNDECIDED;
import static dev.steer.apps.pipeline.spec.Registers.USE_NEW_RULES;

import dev.steer.apps.deployment.Deployment;
import dev.steer.apps.deployment.Phase;
import dev.steer.apps.pipeline.conntrack.CtLabelLayout;
import dev.steer.apps.pipeline.dsl.FlowBuilder;
import dev.steer.apps.pipeline.dsl.FlowBuilder.Cases;
import dev.steer.apps.pipeline.input.PolicyProgram;
import dev.steer.apps.pipeline.spec.Registers.Age;
import dev.steer.apps.pipeline.spec.Table;
import dev.steer.core.flow.Action;
import dev.steer.core.flow.Field;
import dev.steer.core.flow.Flow;
import dev.steer.core.flow.Slice;
import dev.steer.policy.table.Step;
import dev.steer.policy.update.StepPair;
import dev.steer.policy.update.UpdatePlan;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** The few flows that say which version counts where, and so carry a change from stage to stage. */
public final class VersionSelectionFlows {
  private static final Action OLD = run(Table.CLASSIFY_OLD_VERSION);
  private static final Action NEW = run(Table.CLASSIFY_NEW_VERSION);
  private static final Action MERGE = run(Table.MERGE_CANDIDATES);

  private final FlowBuilder out;
  private final Deployment deployment;
  private final PolicyProgram program;

  private VersionSelectionFlows(FlowBuilder out, Deployment deployment, PolicyProgram program) {
    this.out = out;
    this.deployment = deployment;
    this.program = program;
  }

  public static List<Flow> flows(Deployment deployment, PolicyProgram program) {
    FlowBuilder out = new FlowBuilder();
    VersionSelectionFlows versions = new VersionSelectionFlows(out, deployment, program);
    versions.view(Table.CLASSIFY_NEW_VERSION, NEW_CLASS, true, NEW_STEP);
    Deployment.Rollout rollout = deployment.rollout();
    Deployment.Kept kept = deployment.kept();
    if (kept != null) {
      versions.keep(kept, rollout);
    } else if (rollout != null && deployment.oldTable() != null) {
      versions.change(rollout);
    } else {
      versions.decide(NEW, move(NEW_STEP, STEP));
      out.cases(Table.RECLASSIFY_ONE_CLASS).otherwise(NEW, run(Table.STEP_AFTER_POOL), MERGE);
    }
    return out.flows();
  }

  private void change(Deployment.Rollout rollout) {
    UpdatePlan plan = rollout.plan();
    Phase phase = rollout.phase();
    boolean releasing = phase == Phase.RELEASE;
    boolean keeping = rollout.keepSeconds() > 0;
    compare(releasing ? Set.of() : plan.fenced());
    // A release has no fence: the old entry keeps a connection out until its frames have left.
    handOver(releasing || keeping ? plan.safeHandovers() : plan.handovers(), plan);

    if (phase == Phase.STAGE) {
      decide(OLD, move(OLD_STEP, STEP));
    } else if (phase.beforeAdmission()) {
      // The old view comes last, so that the frame counts for its old policy.
      decide(NEW, OLD, move(OLD_STEP, STEP), run(Table.CHECK_FENCED), run(Table.PAUSE_IF_FENCED));
      Cases pause = out.cases(Table.PAUSE_IF_FENCED);
      pause.when(set(FENCED)).then(load(STEP, PAUSED));
      pause.when(is(NEW_STEP, UNDECIDED)).then(load(STEP, UNDECIDED));
    } else {
      decide(NEW, move(NEW_STEP, STEP));
    }

    if (phase == Phase.STAGE || phase == Phase.FENCE) {
      out.cases(Table.CANDIDATE_VERSIONS).when().then(candidate(NEW_STEP, OLD_STEP));
    } else {
      preferNew(releasing || keeping, releasing);
    }

    if (phase != Phase.STAGE && !keeping) {
      plan.changes().stream()
          .flatMap(change -> change.from().replies().stream())
          .distinct()
          .forEach(
              reply ->
                  out.entry(Table.CHECK_REPLY_RETIRED, is(REPLY_STEP, program.id(reply)))
                      .then(load(REPLY_RETIRED, true)));
    }
  }

  /** A connection with an entry from before the change follows the version that it began under. */
  private void keep(Deployment.Kept kept, Deployment.@Nullable Rollout rollout) {
    boolean admitting =
        rollout != null && rollout.phase() == Phase.ADMIT && rollout.changesTraffic();
    compare(admitting ? Objects.requireNonNull(rollout).plan().fenced() : Set.of());
    handOver(kept.plan().safeHandovers(), kept.plan());
    preferNew(true, !admitting);

    List<Action> fresh = deciding(NEW, move(NEW_STEP, STEP));
    Cases decide = out.cases(Table.SELECT_VERSION);
    decide.when(is(THIS_WAY.step(), DROP)).then(fresh);
    decide
        .when(is(THIS_WAY.age(), Age.STALE))
        .then(OLD, move(OLD_STEP, STEP), run(Table.LOAD_STEP), run(Table.KEEP_OLD_VERSION));
    decide.when().then(fresh);
    Cases cases = out.cases(Table.KEEP_OLD_VERSION);
    cases
        .when(either(set(TRACKED), is(STEP, UNDECIDED)))
        .then(load(THIS_WAY.generation(), deployment.generations().edge().lingering()));
    cases.when().then(fresh);
  }

  private void decide(Action... actions) {
    out.cases(Table.SELECT_VERSION).when().then(deciding(actions));
  }

  private List<Action> deciding(Action... actions) {
    List<Action> all = new ArrayList<>(List.of(actions));
    if (program.tracksAnything()) {
      all.add(load(THIS_WAY.generation(), deployment.generations().edge().current()));
    }
    return all;
  }

  private void view(Table table, Slice start, boolean current, Slice result) {
    out.cases(table)
        .otherwise(
            move(start, INGRESS_CLASS),
            load(USE_NEW_RULES, current),
            run(Table.CLASSIFY),
            move(RULE_STEP, result));
  }

  private void compare(Set<StepPair> fenced) {
    view(Table.CLASSIFY_OLD_VERSION, OLD_CLASS, false, OLD_STEP);
    out.cases(Table.RECLASSIFY_ONE_CLASS)
        .otherwise(OLD, NEW, run(Table.CHECK_FENCED), run(Table.CANDIDATE_VERSIONS));
    for (StepPair pair : fenced) {
      out.entry(
              Table.CHECK_FENCED,
              is(OLD_STEP, program.id(pair.from())),
              is(NEW_STEP, program.id(pair.to())))
          .then(load(FENCED, true));
    }
    out.defaults(Table.CHECK_FENCED).otherwise(load(FENCED, false));
  }

  /** One candidate for an ingress class: that of the last of the steps that crosses the pool. */
  private static List<Action> candidate(Slice... steps) {
    List<Action> actions = new ArrayList<>();
    for (Slice step : steps) {
      actions.addAll(List.of(move(step, RULE_STEP), run(Table.STEP_AFTER_POOL)));
    }
    actions.add(MERGE);
    return actions;
  }

  /**
   * A class's candidate is the new version's, or else the old one's unless a fence has emptied
   * that.
   *
   * @param trackedRemain whether old tracked connections go on, and so have a candidate of their
   *     own
   * @param untrackedGone whether the old version's other frames have all left
   */
  private void preferNew(boolean trackedRemain, boolean untrackedGone) {
    List<Action> both =
        new ArrayList<>(List.of(move(OLD_STEP, RULE_STEP), run(Table.STEP_AFTER_POOL)));
    both.add(run(Table.OLD_CANDIDATE));
    both.addAll(candidate(NEW_STEP));
    Cases cases = out.cases(Table.CANDIDATE_VERSIONS);
    cases.when(set(FENCED)).then(candidate(NEW_STEP));
    cases.when().then(both);
    Cases old = out.cases(Table.OLD_CANDIDATE);
    if (trackedRemain) {
      old.when(set(CANDIDATE_TRACKED)).then(MERGE);
    }
    if (untrackedGone) {
      old.otherwise(load(CANDIDATE.field().all(), 0));
    }
  }

  /**
   * A pair that another ingress class could use to redirect a frame is open only to the frame's
   * sender.
   */
  private void handOver(Set<StepPair> pairs, UpdatePlan plan) {
    Action yields = load(MAY_REPLACE, true);
    for (StepPair pair : pairs) {
      StepPair back = new StepPair(pair.to(), pair.from());
      boolean contested =
          ((Step.Hop) pair.from()).side() == Step.Side.IN
              && (plan.contestedHandovers().contains(pair)
                  || plan.contestedHandovers().contains(back));
      for (StepPair way : List.of(pair, back)) {
        out.entry(
                Table.MAY_REPLACE_STEP,
                is(THIS_WAY.step(), program.id(way.from())),
                is(STEP, program.id(way.to())))
            .then(contested ? run(Table.CHECK_SAME_OPENER) : yields);
      }
    }
    if (!plan.contestedHandovers().isEmpty()) {
      Cases sender = out.cases(Table.CHECK_SAME_OPENER);
      sender.when(differ(CtLabelLayout.OPENER, Field.ETH_SRC.all())).stop();
      sender.otherwise(yields);
    }
  }
}
