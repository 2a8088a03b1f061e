package dev.steer.apps.pipeline.conntrack;

import static dev.steer.apps.pipeline.conntrack.CtLabelLayout.INSTANCE;
import static dev.steer.apps.pipeline.conntrack.CtLabelLayout.WRITTEN_IN;
import static dev.steer.apps.pipeline.conntrack.CtLabelLayout.expected;
import static dev.steer.apps.pipeline.conntrack.CtLabelLayout.generation;
import static dev.steer.apps.pipeline.conntrack.CtLabelLayout.side;
import static dev.steer.apps.pipeline.conntrack.CtLabelLayout.word;
import static dev.steer.apps.pipeline.dsl.Actions.load;
import static dev.steer.apps.pipeline.dsl.Actions.move;
import static dev.steer.apps.pipeline.dsl.Actions.pop;
import static dev.steer.apps.pipeline.dsl.Actions.push;
import static dev.steer.apps.pipeline.dsl.Actions.run;
import static dev.steer.apps.pipeline.dsl.Condition.CT_INVALID;
import static dev.steer.apps.pipeline.dsl.Condition.CT_REPLY;
import static dev.steer.apps.pipeline.dsl.Condition.CT_TRACKED;
import static dev.steer.apps.pipeline.dsl.Condition.FRAGMENT;
import static dev.steer.apps.pipeline.dsl.Condition.IP;
import static dev.steer.apps.pipeline.dsl.Condition.IPV4;
import static dev.steer.apps.pipeline.dsl.Condition.IPV6;
import static dev.steer.apps.pipeline.dsl.Condition.TCP;
import static dev.steer.apps.pipeline.dsl.Condition.UDP;
import static dev.steer.apps.pipeline.dsl.Condition.WHOLE;
import static dev.steer.apps.pipeline.dsl.Condition.WHOLE_TCP;
import static dev.steer.apps.pipeline.dsl.Condition.all;
import static dev.steer.apps.pipeline.dsl.Condition.differ;
import static dev.steer.apps.pipeline.dsl.Condition.either;
import static dev.steer.apps.pipeline.dsl.Condition.is;
import static dev.steer.apps.pipeline.dsl.Condition.set;
import static dev.steer.apps.pipeline.dsl.Condition.unset;
import static dev.steer.apps.pipeline.spec.Registers.BOX_ZONE;
import static dev.steer.apps.pipeline.spec.Registers.COMMITTED;
import static dev.steer.apps.pipeline.spec.Registers.COMMIT_PARTS;
import static dev.steer.apps.pipeline.spec.Registers.CT_CALLER;
import static dev.steer.apps.pipeline.spec.Registers.DIRECTION;
import static dev.steer.apps.pipeline.spec.Registers.EPOCH;
import static dev.steer.apps.pipeline.spec.Registers.INSTANCE_MARK;
import static dev.steer.apps.pipeline.spec.Registers.IS_COPY;
import static dev.steer.apps.pipeline.spec.Registers.ONE_PORT;
import static dev.steer.apps.pipeline.spec.Registers.OTHER_WAY;
import static dev.steer.apps.pipeline.spec.Registers.POLICY;
import static dev.steer.apps.pipeline.spec.Registers.PRESERVED;
import static dev.steer.apps.pipeline.spec.Registers.SAME_STEP;
import static dev.steer.apps.pipeline.spec.Registers.SIDE;
import static dev.steer.apps.pipeline.spec.Registers.STEP;
import static dev.steer.apps.pipeline.spec.Registers.THIS_WAY;
import static dev.steer.apps.pipeline.spec.Registers.ZONE;

import dev.steer.apps.deployment.Generations;
import dev.steer.apps.pipeline.conntrack.CtLabelLayout.Parts;
import dev.steer.apps.pipeline.dsl.Condition;
import dev.steer.apps.pipeline.dsl.FlowBuilder;
import dev.steer.apps.pipeline.dsl.FlowBuilder.Cases;
import dev.steer.apps.pipeline.spec.Registers.Age;
import dev.steer.apps.pipeline.spec.Registers.CtCaller;
import dev.steer.apps.pipeline.spec.Registers.Direction;
import dev.steer.apps.pipeline.spec.Registers.DirectionState;
import dev.steer.apps.pipeline.spec.Table;
import dev.steer.core.flow.Action;
import dev.steer.core.flow.Field;
import dev.steer.core.flow.Flow;
import dev.steer.core.flow.Slice;
import java.util.ArrayList;
import java.util.List;

/**
 * Sends frames through conntrack, and reads and writes their entries as {@link CtLabelLayout} says.
 */
