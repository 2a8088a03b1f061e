package dev.steer.apps.pipeline.encap.mac;

import static dev.steer.apps.pipeline.dsl.Actions.FORGET_PORT;
import static dev.steer.apps.pipeline.dsl.Actions.load;
import static dev.steer.apps.pipeline.dsl.Actions.move;
import static dev.steer.apps.pipeline.dsl.Actions.run;
import static dev.steer.apps.pipeline.dsl.Actions.sequence;
import static dev.steer.apps.pipeline.dsl.Condition.all;
import static dev.steer.apps.pipeline.dsl.Condition.either;
import static dev.steer.apps.pipeline.dsl.Condition.is;
import static dev.steer.apps.pipeline.dsl.Condition.set;
import static dev.steer.apps.pipeline.dsl.Condition.unset;
import static dev.steer.apps.pipeline.spec.Registers.DETOURED;
import static dev.steer.apps.pipeline.spec.Registers.INSTANCE_ID;
import static dev.steer.apps.pipeline.spec.Registers.IS_HOP;
import static dev.steer.apps.pipeline.spec.Registers.MODE;
import static dev.steer.apps.pipeline.spec.Registers.NO_STEP;
import static dev.steer.apps.pipeline.spec.Registers.ON_PATH;
import static dev.steer.apps.pipeline.spec.Registers.OUT_PORT;
import static dev.steer.apps.pipeline.spec.Registers.REFERRED;
import static dev.steer.apps.pipeline.spec.Registers.SIDE;
import static dev.steer.apps.pipeline.spec.Registers.SRC_MAC_ID;
import static dev.steer.apps.pipeline.spec.Registers.STEP;

import dev.steer.apps.pipeline.dsl.Condition;
import dev.steer.apps.pipeline.dsl.FlowBuilder;
import dev.steer.apps.pipeline.dsl.FlowBuilder.Cases;
import dev.steer.apps.pipeline.input.Encapsulation;
import dev.steer.apps.pipeline.input.MacIds;
import dev.steer.apps.pipeline.input.Snapshot;
import dev.steer.apps.pipeline.spec.DropReason;
import dev.steer.apps.pipeline.spec.Table;
import dev.steer.core.flow.Action;
import dev.steer.core.flow.Field;
import dev.steer.core.flow.Slice;
import dev.steer.core.network.Framing;
import dev.steer.core.network.Switch;
import java.util.ArrayList;
import java.util.List;

/**
 * The step rides in the source MAC, beside a number that restores it. The destination stays as it
 * is, so a receiver needs no number to be reached. See {@link MacPathFlows} for the longer form.
 */
public final class MacEncapsulation implements Encapsulation {
  // The first octet's low bits make the address unicast and local, and tell the two forms apart.
  static final Slice FORM = Field.ETH_SRC.slice(40, 3);
  static final int STEP_FORM = 0b010;
  static final int PATH_FORM = 0b110;

  static final Slice MAC_STEP = Field.ETH_SRC.slice(0, 15);

  /** On a link, the instance. Inside a switch or a box, a path's present pool. */
  static final Slice SLOT_LOW = Field.ETH_SRC.slice(15, 9);

  static final Slice SLOT_HIGH = Field.ETH_SRC.slice(37, 1);
  static final Slice MAC_SENDER = Field.ETH_SRC.slice(24, 13);
  static final Slice MAC_SIDE = Field.ETH_SRC.slice(38, 1);
  static final Slice MAC_TRACKED = Field.ETH_SRC.slice(39, 1);

  /** Whether the step is a hop with no instance yet, which only some switches can look up. */
  static final Slice UNRESOLVED = Field.ETH_SRC.slice(43, 1);

  /** Whether the destination MAC holds more of the path. */
  static final Slice LISTED = Field.ETH_SRC.slice(44, 1);

  private static final Slice MAC_MODE = Field.ETH_SRC.slice(45, 2);
  private static final Slice MAC_DETOURED = Field.ETH_SRC.slice(47, 1);

  /** Moves ten bits into the slot. */
  static List<Action> toSlot(Slice from) {
    return List.of(move(low(from), SLOT_LOW), move(high(from), SLOT_HIGH));
  }

  static List<Action> fromSlot(Slice to) {
    return List.of(move(SLOT_LOW, low(to)), move(SLOT_HIGH, high(to)));
  }

  static Condition inSlot(int value) {
    return all(is(SLOT_LOW, value & 0x1ff), is(SLOT_HIGH, value >> SLOT_LOW.bits()));
  }

