package dev.steer.apps.pipeline.middlebox;

import static dev.steer.apps.pipeline.dsl.Actions.FORGET_PORT;
import static dev.steer.apps.pipeline.dsl.Actions.load;
import static dev.steer.apps.pipeline.dsl.Actions.run;
import static dev.steer.apps.pipeline.dsl.Condition.UNWRITABLE;
import static dev.steer.apps.pipeline.dsl.Condition.all;
import static dev.steer.apps.pipeline.dsl.Condition.is;
import static dev.steer.apps.pipeline.dsl.Condition.set;
import static dev.steer.apps.pipeline.spec.Registers.BOX_CONTEXT;
import static dev.steer.apps.pipeline.spec.Registers.BOX_MARKS;
import static dev.steer.apps.pipeline.spec.Registers.BOX_POOL;
import static dev.steer.apps.pipeline.spec.Registers.BOX_ZONE;
import static dev.steer.apps.pipeline.spec.Registers.CARRIES_TRACKED;
import static dev.steer.apps.pipeline.spec.Registers.CARRIES_UNTRACKED;
import static dev.steer.apps.pipeline.spec.Registers.DST_SWITCH;
import static dev.steer.apps.pipeline.spec.Registers.ENTERED;
import static dev.steer.apps.pipeline.spec.Registers.EXIT_NEEDS_CT;
import static dev.steer.apps.pipeline.spec.Registers.INSTANCE_ID;
import static dev.steer.apps.pipeline.spec.Registers.INSTANCE_MARK;
import static dev.steer.apps.pipeline.spec.Registers.LABEL;
import static dev.steer.apps.pipeline.spec.Registers.LABELLED;
import static dev.steer.apps.pipeline.spec.Registers.LIVE_PORT;
import static dev.steer.apps.pipeline.spec.Registers.MODE;
import static dev.steer.apps.pipeline.spec.Registers.ONE_PORT;
import static dev.steer.apps.pipeline.spec.Registers.ORIGINATES;
import static dev.steer.apps.pipeline.spec.Registers.PINNED;
import static dev.steer.apps.pipeline.spec.Registers.POOL;
import static dev.steer.apps.pipeline.spec.Registers.SIDE;
import static dev.steer.apps.pipeline.spec.Registers.TERMINAL;
import static dev.steer.apps.pipeline.spec.Registers.ZONE;

import dev.steer.apps.pipeline.conntrack.ConntrackFlows;
import dev.steer.apps.pipeline.conntrack.CtLabelLayout;
import dev.steer.apps.pipeline.dsl.Condition;
import dev.steer.apps.pipeline.dsl.FlowBuilder;
import dev.steer.apps.pipeline.edge.EdgeTables;
import dev.steer.apps.pipeline.input.PlacedBox;
import dev.steer.apps.pipeline.input.PolicyProgram;
import dev.steer.apps.pipeline.input.Snapshot;
import dev.steer.apps.pipeline.spec.DropReason;
import dev.steer.apps.pipeline.spec.Registers.CtCaller;
import dev.steer.apps.pipeline.spec.Table;
import dev.steer.apps.pipeline.transit.LinkFlows;
import dev.steer.core.flow.Action;
import dev.steer.core.flow.Field;
import dev.steer.core.flow.Flow;
import dev.steer.core.network.Endpoint;
import dev.steer.policy.model.BoxType;
import dev.steer.policy.table.Step;
import dev.steer.policy.table.Step.Pool;
import java.util.ArrayList;
import java.util.List;

/** Where one switch finds each instance, and how frames cross those that are cabled to it. */
public final class BoxPortFlows {
  private final Snapshot snapshot;
  private final PolicyProgram program;
  private final long dpid;
  private final FlowBuilder out = new FlowBuilder();

  private BoxPortFlows(Snapshot snapshot, long dpid) {
    this.snapshot = snapshot;
    this.program = snapshot.program();
    this.dpid = dpid;
  }

