package dev.steer.apps.pipeline.encap.vlan;

import static dev.steer.apps.pipeline.dsl.Actions.move;
import static dev.steer.apps.pipeline.dsl.Actions.run;
import static dev.steer.apps.pipeline.dsl.Condition.IP;
import static dev.steer.apps.pipeline.dsl.Condition.TAGGED;
import static dev.steer.apps.pipeline.dsl.Condition.UNTAGGED;
import static dev.steer.apps.pipeline.spec.Registers.LABEL;
import static dev.steer.apps.pipeline.spec.Registers.TAG_ID;

import dev.steer.apps.pipeline.dsl.FlowBuilder;
import dev.steer.apps.pipeline.input.Snapshot;
import dev.steer.apps.pipeline.middlebox.BoxContext;
import dev.steer.apps.pipeline.middlebox.BoxLabelFlows;
import dev.steer.apps.pipeline.spec.Table;
import dev.steer.core.flow.Action;
import dev.steer.core.network.Switch;
import dev.steer.policy.model.BoxType;

/** Carries a label through a box in a VLAN tag. */
public final class VlanContext implements BoxContext {

  @Override
  public void write(FlowBuilder out, Snapshot snapshot, Switch owner) {

    BoxLabelFlows.push(out, BoxType.Context.VLAN, UNTAGGED)
        .then(
            run(Table.LABEL_TO_BOX_CODE),
            new Action.PushVlan(),
            move(LABEL, TAG_ID),
            run(Table.OUTPUT_TO_BOX));
    BoxLabelFlows.pop(out, BoxType.Context.VLAN)
        .entry(TAGGED, IP)
        .then(
            move(TAG_ID, LABEL),
            new Action.PopVlan(),
            run(Table.BOX_CODE_TO_LABEL),
            run(Table.BOX_LABEL_TO_STEP));
  }
}