  private static Slice low(Slice ten) {
    return ten.field().slice(ten.offset(), SLOT_LOW.bits());
  }

  private static Slice high(Slice ten) {
    return ten.field().slice(ten.offset() + SLOT_LOW.bits(), 1);
  }

  @Override
  public void write(FlowBuilder out, Snapshot snapshot, Switch owner) {
    numbers(out, snapshot.macs());
    List<Action> send =
        sequence(
            toSlot(INSTANCE_ID),
            move(MODE, MAC_MODE),
            move(DETOURED, MAC_DETOURED),
            new Action.OutputFrom(OUT_PORT));
    Cases leaving = out.cases(Table.ENCAPSULATE);
    leaving.when(is(STEP, ON_PATH)).then(send);
    leaving.otherwise(run(Table.SRC_MAC_TO_ID), run(Table.WRITE_MAC_HEADER));
    Cases wrap = out.cases(Table.WRITE_MAC_HEADER);
    wrap.when(unset(SRC_MAC_ID)).then(run(Table.REPORT_UNNUMBERED));
    List<Action> header =
        new ArrayList<>(
            List.of(
                load(Field.ETH_SRC.all(), (long) STEP_FORM << FORM.offset()),
                move(SRC_MAC_ID, MAC_SENDER),
                move(STEP, MAC_STEP),
                move(SIDE, MAC_SIDE),
                move(REFERRED, UNRESOLVED)));
    header.addAll(send);
    wrap.when().then(header);

    out.entry(Table.DECAPSULATE, either(is(FORM, STEP_FORM), is(FORM, PATH_FORM)))
        .then(
            sequence(
                fromSlot(INSTANCE_ID),
                move(MAC_MODE, MODE),
                move(MAC_DETOURED, DETOURED),
                run(Table.READ_MAC_HEADER)));
    MacPathFlows.arrive(out, snapshot);
    MacPathFlows.write(out, snapshot, owner);
    List<Action> unwrap =
        List.of(
            move(MAC_STEP, STEP),
            run(Table.LOAD_STEP),
            move(MAC_SIDE, SIDE),
            run(Table.RESTORE_SRC_MAC));
    Cases cases = out.defaults(Table.READ_MAC_HEADER);
    cases.when(is(FORM, PATH_FORM)).drop(DropReason.LABEL);
    cases
        .when(set(UNRESOLVED))
        .then(sequence(unwrap, FORGET_PORT, load(REFERRED, true), run(Table.MAC_PATH_END)));
    // The header alone says enough for a switch that knows no steps to pass the frame on.
    cases
        .when(unset(INSTANCE_ID))
        .then(sequence(unwrap, load(IS_HOP, false), run(Table.CHECK_MAC_RESTORED)));
    cases.when().then(sequence(unwrap, load(IS_HOP, true), run(Table.CHECK_MAC_RESTORED)));
    Cases restored = out.cases(Table.CHECK_MAC_RESTORED);
    restored.when(unset(STEP)).drop(DropReason.LABEL);
    restored.otherwise(run(Table.LOCATE_INSTANCE));
  }

  /** A frame whose MAC cannot be restored loses its step, and so goes no further. */
  private static void numbers(FlowBuilder out, MacIds numbers) {
    for (long mac : numbers.macs()) {
      int number = numbers.of(mac);
      out.entry(Table.RESTORE_SRC_MAC, is(MAC_SENDER, number)).then(load(Field.ETH_SRC.all(), mac));
      if (numbers.usable().contains(mac)) {
        out.entry(Table.SRC_MAC_TO_ID, is(Field.ETH_SRC, mac)).then(load(SRC_MAC_ID, number));
      }
    }
    out.defaults(Table.SRC_MAC_TO_ID).otherwise(load(SRC_MAC_ID, 0));
    out.defaults(Table.RESTORE_SRC_MAC).otherwise(load(STEP, NO_STEP));
  }

  @Override
  public Framing framing() {
    return Framing.PLAIN;
  }

  @Override
  public boolean carriesHostTags() {
    return true;
  }

  @Override
  public String linkFault() {
    return "loses frames other than discovery probes; remove the filter between them, or register the middlebox that is there";
  }

  @Override
  public boolean numbersMacs() {
    return true;
  }

  @Override
  public boolean needsLabelsInTransit() {
    return false;
  }

  @Override
  public String toString() {
    return "mac";
  }
}