public final class ConntrackFlows {
  /** Given a frame that is turned round, replaces its entry with a blank one in that direction. */
  static final Action TURN_ROUND = new Action.Ct(ZONE, Action.Ct.NO_TABLE, true, true, List.of());

  private ConntrackFlows() {}

  /** Starts the flow that takes up a frame which was sent through a zone at some stage. */
  public static FlowBuilder.Row after(
      FlowBuilder out, int zone, CtCaller stage, Condition... conditions) {
    return out.entry(
        Table.CT_DISPATCH, is(Field.CT_ZONE, zone), is(CT_CALLER, stage), all(conditions));
  }

  /** The flows of a switch that uses entries. */
  public static List<Flow> flows() {
    FlowBuilder out = new FlowBuilder();
    lookUp(out);
    commit(out);
    resume(out, true);
    read(out);
    compare(out);
    swap(out);
    return out.flows();
  }

  /** The flows of any other, which only looks DHCP answers up. */
  public static List<Flow> lookupsOnly() {
    FlowBuilder out = new FlowBuilder();
    lookUp(out);
    resume(out, false);
    return out.flows();
  }

  /** The flows that tell an entry's age from its generation. */
  public static List<Flow> ages(Generations generations) {
    FlowBuilder out = new FlowBuilder();
    age(out, Table.AGE_THIS_WAY, THIS_WAY, generations);
    age(out, Table.AGE_OTHER_WAY, OTHER_WAY, generations);
    return out.flows();
  }

  private static void lookUp(FlowBuilder out) {
    Action lookUp = new Action.Ct(ZONE, Table.CT_RETURN.id(), false, false, List.of());
    Cases cases = out.cases(Table.CT_LOOKUP);
    // The original of a copy goes on after this lookup. The clone keeps fragments that conntrack
    // releases here from following it.
    cases
        .when(IP, set(IS_COPY))
        .then(
            run(Table.SAVE_FRAGMENT_STATE),
            run(Table.CLEAR_REGISTERS),
            new Action.Clone(List.of(lookUp)));
    cases.when(IP).then(run(Table.SAVE_FRAGMENT_STATE), run(Table.CLEAR_REGISTERS), lookUp);

    List<Action> clear = new ArrayList<>();
    for (int reg = Field.REG2.ordinal(); reg <= Field.REG15.ordinal(); reg++) {
      clear.add(load(Field.values()[reg].all(), 0));
    }
    clear.add(load(POLICY, 0));
    out.cases(Table.CLEAR_REGISTERS).when().then(clear);
  }

  private static void commit(FlowBuilder out) {
    // Conntrack calls a healthy TCP stream invalid once it has missed part of it. Forcing the
    // entry round and back replaces it with one that picks the stream up where it is.
    // The kernel would go on with the entry that a clone had deleted, so there is no clone.
    Action swap = run(Table.SWAP_ADDRESSES);
    Action written = load(COMMITTED, true);
    Cases cases = out.cases(Table.CT_COMMIT);
    for (Parts parts : Parts.values()) {
      cases
          .when(WHOLE_TCP, is(COMMIT_PARTS, parts), is(DIRECTION, Direction.UNKNOWN))
          .then(written, swap, TURN_ROUND, swap, commit(parts, 0, true));
      cases
          .when(IP, is(COMMIT_PARTS, parts), is(DIRECTION, Direction.REPLY))
          .then(written, run(Table.SAVE_FRAGMENT_STATE), commit(parts, 1, false));
      cases
          .when(IP, is(COMMIT_PARTS, parts))
          .then(written, run(Table.SAVE_FRAGMENT_STATE), commit(parts, 0, false));
    }
  }

  private static Action commit(Parts parts, int own, boolean force) {
    List<Action> changes = new ArrayList<>();
    if (parts.held) {
      changes.add(move(THIS_WAY.word(), word(own)));
      changes.add(move(THIS_WAY.generation(), generation(own)));
    }
    if (parts.peer) {
      changes.add(move(OTHER_WAY.word(), word(1 - own)));
      changes.add(move(OTHER_WAY.generation(), generation(1 - own)));
    }
    changes.add(move(INSTANCE_MARK, INSTANCE));
    changes.add(move(EPOCH, WRITTEN_IN));
    changes.addAll(parts.more);
    return new Action.Ct(ZONE, Table.CT_RETURN.id(), true, force, changes);
  }

