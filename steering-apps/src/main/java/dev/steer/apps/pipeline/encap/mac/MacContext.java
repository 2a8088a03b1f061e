package dev.steer.apps.pipeline.encap.mac;

import static dev.steer.apps.pipeline.dsl.Actions.load;
import static dev.steer.apps.pipeline.dsl.Actions.run;
import static dev.steer.apps.pipeline.dsl.Condition.IP;
import static dev.steer.apps.pipeline.dsl.Condition.all;
import static dev.steer.apps.pipeline.dsl.Condition.either;
import static dev.steer.apps.pipeline.dsl.Condition.is;
import static dev.steer.apps.pipeline.dsl.Condition.set;
import static dev.steer.apps.pipeline.spec.Registers.BOX_CONTEXT;
import static dev.steer.apps.pipeline.spec.Registers.BOX_POOL;
import static dev.steer.apps.pipeline.spec.Registers.ENTERED_IN;
import static dev.steer.apps.pipeline.spec.Registers.ENTERED_OUT;
import static dev.steer.apps.pipeline.spec.Registers.ON_PATH;
import static dev.steer.apps.pipeline.spec.Registers.STEP;

import dev.steer.apps.pipeline.dsl.FlowBuilder;
import dev.steer.apps.pipeline.input.Snapshot;
import dev.steer.apps.pipeline.middlebox.BoxContext;
import dev.steer.apps.pipeline.middlebox.BoxLabelFlows;
import dev.steer.apps.pipeline.spec.Table;
import dev.steer.core.network.Switch;
import dev.steer.policy.model.BoxType;
import dev.steer.policy.table.Step;

/** Lets a frame cross a box with its path still in its MACs. Only this encapsulation has paths. */
public final class MacContext implements BoxContext {
  @Override
  public void write(FlowBuilder out, Snapshot snapshot, Switch owner) {
    if (!(snapshot.encap() instanceof MacEncapsulation)) {
      return;
    }

    BoxLabelFlows.choose(out, ON_PATH, is(BOX_CONTEXT, BoxType.Context.MAC))
        .then(run(Table.OUTPUT_TO_BOX));
    snapshot.boxes().stream()
        .filter(box -> box.wiring().carriesPath())
        .map(box -> snapshot.program().numbers().of(box.pool()))
        .distinct()
        .forEach(
            pool ->
                BoxLabelFlows.pop(out, BoxType.Context.MAC)
                    .entry(
                        IP,
                        is(MacEncapsulation.FORM, MacEncapsulation.PATH_FORM),
                        is(BOX_POOL, pool),
                        MacEncapsulation.inSlot(pool),
                        either(
                            all(set(ENTERED_IN), is(MacEncapsulation.MAC_SIDE, Step.Side.IN)),
                            all(set(ENTERED_OUT), is(MacEncapsulation.MAC_SIDE, Step.Side.OUT))))
                    .then(load(STEP, ON_PATH), run(Table.LOAD_STEP), run(Table.EXIT_BY_LABEL)));
  }
}
