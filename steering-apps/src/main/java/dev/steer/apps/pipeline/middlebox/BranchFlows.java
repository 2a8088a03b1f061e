package dev.steer.apps.pipeline.middlebox;

import static dev.steer.apps.pipeline.dsl.Actions.load;
import static dev.steer.apps.pipeline.dsl.Actions.run;
import static dev.steer.apps.pipeline.dsl.Actions.sequence;
import static dev.steer.apps.pipeline.dsl.Condition.ICMP_ERROR;
import static dev.steer.apps.pipeline.dsl.Condition.IP;
import static dev.steer.apps.pipeline.dsl.Condition.IPV4;
import static dev.steer.apps.pipeline.dsl.Condition.IPV6;
import static dev.steer.apps.pipeline.dsl.Condition.UNWRITABLE;
import static dev.steer.apps.pipeline.dsl.Condition.all;
import static dev.steer.apps.pipeline.dsl.Condition.is;
import static dev.steer.apps.pipeline.dsl.Condition.set;
import static dev.steer.apps.pipeline.dsl.Condition.unset;
import static dev.steer.apps.pipeline.spec.Registers.BOX_MARKS;
import static dev.steer.apps.pipeline.spec.Registers.INSTANCE_ID;
import static dev.steer.apps.pipeline.spec.Registers.STEP;

import dev.steer.apps.pipeline.dsl.Condition;
import dev.steer.apps.pipeline.dsl.FlowBuilder;
import dev.steer.apps.pipeline.input.PolicyProgram;
import dev.steer.apps.pipeline.spec.DropReason;
import dev.steer.apps.pipeline.spec.Table;
import dev.steer.core.flow.Action;
import dev.steer.core.flow.Field;
import dev.steer.core.flow.Slice;
import dev.steer.policy.table.Step;
import java.util.ArrayList;
import java.util.List;
import java.util.function.BiConsumer;

/**
 * Takes the branch for the context that a box gave a frame. The context stays in the frame until
 * here, since no register outlasts conntrack. {@link TagFlows} adds the branches of FlowTags boxes.
 */
public final class BranchFlows {
  private static final Slice DSCP = Field.IP_DSCP.all();

  /** Linux gives its own ICMP errors this DSCP. */
  private static final int NETWORK_CONTROL = 48;

  private BranchFlows() {}

  public static void write(FlowBuilder out, PolicyProgram program) {
    if (program.steps().keySet().stream().noneMatch(Step.Fork.class::isInstance)) {
      return;
    }
    // Only a box can report a context.
    out.cases(Table.TAKE_BRANCH).when(unset(INSTANCE_ID)).drop(DropReason.CONTEXT);
    out.miss(Table.TAKE_BRANCH).drop(DropReason.CONTEXT);
    out.entry(Table.CLEAR_DSCP, set(BOX_MARKS), IP).then(load(DSCP, 0));
    out.entry(Table.CLEAR_ORIGIN_NUMBER, IPV4).then(load(DSCP, 0));
    out.entry(Table.CLEAR_ORIGIN_NUMBER, IPV6).then(load(Field.IPV6_LABEL.all(), 0));
    program
        .steps()
        .forEach(
            (step, id) -> {
              if (step instanceof Step.Fork fork) {
                out.entry(Table.START_STEP, is(STEP, id)).then(run(Table.TAKE_BRANCH));
                out.entry(Table.SKIP_HOP, is(STEP, id)).then(onward(program, fork, fork.plain()));
                if (fork.plain().carriesSender()) {
                  out.exception(Table.SKIP_HOP, is(STEP, id), UNWRITABLE).drop(DropReason.LABEL);
                }
                marks(out, program, fork, is(STEP, id));
              }
            });
  }

  private static void marks(
      FlowBuilder out, PolicyProgram program, Step.Fork fork, Condition here) {
    BiConsumer<Condition, Step> branch =
        (mark, next) -> {
          List<Action> actions = new ArrayList<>(List.of(run(Table.RESTORE_DSCP)));
          actions.addAll(onward(program, fork, next));
          out.entry(Table.TAKE_BRANCH, here, mark).then(actions);
        };
    fork.marks()
        .forEach(
            (dscp, context) -> {
              Step next = fork.branches().get(context);
              if (next != null) {
                branch.accept(all(IP, is(DSCP, dscp)), next);
              }
            });
    if (fork.tagField() == null) {
      branch.accept(all(IP, is(DSCP, 0)), fork.plain());
      if (!fork.marks().containsKey(NETWORK_CONTROL)) {
        branch.accept(all(ICMP_ERROR, is(DSCP, NETWORK_CONTROL)), fork.plain());
      }
    }
  }

  /** No host may be given a sender's number, and no box a host's own value in place of one. */
  private static List<Action> onward(PolicyProgram program, Step.Fork fork, Step next) {
    List<Action> actions =
        fork.carriesSender() == next.carriesSender()
            ? List.of()
            : List.of(run(Table.CLEAR_ORIGIN_NUMBER));
    return sequence(actions, load(STEP, program.id(next)), run(Table.START_STEP));
  }
}