  public static List<Flow> flows(Snapshot snapshot, long dpid) {
    BoxPortFlows ports = new BoxPortFlows(snapshot, dpid);
    for (PlacedBox box : snapshot.boxes()) {
      if (ports.inUse(box)) {
        for (Step.Side side : Step.Side.values()) {
          ports.write(box, side);
        }
        ports.codes(box);
      }
    }
    return ports.out.flows();
  }

  private boolean inUse(PlacedBox box) {
    return program.carriesTracked(box.pool())
        || program.carriesUntracked(box.pool())
        || program.ingressClasses().names(box.pool().type())
        || box.wiring().routed();
  }

  private void write(PlacedBox box, Step.Side side) {
    Condition target = all(is(INSTANCE_ID, box.id()), is(SIDE, side));
    Endpoint entry = box.entry(side);
    Endpoint exit = box.exit(side);
    int zone = snapshot.zones().of(dpid, box.pool());
    if (entry.dpid() != dpid) {
      LinkFlows.locate(out, target)
          .then(load(DST_SWITCH, snapshot.zones().of(entry.dpid())), run(Table.ROUTE_TO_SWITCH));
    }
    if (zone == 0 || (entry.dpid() != dpid && exit.dpid() != dpid)) {
      return;
    }
    out.entry(Table.LOAD_INSTANCE, target).then(facts(box, side, zone));
    if (entry.dpid() == dpid) {
      arrival(box, side, target, zone);
      if (box.open()) {
        entry(box, side, target);
      }
    }
    if (exit.dpid() == dpid && box.holdsPorts() && box.sides().contains(side)) {
      exit(box, side, zone);
    }
  }

  private List<Action> facts(PlacedBox box, Step.Side side, int zone) {
    Pool pool = box.pool();
    BoxType.Context context = box.wiring().context();
    boolean onePort = box.in().equals(box.out());
    // A labelled frame needs no zone on its way out, unless that side has something to note.
    boolean spans =
        box.in().dpid() != box.out().dpid()
            || pool.role() == Step.Role.REWRITING
            || context == BoxType.Context.DSCP
            || (pool.labelled() && box.wiring().marks());
    return List.of(
        load(ZONE, zone),
        // What a dead box lets out may be from before a change, so it has no way on.
        load(BOX_POOL, box.alive() ? program.numbers().of(pool) : 0),
        load(INSTANCE_MARK, box.mark()),
        load(EXIT_NEEDS_CT, spans),
        load(ONE_PORT, onePort),
        load(ENTERED, onePort ? 3 : 1 << side.ordinal()),
        load(LABELLED, pool.labelled()),
        load(TERMINAL, pool.role() == Step.Role.TERMINAL),
        load(ORIGINATES, program.ingressClasses().names(pool.type())),
        load(BOX_CONTEXT, context),
        load(BOX_MARKS, box.wiring().marks()),
        load(CARRIES_TRACKED, program.carriesTracked(pool)),
        load(CARRIES_UNTRACKED, program.carriesUntracked(pool)));
  }

  private void arrival(PlacedBox box, Step.Side side, Condition target, int zone) {
    LinkFlows.locate(out, target).then(FORGET_PORT, run(Table.LOAD_INSTANCE), run(Table.BOX_ENTRY));
    ConntrackFlows.after(out, zone, CtCaller.ENTER, is(INSTANCE_ID, box.id()))
        .then(
            FORGET_PORT,
            load(BOX_ZONE, box.pool().role() != Step.Role.TERMINAL),
            run(Table.LOAD_STEP),
            run(Table.LOAD_INSTANCE),
            run(Table.READ_ENTRY),
            run(Table.BOX_ENTRY_AFTER_CT));
    if (box.open() && !box.leaving()) {
      int pool = program.numbers().of(box.pool());
      out.entry(
              Table.PINNED_INSTANCE,
              is(POOL, pool),
              is(SIDE, side),
              is(CtLabelLayout.INSTANCE, box.mark()))
          .then(load(INSTANCE_ID, box.id()), load(PINNED, true));
    }
  }

