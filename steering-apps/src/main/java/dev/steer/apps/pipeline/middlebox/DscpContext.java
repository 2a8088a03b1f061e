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
import static dev.steer.apps.pipeline.spec.Registers.CODE;
import static dev.steer.apps.pipeline.spec.Registers.CONTEXT_KIND;
import static dev.steer.apps.pipeline.spec.Registers.KNOWN;
import static dev.steer.apps.pipeline.spec.Registers.LABEL;
import static dev.steer.apps.pipeline.spec.Registers.LABELLED;
import static dev.steer.apps.pipeline.spec.Registers.MARKING;
import static dev.steer.apps.pipeline.spec.Registers.PARTS;
import static dev.steer.apps.pipeline.spec.Registers.SIDE;

import dev.steer.apps.pipeline.conntrack.CtLabelLayout;
import dev.steer.apps.pipeline.dsl.Condition;
import dev.steer.apps.pipeline.dsl.FlowBuilder;
import dev.steer.apps.pipeline.dsl.FlowBuilder.Cases;
import dev.steer.apps.pipeline.spec.Table;
import dev.steer.core.flow.Action;
import dev.steer.core.flow.Field;
import dev.steer.core.flow.Slice;
import dev.steer.policy.model.BoxType;
import dev.steer.policy.table.Step;
import java.util.List;

/**
 * Carries a label through a box as a DSCP code of that box's own. The sender's DSCP waits in the
 * connection's record, as it does at a box that marks frames.
 */
public final class DscpContext {
  private static final Slice DSCP = Field.IP_DSCP.all();

  private static final Condition OURS = all(is(CONTEXT_KIND, BoxType.Context.DSCP), IP);

  private DscpContext() {}

  public static void write(FlowBuilder out) {
    // A switch matches a DSCP only whole, so it is compared with the record in a register.
    out.entry(Table.READ_DSCP, either(OURS, all(set(MARKING), IP))).then(move(DSCP, CODE));
    out.entry(Table.CONTEXT_IN, OURS)
        .then(run(Table.TO_CODE), move(CODE, DSCP), run(Table.BOX_PORT));
    out.entry(Table.CONTEXT_OUT, OURS)
        .then(load(LABEL, 0), move(DSCP, CODE), run(Table.FROM_CODE), run(Table.EXIT_LABEL));
    for (Step.Side side : Step.Side.values()) {
      out.entry(Table.RESTORE_DSCP, IP, is(SIDE, side)).then(move(CtLabelLayout.dscp(side), DSCP));
    }
  }

  /** The cases in which a frame on its way in must write its record. */
  static void record(Cases cases) {
    Condition labelled = either(OURS, all(set(MARKING), set(LABELLED)));
    cases.when(labelled, CT_RELATED).then(run(Table.ENTER));
    for (Step.Side side : Step.Side.values()) {
      cases
          .when(
              labelled,
              is(SIDE, side),
              either(unset(KNOWN), differ(CODE, CtLabelLayout.dscp(side))))
          .then(store(side));
    }
  }

  /** The same at an unlabelled box that marks frames, where the record is otherwise up to date. */
  static void recordChange(Cases cases, Condition recorded) {
    for (Step.Side side : Step.Side.values()) {
      cases
          .when(recorded, set(MARKING), is(SIDE, side), differ(CODE, CtLabelLayout.dscp(side)))
          .then(store(side));
    }
  }

  private static List<Action> store(Step.Side side) {
    return List.of(
        load(
            PARTS,
            side == Step.Side.IN ? CtLabelLayout.Parts.DSCP_IN : CtLabelLayout.Parts.DSCP_OUT),
        run(Table.WRITE));
  }
}
