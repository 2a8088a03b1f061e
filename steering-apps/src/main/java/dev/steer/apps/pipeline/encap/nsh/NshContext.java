package dev.steer.apps.pipeline.encap.nsh;

import static dev.steer.apps.pipeline.dsl.Actions.load;
import static dev.steer.apps.pipeline.dsl.Actions.move;
import static dev.steer.apps.pipeline.dsl.Actions.pop;
import static dev.steer.apps.pipeline.dsl.Actions.push;
import static dev.steer.apps.pipeline.dsl.Actions.run;
import static dev.steer.apps.pipeline.dsl.Condition.IP;
import static dev.steer.apps.pipeline.dsl.Condition.UNTAGGED;
import static dev.steer.apps.pipeline.dsl.Condition.all;
import static dev.steer.apps.pipeline.dsl.Condition.is;
import static dev.steer.apps.pipeline.dsl.Condition.unset;
import static dev.steer.apps.pipeline.spec.Registers.INSTANCE_ID;
import static dev.steer.apps.pipeline.spec.Registers.LABEL;
import static dev.steer.apps.pipeline.spec.Registers.UNWRAP_SCRATCH;

import dev.steer.apps.fleet.Wiring;
import dev.steer.apps.pipeline.dsl.Condition;
import dev.steer.apps.pipeline.dsl.FlowBuilder;
import dev.steer.apps.pipeline.input.Encapsulation;
import dev.steer.apps.pipeline.input.PlacedBox;
import dev.steer.apps.pipeline.input.Snapshot;
import dev.steer.apps.pipeline.middlebox.BoxContext;
import dev.steer.apps.pipeline.middlebox.BoxLabelFlows;
import dev.steer.apps.pipeline.spec.Table;
import dev.steer.core.flow.Action;
import dev.steer.core.flow.Field;
import dev.steer.core.flow.Slice;
import dev.steer.core.network.NshHeader;
import dev.steer.core.network.Switch;
import dev.steer.policy.model.BoxType;
import java.util.List;

/** Carries a label through a box as the path identifier of a Network Service Header. */
public final class NshContext implements BoxContext {
  // Between the two passes through POP_BOX_LABEL, in a register that is idle until the label is
  // read.

  private static final Slice PATH = UNWRAP_SCRATCH.field().slice(0, Field.NSH_SPI.width());
  private static final Slice UNWRAPPED = UNWRAP_SCRATCH.field().slice(31, 1);

  @Override
  public void write(FlowBuilder out, Snapshot snapshot, Switch owner) {
    List<PlacedBox> boxes =
        snapshot.boxes().stream()
            .filter(box -> box.wiring().context() == BoxType.Context.NSH)
            .filter(box -> box.isOn(owner.dpid()))
            .toList();

    for (PlacedBox box : boxes) {
      wrap(out, is(INSTANCE_ID, box.id()), box, owner.nsh());
    }
    unwrap(BoxLabelFlows.pop(out, BoxType.Context.NSH), owner, snapshot.encap());
  }

  /** A box without an address gets the frame's own on the outside too, as a bridge expects. */
  private static void wrap(FlowBuilder out, Condition bound, PlacedBox box, NshHeader header) {
    Slice source = Field.ETH_SRC.all();
    Slice destination = Field.ETH_DST.all();
    String mac = box.wiring().mac();
    List<Action> save = mac == null ? List.of(push(source), push(destination)) : List.of();
    List<Action> outer =
        mac == null
            ? List.of(pop(destination), pop(source))
            : List.of(load(source, box.in().address()), load(destination, Wiring.parseMac(mac)));
    for (NshActions.Wrapping way :
        NshActions.wrap(header, save, List.of(), outer, run(Table.OUTPUT_TO_BOX))) {
      BoxLabelFlows.push(out, BoxType.Context.NSH, bound, way.when()).then(way.action());
    }
  }

  /** Index 0 ends a path, and a path identifier that is more than a label is none of ours. */
  private static void unwrap(FlowBuilder.Rows rows, Switch owner, Encapsulation encap) {
    rows.ranked(2, unset(UNWRAPPED), NshActions.WRAPPED, is(Field.NSH_SI, 0)).stop();
    List<Action> read = List.of(move(Field.NSH_SPI.all(), PATH), load(UNWRAPPED, true));
    Action again = run(Table.POP_BOX_LABEL);
    NshActions.unwrap(rows, owner, again, unset(UNWRAPPED), read, again);
    rows.entry(
            is(UNWRAPPED, 1),
            unset(PATH.field().slice(LABEL.bits(), PATH.bits() - LABEL.bits())),
            IP,
            encap.carriesHostTags() ? all() : UNTAGGED)
        .then(
            move(PATH.field().slice(0, LABEL.bits()), LABEL),
            load(UNWRAP_SCRATCH, 0),
            run(Table.BOX_LABEL_TO_STEP));
  }
}
