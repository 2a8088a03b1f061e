package dev.steer.apps.pipeline.classifier;

import static dev.steer.apps.pipeline.dsl.Actions.load;
import static dev.steer.apps.pipeline.dsl.Actions.move;
import static dev.steer.apps.pipeline.dsl.Actions.run;
import static dev.steer.apps.pipeline.dsl.Condition.differ;
import static dev.steer.apps.pipeline.dsl.Condition.either;
import static dev.steer.apps.pipeline.dsl.Condition.is;
import static dev.steer.apps.pipeline.dsl.Condition.set;
import static dev.steer.apps.pipeline.spec.Registers.ANSWER;
import static dev.steer.apps.pipeline.spec.Registers.DROP;
import static dev.steer.apps.pipeline.spec.Registers.FENCED;
import static dev.steer.apps.pipeline.spec.Registers.HELD;
import static dev.steer.apps.pipeline.spec.Registers.PAUSED;
import static dev.steer.apps.pipeline.spec.Registers.RESULT;
import static dev.steer.apps.pipeline.spec.Registers.RETIRED;
import static dev.steer.apps.pipeline.spec.Registers.START;
import static dev.steer.apps.pipeline.spec.Registers.START_NEW;
import static dev.steer.apps.pipeline.spec.Registers.START_OLD;
import static dev.steer.apps.pipeline.spec.Registers.STEP;
import static dev.steer.apps.pipeline.spec.Registers.TRACKED;
import static dev.steer.apps.pipeline.spec.Registers.UNDECIDED;
import static dev.steer.apps.pipeline.spec.Registers.VIEW;
import static dev.steer.apps.pipeline.spec.Registers.VOICE;
import static dev.steer.apps.pipeline.spec.Registers.VOICE_TRACKED;
import static dev.steer.apps.pipeline.spec.Registers.WAS;
import static dev.steer.apps.pipeline.spec.Registers.WILL;
import static dev.steer.apps.pipeline.spec.Registers.YIELDS;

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
  private static final Action OLD = run(Table.VIEW_OLD);
  private static final Action NEW = run(Table.VIEW_NEW);
  private static final Action MERGE = run(Table.MERGE);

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
    versions.view(Table.VIEW_NEW, START_NEW, true, WILL);
    Deployment.Rollout rollout = deployment.rollout();
    Deployment.Kept kept = deployment.kept();
    if (kept != null) {
      versions.keep(kept, rollout);
    } else if (rollout != null && deployment.oldTable() != null) {
      versions.change(rollout);
    } else {
      versions.decide(NEW, move(WILL, STEP));
      out.cases(Table.VOICE).otherwise(NEW, run(Table.PASS), MERGE);
    }
    return out.flows();
  }

  private void change(Deployment.Rollout rollout) {
    UpdatePlan plan = rollout.plan();
    Phase phase = rollout.phase();
    boolean releasing = phase == Phase.RELEASE;
    boolean keeping = rollout.keepSeconds() > 0;
    compare(releasing ? Set.of() : plan.fenced());
    // A release has no fence: the old record keeps a connection out until its frames have left.
    handOver(releasing || keeping ? plan.safeHandovers() : plan.handovers(), plan);

    if (phase == Phase.STAGE) {
      decide(OLD, move(WAS, STEP));
    } else if (phase.beforeAdmission()) {
      // The old view comes last, so that the frame counts for its old policy.
      decide(NEW, OLD, move(WAS, STEP), run(Table.FENCE), run(Table.PAUSE));
      Cases pause = out.cases(Table.PAUSE);
      pause.when(set(FENCED)).then(load(STEP, PAUSED));
      pause.when(is(WILL, UNDECIDED)).then(load(STEP, UNDECIDED));
    } else {
      decide(NEW, move(WILL, STEP));
    }

    if (phase == Phase.STAGE || phase == Phase.FENCE) {
      out.cases(Table.VOICE_VERSIONS).when().then(hear(WILL, WAS));
    } else {
      preferNew(releasing || keeping, releasing);
    }

    if (phase != Phase.STAGE && !keeping) {
      plan.changes().stream()
          .flatMap(change -> change.from().replies().stream())
          .distinct()
          .forEach(
              reply ->
                  out.entry(Table.RETIRING, is(ANSWER, program.id(reply)))
                      .then(load(RETIRED, true)));
    }
  }

  /** A connection with a record from before the change follows the version that it began under. */
  private void keep(Deployment.Kept kept, Deployment.@Nullable Rollout rollout) {
    boolean admitting =
        rollout != null && rollout.phase() == Phase.ADMIT && rollout.changesTraffic();
    compare(admitting ? Objects.requireNonNull(rollout).plan().fenced() : Set.of());
    handOver(kept.plan().safeHandovers(), kept.plan());
    preferNew(true, !admitting);

    List<Action> fresh = deciding(NEW, move(WILL, STEP));
    Cases decide = out.cases(Table.DECIDE);
    decide.when(is(HELD.step(), DROP)).then(fresh);
    decide
        .when(is(HELD.age(), Age.STALE))
        .then(OLD, move(WAS, STEP), run(Table.STEP_INFO), run(Table.KEPT));
    decide.when().then(fresh);
    Cases cases = out.cases(Table.KEPT);
    cases
        .when(either(set(TRACKED), is(STEP, UNDECIDED)))
        .then(load(HELD.generation(), deployment.generations().edge().lingering()));
    cases.when().then(fresh);
  }

  private void decide(Action... actions) {
    out.cases(Table.DECIDE).when().then(deciding(actions));
  }

  private List<Action> deciding(Action... actions) {
    List<Action> all = new ArrayList<>(List.of(actions));
    if (program.tracksAnything()) {
      all.add(load(HELD.generation(), deployment.generations().edge().current()));
    }
    return all;
  }

  private void view(Table table, Slice start, boolean current, Slice result) {
    out.cases(table)
        .otherwise(
            move(start, START), load(VIEW, current), run(Table.CLASSIFY), move(RESULT, result));
  }

  private void compare(Set<StepPair> fenced) {
    view(Table.VIEW_OLD, START_OLD, false, WAS);
    out.cases(Table.VOICE).otherwise(OLD, NEW, run(Table.FENCE), run(Table.VOICE_VERSIONS));
    for (StepPair pair : fenced) {
      out.entry(Table.FENCE, is(WAS, program.id(pair.from())), is(WILL, program.id(pair.to())))
          .then(load(FENCED, true));
    }
    out.defaults(Table.FENCE).otherwise(load(FENCED, false));
  }

  /** One voice for a start: that of the last of the steps that crosses the pool. */
  private static List<Action> hear(Slice... steps) {
    List<Action> actions = new ArrayList<>();
    for (Slice step : steps) {
      actions.addAll(List.of(move(step, RESULT), run(Table.PASS)));
    }
    actions.add(MERGE);
    return actions;
  }

  /**
   * A start's voice is the new version's, or else the old one's unless a fence has emptied that.
   *
   * @param trackedRemain whether old tracked connections go on, and so have a voice of their own
   * @param untrackedGone whether the old version's other frames have all left
   */
  private void preferNew(boolean trackedRemain, boolean untrackedGone) {
    List<Action> both = new ArrayList<>(List.of(move(WAS, RESULT), run(Table.PASS)));
    both.add(run(Table.VOICE_OLD));
    both.addAll(hear(WILL));
    Cases cases = out.cases(Table.VOICE_VERSIONS);
    cases.when(set(FENCED)).then(hear(WILL));
    cases.when().then(both);
    Cases old = out.cases(Table.VOICE_OLD);
    if (trackedRemain) {
      old.when(set(VOICE_TRACKED)).then(MERGE);
    }
    if (untrackedGone) {
      old.otherwise(load(VOICE.field().all(), 0));
    }
  }

  /** A pair that another start could use to redirect a frame is open only to the frame's sender. */
  private void handOver(Set<StepPair> pairs, UpdatePlan plan) {
    Action yields = load(YIELDS, true);
    for (StepPair pair : pairs) {
      StepPair back = new StepPair(pair.to(), pair.from());
      boolean contested =
          ((Step.Hop) pair.from()).side() == Step.Side.IN
              && (plan.contestedHandovers().contains(pair)
                  || plan.contestedHandovers().contains(back));
      for (StepPair way : List.of(pair, back)) {
        out.entry(
                Table.HANDOVER,
                is(HELD.step(), program.id(way.from())),
                is(STEP, program.id(way.to())))
            .then(contested ? run(Table.SAME_SENDER) : yields);
      }
    }
    if (!plan.contestedHandovers().isEmpty()) {
      Cases sender = out.cases(Table.SAME_SENDER);
      sender.when(differ(CtLabelLayout.OPENER, Field.ETH_SRC.all())).stop();
      sender.otherwise(yields);
    }
  }
}
