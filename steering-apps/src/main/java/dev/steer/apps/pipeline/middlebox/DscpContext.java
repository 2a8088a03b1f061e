package dev.steer.apps.pipeline.middlebox;

import static dev.steer.apps.pipeline.dsl.Actions.load;
import static dev.steer.apps.pipeline.dsl.Actions.move;
import static dev.steer.apps.pipeline.dsl.Actions.run;
import static dev.steer.apps.pipeline.dsl.Condition.CT_RELATED;
import static dev.steer.apps.pipeline.dsl.Condition.IP;
import static dev.steer.apps.pipeline.dsl.Condition.all;
import static dev.steer.apps.pipeline.dsl.Condition.differ;
import static dev.steer.apps.pipeline.dsl.Condition.either;
import static dev.steer.apps.pipeline.dsl.Condition.is;
import static dev.steer.apps.pipeline.dsl.Condition.set;
import static dev.steer.apps.pipeline.dsl.Condition.unset;
import static dev.steer.apps.pipeline.spec.Registers.BOX_CONTEXT;
import static dev.steer.apps.pipeline.spec.Registers.BOX_MARKS;
import static dev.steer.apps.pipeline.spec.Registers.COMMIT_PARTS;
import static dev.steer.apps.pipeline.spec.Registers.DSCP_CODE;
import static dev.steer.apps.pipeline.spec.Registers.LABEL;
import static dev.steer.apps.pipeline.spec.Registers.LABELLED;
import static dev.steer.apps.pipeline.spec.Registers.PINNED;
import static dev.steer.apps.pipeline.spec.Registers.SIDE;

import dev.steer.apps.pipeline.conntrack.CtLabelLayout;
import dev.steer.apps.pipeline.dsl.Condition;
import dev.steer.apps.pipeline.dsl.FlowBuilder;
import dev.steer.apps.pipeline.dsl.FlowBuilder.Cases;
import dev.steer.apps.pipeline.input.Snapshot;
import dev.steer.apps.pipeline.spec.Table;
import dev.steer.core.flow.Action;
import dev.steer.core.flow.Field;
import dev.steer.core.flow.Slice;
import dev.steer.core.network.Switch;
import dev.steer.policy.model.BoxType;
import dev.steer.policy.table.Step;
import java.util.List;

/**
 * Carries a label through a box as a DSCP code of that box's own. The sender's DSCP waits in the
 * connection's entry, as it does at a box that marks frames.
 */
public final class DscpContext implements BoxContext {
  private static final Slice DSCP = Field.IP_DSCP.all();

  private static final Condition OURS = all(is(BOX_CONTEXT, BoxType.Context.DSCP), IP);

  @Override
  public void write(FlowBuilder out, Snapshot snapshot, Switch owner) {
    out.entry(Table.PUSH_BOX_LABEL, OURS)
        .then(run(Table.LABEL_TO_BOX_CODE), move(DSCP_CODE, DSCP), run(Table.OUTPUT_TO_BOX));
    out.entry(Table.POP_BOX_LABEL, OURS)
        .then(
            load(LABEL, 0),
            move(DSCP, DSCP_CODE),
            run(Table.BOX_CODE_TO_LABEL),
            run(Table.BOX_LABEL_TO_STEP));
  }

  /** The flows that save a sender's DSCP and restore it. */
  public static void keepDscp(FlowBuilder out) {
    // A switch matches a DSCP only whole, so it is compared with the entry in a register.
    out.entry(Table.READ_DSCP, either(OURS, all(set(BOX_MARKS), IP))).then(move(DSCP, DSCP_CODE));

    for (Step.Side side : Step.Side.values()) {
      out.entry(Table.RESTORE_DSCP, IP, is(SIDE, side)).then(move(CtLabelLayout.dscp(side), DSCP));
    }
  }

  /** The cases in which a frame on its way in must write its entry. */
  static void commit(Cases cases) {
    Condition labelled = either(OURS, all(set(BOX_MARKS), set(LABELLED)));
    cases.when(labelled, CT_RELATED).then(run(Table.NEEDS_BOX_LABEL));
    for (Step.Side side : Step.Side.values()) {
      cases
          .when(
              labelled,
              is(SIDE, side),
              either(unset(PINNED), differ(DSCP_CODE, CtLabelLayout.dscp(side))))
          .then(store(side));
    }
  }

  /** The same at an unlabelled box that marks frames, where the entry is otherwise up to date. */
  static void commitChange(Cases cases, Condition recorded) {
    for (Step.Side side : Step.Side.values()) {
      cases
          .when(
              recorded, set(BOX_MARKS), is(SIDE, side), differ(DSCP_CODE, CtLabelLayout.dscp(side)))
          .then(store(side));
    }
  }

  private static List<Action> store(Step.Side side) {
    return List.of(
        load(
            COMMIT_PARTS,
            side == Step.Side.IN ? CtLabelLayout.Parts.DSCP_IN : CtLabelLayout.Parts.DSCP_OUT),
        run(Table.CT_COMMIT));
  }
}
