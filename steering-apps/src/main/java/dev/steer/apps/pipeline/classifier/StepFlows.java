package dev.steer.apps.pipeline.classifier;

import static dev.steer.apps.pipeline.dsl.Actions.load;
import static dev.steer.apps.pipeline.dsl.Condition.is;
import static dev.steer.apps.pipeline.spec.Registers.ENDING;
import static dev.steer.apps.pipeline.spec.Registers.IS_HOP;
import static dev.steer.apps.pipeline.spec.Registers.IS_TAP;
import static dev.steer.apps.pipeline.spec.Registers.NEXT_STEP;
import static dev.steer.apps.pipeline.spec.Registers.NO_STEP;
import static dev.steer.apps.pipeline.spec.Registers.ONE_WAY;
import static dev.steer.apps.pipeline.spec.Registers.OPENER_POOL;
import static dev.steer.apps.pipeline.spec.Registers.POLICY_HIDDEN;
import static dev.steer.apps.pipeline.spec.Registers.POOL;
import static dev.steer.apps.pipeline.spec.Registers.REPLY_HOP;
import static dev.steer.apps.pipeline.spec.Registers.REPLY_STEP;
import static dev.steer.apps.pipeline.spec.Registers.SIDE;
import static dev.steer.apps.pipeline.spec.Registers.STEP;
import static dev.steer.apps.pipeline.spec.Registers.TRACKED;

import dev.steer.apps.pipeline.dsl.FlowBuilder;
import dev.steer.apps.pipeline.input.PolicyProgram;
import dev.steer.apps.pipeline.spec.Registers.Ending;
import dev.steer.apps.pipeline.spec.Table;
import dev.steer.core.flow.Action;
import dev.steer.policy.table.Step;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;

/** What each step's number means. */
public final class StepFlows {
  private StepFlows() {}

  public static void write(FlowBuilder out, PolicyProgram program) {
    program.steps().forEach((step, id) -> define(out, id).then(facts(program, step)));
  }

  /** Starts the flow that loads the facts about a step. */
  public static FlowBuilder.Row define(FlowBuilder out, int step) {
    return out.entry(Table.LOAD_STEP, is(STEP, step));
  }

  /** An unknown step has no hop, and ends in a drop. */
  public static void misses(FlowBuilder out) {
    out.defaults(Table.LOAD_STEP)
        .otherwise(load(IS_HOP.field().all(), 0), load(ENDING.field().all(), 0));
  }

  private static List<Action> facts(PolicyProgram program, Step step) {
    Optional<Step> reply = step.firstReply();
    List<Action> facts = new ArrayList<>();
    facts.add(load(IS_HOP, step instanceof Step.Hop));
    facts.add(load(TRACKED, step.tracked()));
    facts.add(load(ENDING, ending(step.ending())));
    facts.add(load(REPLY_STEP, reply.map(program::id).orElse(NO_STEP)));
    facts.add(load(POLICY_HIDDEN, program.opaque(step.ending())));
    facts.add(load(OPENER_POOL, openerPool(program, reply)));
    if (step instanceof Step.Hop hop) {
      facts.add(load(ONE_WAY, hop.tracking() == Step.Tracking.ONE_WAY));
      facts.add(load(IS_TAP, hop.pool().role() == Step.Role.TAP));
      int back =
          reply.stream()
              .flatMap(first -> first.hops().stream())
              .filter(other -> other.pool().equals(hop.pool()))
              .mapToInt(program::id)
              .findFirst()
              .orElse(NO_STEP);
      facts.add(load(POOL, program.numbers().of(hop.pool())));
      facts.add(load(SIDE, hop.side()));
      facts.add(load(NEXT_STEP, program.id(hop.next())));
      facts.add(load(REPLY_HOP, back));
    }
    return facts;
  }

  private static int openerPool(PolicyProgram program, Optional<Step> reply) {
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