  private void entry(PlacedBox box, Step.Side side, Condition target) {
    List<Action> check = new ArrayList<>();
    for (Step.Side each : box.sides()) {
      if (box.watched() && box.entry(each).dpid() == dpid) {
        check.add(new Action.FirstLive(List.of(box.entry(each).port()), LIVE_PORT));
        check.add(run(Table.CHECK_PORT_DOWN));
      }
    }
    check.add(run(Table.RENEW_ONE_WAY_ENTRY));
    check.add(run(Table.CHECK_INSTANCE_PORTS));
    // Refusing here makes a drain hold even against a switch that has not heard of it.
    out.entry(Table.CHECK_INSTANCE_OPEN, target, box.drained() ? set(PINNED) : all()).then(check);

    if (box.wiring().trustsHeader()) {
      out.ranked(Table.OUTPUT_TO_BOX, 2, target, UNWRITABLE).drop(DropReason.LABEL);
    }

    Action count = run(Table.COUNT_BOX);
    // A mark on what comes out is the box's own only if nothing goes in with one.
    List<Action> unmark = box.wiring().marks() ? List.of(run(Table.CLEAR_DSCP)) : List.of();
    Action output = new Action.Output(box.entry(side).port());
    Attachment.of(box)
        .send(out.rows(Table.OUTPUT_TO_BOX, target), box, side, unmark, count, output);
  }

  /** MODE holds the side here, since that must outlast conntrack. */
  private void exit(PlacedBox box, Step.Side side, int zone) {
    int port = box.exit(side).port();
    List<Action> identify =
        List.of(
            load(INSTANCE_ID, box.id()),
            load(MODE, side),
            load(SIDE, side),
            run(Table.LOAD_INSTANCE));
    Step.Side face = box.sides().get(box.sides().size() - 1 - side.ordinal());
    Condition sender = box.sharesPort() ? is(Field.ETH_SRC, box.mac(face).orElse(0)) : all();
    FlowBuilder.Row from = EdgeTables.port(out, is(Field.IN_PORT, port), sender);
    if (!Attachment.of(box).receive(from, box, face, identify)) {
      return;
    }
    ConntrackFlows.after(out, zone, CtCaller.EXIT, is(INSTANCE_ID, box.id()), is(MODE, side))
        .then(
            load(Field.IN_PORT.all(), port),
            load(SIDE, side),
            load(BOX_ZONE, true),
            run(Table.LOAD_INSTANCE),
            run(Table.CHECK_PINNED),
            run(Table.READ_ENTRY),
            run(Table.EXIT_BY_ENTRY));
    out.entry(Table.CHECK_PINNED, is(INSTANCE_ID, box.id()), is(CtLabelLayout.INSTANCE, box.mark()))
        .then(load(PINNED, true));
  }

  /** A box that takes only certain values has each label translated, and no other value counts. */
  private void codes(PlacedBox box) {
    if (box.wiring().codes().isEmpty() || !box.isOn(dpid)) {
      return;
    }
    Condition target = is(INSTANCE_ID, box.id());
    snapshot
        .deployment()
        .numbers()
        .codesOf(box.instance())
        .forEach(
            (label, code) -> {
              out.exception(Table.LABEL_TO_BOX_CODE, target, is(LABEL, label))
                  .then(load(LABEL, code));
              out.exception(Table.BOX_CODE_TO_LABEL, target, is(LABEL, code))
                  .then(load(LABEL, label));
            });
    out.entry(Table.LABEL_TO_BOX_CODE, target).then(load(LABEL, 0));
    out.entry(Table.BOX_CODE_TO_LABEL, target).then(load(LABEL, 0));
  }
}