  /**
   * Userspace conntrack may release a fragment among other packets, and so with their registers.
   * Each fragment therefore carries its own context in its packet mark, and nothing else is
   * trusted.
   */
  private static void resume(FlowBuilder out, boolean repairTcp) {
    Slice mark = Field.PKT_MARK.all();
    out.cases(Table.SAVE_FRAGMENT_STATE).when(FRAGMENT).then(move(PRESERVED, mark));
    Cases cases = out.cases(Table.CT_RETURN);
    cases
        .when(CT_TRACKED, FRAGMENT)
        .then(
            move(mark, PRESERVED),
            load(mark, 0),
            run(Table.CLEAR_REGISTERS),
            run(Table.CT_DISPATCH));
    List<Action> proceed =
        List.of(load(mark, 0), run(Table.CLEAR_REGISTERS), run(Table.CT_DISPATCH));
    if (repairTcp) {
      TcpEntryFlows.write(cases, proceed);
    }
    cases.when(CT_TRACKED).then(proceed);
  }

  /**
   * An invalid frame has no direction, so its half of the label is told by its role or by the box's
   * side.
   */
  private static void read(FlowBuilder out) {
    Cases cases = out.cases(Table.READ_ENTRY);
    cases.when(CT_INVALID, unset(BOX_ZONE), set(expected(1))).then(read(Direction.UNKNOWN, 1, 1));
    cases.when(CT_INVALID, unset(BOX_ZONE)).then(read(Direction.UNKNOWN, 0, 0));
    cases
        .when(CT_INVALID, is(CT_CALLER, CtCaller.EXIT), set(ONE_PORT))
        .then(load(DIRECTION, Direction.UNKNOWN));
    for (int side = 0; side < 2; side++) {
      cases
          .when(CT_INVALID, is(SIDE, side), is(side(0), 1 - side), is(side(1), side))
          .then(read(Direction.UNKNOWN, 1, 0));
    }
    cases.when(CT_INVALID).then(read(Direction.UNKNOWN, 0, 1));
    cases.when(CT_REPLY).then(read(Direction.REPLY, 1, 0));
    cases.when().then(read(Direction.ORIGINAL, 0, 1));
  }

  private static List<Action> read(Direction direction, int held, int peer) {
    return List.of(
        load(DIRECTION, direction),
        move(word(held), THIS_WAY.word()),
        move(generation(held), THIS_WAY.generation()),
        move(word(peer), OTHER_WAY.word()),
        move(generation(peer), OTHER_WAY.generation()),
        run(Table.AGE_THIS_WAY),
        run(Table.AGE_OTHER_WAY));
  }

  private static void age(
      FlowBuilder out, Table table, DirectionState slot, Generations generations) {
    Slice generation = slot.generation();
    Cases cases = out.cases(table);
    cases.when(unset(generation)).then(load(slot.age(), Age.EMPTY));
    for (boolean atBox : List.of(false, true)) {
      Condition place = is(BOX_ZONE, atBox ? 1 : 0);
      Generations.Stamp stamp = atBox ? generations.box() : generations.edge();
      cases.when(place, is(generation, stamp.current())).then(load(slot.age(), Age.CURRENT));
      cases
          .when(
              place,
              stamp.lingering() == Generations.NEVER ? either() : is(generation, stamp.lingering()))
          .then(load(slot.age(), Age.LINGERING));
    }
    cases.otherwise(load(slot.age(), Age.STALE));
  }

  private static void compare(FlowBuilder out) {
    Cases cases = out.cases(Table.COMPARE_STEPS);
    cases.when(differ(THIS_WAY.step(), STEP)).then(load(SAME_STEP, false));
    cases.otherwise(load(SAME_STEP, true));
  }

  /** Turns the frame's addresses and ports round; a second run restores them. */
  private static void swap(FlowBuilder out) {
    Cases cases = out.cases(Table.SWAP_ADDRESSES);
    swap(cases, IPV4, Field.IPV4_SRC, Field.IPV4_DST);
    swap(cases, IPV6, Field.IPV6_SRC, Field.IPV6_DST);
  }

  private static void swap(Cases cases, Condition family, Field source, Field destination) {
    cases.when(family, TCP, WHOLE).then(reverse(source, Field.TCP_SRC, Field.TCP_DST, destination));
    cases.when(family, UDP, WHOLE).then(reverse(source, Field.UDP_SRC, Field.UDP_DST, destination));
    cases.when(family).then(reverse(source, destination));
  }

  private static List<Action> reverse(Field... fields) {
    List<Action> actions = new ArrayList<>();
    for (Field field : fields) {
      actions.add(push(field.all()));
    }
    for (Field field : fields) {
      actions.add(pop(field.all()));
    }
    return actions;
  }
}
