package dev.steer.apps.pipeline.encap.vlan;

import static dev.steer.apps.pipeline.dsl.Actions.move;
import static dev.steer.apps.pipeline.dsl.Actions.run;
import static dev.steer.apps.pipeline.dsl.Condition.TAGGED;
import static dev.steer.apps.pipeline.dsl.Condition.UNTAGGED;
import static dev.steer.apps.pipeline.spec.Registers.DETOURED;
import static dev.steer.apps.pipeline.spec.Registers.LABEL;
import static dev.steer.apps.pipeline.spec.Registers.MODE;
import static dev.steer.apps.pipeline.spec.Registers.OUT_PORT;
import static dev.steer.apps.pipeline.spec.Registers.TAG_ID;

import dev.steer.apps.pipeline.dsl.FlowBuilder;
import dev.steer.apps.pipeline.input.Encapsulation;
import dev.steer.apps.pipeline.input.Snapshot;
import dev.steer.apps.pipeline.spec.Table;
import dev.steer.core.flow.Action;
import dev.steer.core.flow.Field;
import dev.steer.core.flow.Slice;
import dev.steer.core.network.Framing;
import dev.steer.core.network.Switch;

/**
 * The label is a VLAN id. The tag's priority bits hold the mode, and whether a detour was taken.
 */
public final class VlanEncapsulation implements Encapsulation {
  private static final Slice TAG_MODE = Field.VLAN_TCI.slice(13, 2);
  private static final Slice TAG_DETOURED = Field.VLAN_TCI.slice(15, 1);

  @Override
  public void write(FlowBuilder out, Snapshot snapshot, Switch owner) {
    out.entry(Table.DECAPSULATE, TAGGED)
        .then(
            move(TAG_ID, LABEL),
            move(TAG_MODE, MODE),
            move(TAG_DETOURED, DETOURED),
            new Action.PopVlan(),
            run(Table.LINK_LABEL_TO_STEP));
    out.entry(Table.ENCAPSULATE, UNTAGGED)
        .then(
            run(Table.STEP_TO_LINK_LABEL),
            new Action.PushVlan(),
            move(LABEL, TAG_ID),
            move(MODE, TAG_MODE),
            move(DETOURED, TAG_DETOURED),
            new Action.OutputFrom(OUT_PORT));
  }

  @Override
  public Framing framing() {
    return new Framing(true, false);
  }

  @Override
  public boolean carriesHostTags() {
    return false;
  }

  @Override
  public String linkFault() {
    return "loses VLAN-tagged frames; make it a trunk for all VLANs, or use --encap nsh";
  }

  @Override
  public String toString() {
    return "vlan";
  }
}
