package dev.steer.apps.pipeline.classifier;

import static dev.steer.apps.pipeline.dsl.Actions.load;
import static dev.steer.apps.pipeline.dsl.Actions.run;
import static dev.steer.apps.pipeline.dsl.Condition.is;
import static dev.steer.apps.pipeline.dsl.Condition.set;
import static dev.steer.apps.pipeline.spec.Registers.ANSWER;
import static dev.steer.apps.pipeline.spec.Registers.BACK;
import static dev.steer.apps.pipeline.spec.Registers.ENDING;
import static dev.steer.apps.pipeline.spec.Registers.ENTERED_IN;
import static dev.steer.apps.pipeline.spec.Registers.ENTERED_OUT;
import static dev.steer.apps.pipeline.spec.Registers.HOME;
import static dev.steer.apps.pipeline.spec.Registers.HOP;
import static dev.steer.apps.pipeline.spec.Registers.LABEL;
import static dev.steer.apps.pipeline.spec.Registers.NEXT;
import static dev.steer.apps.pipeline.spec.Registers.NO_STEP;
import static dev.steer.apps.pipeline.spec.Registers.ONE_WAY;
import static dev.steer.apps.pipeline.spec.Registers.OPAQUE;
import static dev.steer.apps.pipeline.spec.Registers.OPENER_POOL;
import static dev.steer.apps.pipeline.spec.Registers.POOL;
import static dev.steer.apps.pipeline.spec.Registers.SIDE;
import static dev.steer.apps.pipeline.spec.Registers.STEP;
import static dev.steer.apps.pipeline.spec.Registers.TAP;
import static dev.steer.apps.pipeline.spec.Registers.TARGET;
import static dev.steer.apps.pipeline.spec.Registers.TRACKED;

import dev.steer.apps.deployment.DeploymentIds;
import dev.steer.apps.pipeline.dsl.Condition;
import dev.steer.apps.pipeline.dsl.FlowBuilder;
import dev.steer.apps.pipeline.edge.UntrackedReplyFlows;
import dev.steer.apps.pipeline.middlebox.BranchFlows;
import dev.steer.apps.pipeline.middlebox.BranchGroupFlows;
import dev.steer.apps.pipeline.spec.Registers.Ending;
import dev.steer.apps.pipeline.spec.Table;
import dev.steer.core.flow.Action;
import dev.steer.core.flow.Flow;
import dev.steer.policy.table.Step;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;

/** What each step's number means, and which label stands for it between switches. */
public final class StepFlows {
  private StepFlows() {}

  static List<Flow> flows(PolicyFlows program, List<DeploymentIds.Label> labels) {
    FlowBuilder out = new FlowBuilder();
    program
        .steps()
        .forEach((step, id) -> out.entry(Table.STEP_INFO, is(STEP, id)).then(facts(program, step)));

    for (DeploymentIds.Label label : labels) {
      int id = program.numbers().of(label);
      Condition named = is(LABEL, id);
      Action step = load(STEP, label.stepId());
      if (label.instance() == 0 && label.step() instanceof Step.Hop hop) {
        out.entry(Table.THROUGH, is(STEP, label.stepId()))
            .then(load(LABEL, id), run(Table.CONTEXT_IN));
        out.entry(Table.EXIT_LABEL, named, is(HOME, program.numbers().of(hop.pool())), entered(hop))
            .then(step, run(Table.STEP_INFO), run(Table.EXIT_LABELLED));
      } else {
        out.entry(Table.TO_LABEL, is(STEP, label.stepId()), is(TARGET, label.instance()))
            .then(load(LABEL, id));
        out.entry(Table.FROM_LABEL, named)
            .then(step, load(TARGET, label.instance()), run(Table.STEP_INFO), run(Table.LOCATE));
      }
    }
    BranchFlows.write(out, program);
    BranchGroupFlows.write(out, program);
    UntrackedReplyFlows.types(out, program);
    return out.flows();
  }

  /** What a step or label that has no entry means: nothing. */
  public static List<Flow> defaults() {
    FlowBuilder out = new FlowBuilder();
    out.defaults(Table.STEP_INFO)
        .otherwise(load(HOP.field().all(), 0), load(ENDING.field().all(), 0));
    out.defaults(Table.TO_LABEL).otherwise(load(LABEL, 0));
    return out.flows();
  }

  /** The frame can have gone into its box by this hop's side. */
  public static Condition entered(Step.Hop hop) {
    return set(hop.side() == Step.Side.IN ? ENTERED_IN : ENTERED_OUT);
  }

  private static List<Action> facts(PolicyFlows program, Step step) {
    Optional<Step> reply = step.firstReply();
    List<Action> facts = new ArrayList<>();
    facts.add(load(HOP, step instanceof Step.Hop));
    facts.add(load(TRACKED, step.tracked()));
    facts.add(load(ENDING, ending(step.ending())));
    facts.add(load(ANSWER, reply.map(program::id).orElse(NO_STEP)));
    facts.add(load(OPAQUE, program.opaque(step.ending())));
    facts.add(load(OPENER_POOL, openerPool(program, reply)));
    if (step instanceof Step.Hop hop) {
      facts.add(load(ONE_WAY, hop.tracking() == Step.Tracking.ONE_WAY));
      facts.add(load(TAP, hop.pool().role() == Step.Role.TAP));
      int back =
          reply.stream()
              .flatMap(first -> first.hops().stream())
              .filter(other -> other.pool().equals(hop.pool()))
              .mapToInt(program::id)
              .findFirst()
              .orElse(NO_STEP);
      facts.add(load(POOL, program.numbers().of(hop.pool())));
      facts.add(load(SIDE, hop.side()));
      facts.add(load(NEXT, program.id(hop.next())));
      facts.add(load(BACK, back));
    }
    return facts;
  }

  private static int openerPool(PolicyFlows program, Optional<Step> reply) {
    return reply.stream()
        .flatMap(first -> first.hops().stream())
        .filter(hop -> hop.pool().role() == Step.Role.TERMINAL)
        .mapToInt(hop -> program.numbers().of(hop.pool()))
        .findAny()
        .orElse(0);
  }

  private static Ending ending(Step last) {
    if (last instanceof Step.Open) {
      return Ending.OPEN;
    }
    if (last instanceof Step.Return) {
      return Ending.RETURN;
    }
    return last instanceof Step.Deliver ? Ending.DELIVER : Ending.DROP;
  }
}
