package dev.steer.apps.pipeline.conntrack;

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
import static dev.steer.apps.pipeline.dsl.Condition.differ;
import static dev.steer.apps.pipeline.dsl.Condition.either;
import static dev.steer.apps.pipeline.dsl.Condition.is;
import static dev.steer.apps.pipeline.dsl.Condition.set;
import static dev.steer.apps.pipeline.dsl.Condition.unset;
import static dev.steer.apps.pipeline.spec.Registers.AT_BOX;
import static dev.steer.apps.pipeline.spec.Registers.CONTEXT;
import static dev.steer.apps.pipeline.spec.Registers.COPY;
import static dev.steer.apps.pipeline.spec.Registers.DIRECTION;
import static dev.steer.apps.pipeline.spec.Registers.EPOCH;
import static dev.steer.apps.pipeline.spec.Registers.HELD;
import static dev.steer.apps.pipeline.spec.Registers.MARK;
import static dev.steer.apps.pipeline.spec.Registers.ONE_PORT;
import static dev.steer.apps.pipeline.spec.Registers.OPENER_POOL;
import static dev.steer.apps.pipeline.spec.Registers.PARTS;
import static dev.steer.apps.pipeline.spec.Registers.PEER;
import static dev.steer.apps.pipeline.spec.Registers.POLICY;
import static dev.steer.apps.pipeline.spec.Registers.SAME;
import static dev.steer.apps.pipeline.spec.Registers.SIDE;
import static dev.steer.apps.pipeline.spec.Registers.STAGE;
import static dev.steer.apps.pipeline.spec.Registers.STEP;
import static dev.steer.apps.pipeline.spec.Registers.WRITTEN;
import static dev.steer.apps.pipeline.spec.Registers.ZONE;

import dev.steer.apps.deployment.Generations;
import dev.steer.apps.pipeline.dsl.Condition;
import dev.steer.apps.pipeline.dsl.FlowBuilder;
import dev.steer.apps.pipeline.dsl.FlowBuilder.Cases;
import dev.steer.apps.pipeline.middlebox.DscpContext;
import dev.steer.apps.pipeline.spec.Registers.Age;
import dev.steer.apps.pipeline.spec.Registers.Direction;
import dev.steer.apps.pipeline.spec.Registers.Slot;
import dev.steer.apps.pipeline.spec.Registers.Stage;
import dev.steer.apps.pipeline.spec.Table;
import dev.steer.core.flow.Action;
import dev.steer.core.flow.Field;
import dev.steer.core.flow.Flow;
import dev.steer.core.flow.Slice;
import dev.steer.policy.table.Step;
import java.util.ArrayList;
import java.util.List;

/**
 * Reads and writes a connection's record. Its {@code ct_label} has a slot for each direction,
 * holding the step of frames that arrive in that direction and the generation that wrote it. The
 * rest of the label is the opener's MAC, and at a box {@code ct_mark} is the instance.
 */
public final class CtLabelLayout {
  public static final Slice OPENER = Field.CT_LABEL.slice(80, 48);
  static final Slice WRITTEN_IN = Field.CT_MARK.slice(28, 2);

  /** At a host's port: the connection was flooded here, and the label does not say its way back. */
  public static final Slice FLOODED = Field.CT_MARK.slice(30, 1);

  public static final Slice INSTANCE = Field.CT_MARK.slice(0, 16);

  // No sender has a multicast MAC, so these stand for openers that no MAC identifies: with a
  // pool's number, a rewriting box; with a generation, one that cannot be known here.
  public static final long FROM_BOX = 0x01L << 40;
  public static final long UNKNOWABLE = 0x03L << 40;

  private static final Slice OPENER_NUMBER = Field.CT_LABEL.slice(80, 10);
  private static final Slice OPENER_STAMP = Field.CT_LABEL.slice(80, 23);
  static final int SLOT_BITS = 40;

  /** Given a frame that is turned round, replaces its entry with a blank one in that direction. */
  static final Action TURN_ROUND = new Action.Ct(ZONE, Action.Ct.NO_TABLE, true, true, List.of());

  private CtLabelLayout() {}

  /** What one write changes. */
  public enum Parts {
    /** At a connection's end, as a frame arrives. */
    SENDER(true, false),
    /** The same, with the policy to count the connection under. */
    ADMITTED(true, false, move(POLICY, OPENER)),
    /** At a connection's end, as a frame is delivered. */
    RECEIVER(false, true, move(Field.ETH_SRC.all(), OPENER)),
    RECEIVER_FROM_BOX(false, true, load(OPENER, FROM_BOX), move(OPENER_POOL, OPENER_NUMBER)),
    RECEIVER_OPAQUE(false, true, load(OPENER, UNKNOWABLE), move(HELD.generation(), OPENER_STAMP)),
    INSTANCE(false, false),
    DSCP_IN(false, false, move(Field.IP_DSCP.all(), dscp(Step.Side.IN))),
    DSCP_OUT(false, false, move(Field.IP_DSCP.all(), dscp(Step.Side.OUT))),
    REPLY_STEP(true, false, move(DscpContext.CODE, dscp(Step.Side.OUT))),
    FORWARD_STEP(
        true, false, move(Field.ETH_SRC.all(), OPENER), move(DscpContext.CODE, dscp(Step.Side.IN))),
    BOTH_STEPS(
        true, true, move(Field.ETH_SRC.all(), OPENER), move(DscpContext.CODE, dscp(Step.Side.IN)));

    private final boolean held;
    private final boolean peer;
    private final List<Action> more;

    Parts(boolean held, boolean peer, Action... more) {
      this.held = held;
      this.peer = peer;
      this.more = List.of(more);
    }
  }

  /** Where the sender's DSCP is kept while a code takes its place. */
  public static Slice dscp(Step.Side side) {
    return Field.CT_MARK.slice(16 + 6 * side.ordinal(), 6);
  }

  public static List<Flow> flows() {
    FlowBuilder out = new FlowBuilder();
    lookUp(out);
    commit(out);
    resume(out);
    read(out);
    compare(out);
    swap(out);
    return out.flows();
  }

  /** The flows that tell a record's age from its generation. */
  public static List<Flow> ages(Generations generations) {
    FlowBuilder out = new FlowBuilder();
    age(out, Table.HELD_AGE, HELD, generations);
    age(out, Table.PEER_AGE, PEER, generations);
    return out.flows();
  }

  private static void lookUp(FlowBuilder out) {
    Action lookUp = new Action.Ct(ZONE, Table.RESUME.id(), false, false, List.of());
    Cases cases = out.cases(Table.LOOKUP);
    // The original of a copy goes on after this lookup. The clone keeps fragments that conntrack
    // releases here from following it.
    cases
        .when(IP, set(COPY))
        .then(run(Table.STASH), run(Table.CLEAR), new Action.Clone(List.of(lookUp)));
    cases.when(IP).then(run(Table.STASH), run(Table.CLEAR), lookUp);

    List<Action> clear = new ArrayList<>();
    for (int reg = Field.REG2.ordinal(); reg <= Field.REG15.ordinal(); reg++) {
      clear.add(load(Field.values()[reg].all(), 0));
    }
    clear.add(load(POLICY, 0));
    out.cases(Table.CLEAR).when().then(clear);
  }

  private static void commit(FlowBuilder out) {
    // Conntrack calls a healthy TCP stream invalid once it has missed part of it. Forcing the
    // entry round and back replaces it with one that picks the stream up where it is.
    // The kernel would go on with the entry that a clone had deleted, so there is no clone.
    Action swap = run(Table.SWAP);
    Action written = load(WRITTEN, true);
    Cases cases = out.cases(Table.WRITE);
    for (Parts parts : Parts.values()) {
      cases
          .when(WHOLE_TCP, is(PARTS, parts), is(DIRECTION, Direction.UNKNOWN))
          .then(written, swap, TURN_ROUND, swap, commit(parts, 0, true));
      cases
          .when(IP, is(PARTS, parts), is(DIRECTION, Direction.REPLY))
          .then(written, run(Table.STASH), commit(parts, 1, false));
      cases.when(IP, is(PARTS, parts)).then(written, run(Table.STASH), commit(parts, 0, false));
    }
  }

  private static Action commit(Parts parts, int own, boolean force) {
    List<Action> changes = new ArrayList<>();
    if (parts.held) {
      changes.add(move(HELD.word(), word(own)));
      changes.add(move(HELD.generation(), generation(own)));
    }
    if (parts.peer) {
      changes.add(move(PEER.word(), word(1 - own)));
      changes.add(move(PEER.generation(), generation(1 - own)));
    }
    changes.add(move(MARK, INSTANCE));
    changes.add(move(EPOCH, WRITTEN_IN));
    changes.addAll(parts.more);
    return new Action.Ct(ZONE, Table.RESUME.id(), true, force, changes);
  }

  /**
   * Userspace conntrack may release a fragment among other packets, and so with their registers.
   * Each fragment therefore carries its own context in its packet mark, and nothing else is
   * trusted.
   */
  private static void resume(FlowBuilder out) {
    Slice mark = Field.PKT_MARK.all();
    out.cases(Table.STASH).when(FRAGMENT).then(move(CONTEXT, mark));
    Cases cases = out.cases(Table.RESUME);
    cases
        .when(CT_TRACKED, FRAGMENT)
        .then(move(mark, CONTEXT), load(mark, 0), run(Table.CLEAR), run(Table.PLACE));
    List<Action> proceed = List.of(load(mark, 0), run(Table.CLEAR), run(Table.PLACE));
    TcpEntryFlows.write(cases, proceed);
    cases.when(CT_TRACKED).then(proceed);
  }

  /** An invalid frame has no direction, so its slot is told by its role or by the box's side. */
  private static void read(FlowBuilder out) {
    Cases cases = out.cases(Table.READ);
    cases.when(CT_INVALID, unset(AT_BOX), set(granted(1))).then(read(Direction.UNKNOWN, 1, 1));
    cases.when(CT_INVALID, unset(AT_BOX)).then(read(Direction.UNKNOWN, 0, 0));
    cases
        .when(CT_INVALID, is(STAGE, Stage.EXIT), set(ONE_PORT))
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
        move(word(held), HELD.word()),
        move(generation(held), HELD.generation()),
        move(word(peer), PEER.word()),
        move(generation(peer), PEER.generation()),
        run(Table.HELD_AGE),
        run(Table.PEER_AGE));
  }

  private static void age(FlowBuilder out, Table table, Slot slot, Generations generations) {
    Slice generation = slot.generation();
    Cases cases = out.cases(table);
    cases.when(unset(generation)).then(load(slot.age(), Age.EMPTY));
    for (boolean atBox : List.of(false, true)) {
      Condition place = is(AT_BOX, atBox ? 1 : 0);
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
    Cases cases = out.cases(Table.COMPARE);
    cases.when(differ(HELD.step(), STEP)).then(load(SAME, false));
    cases.otherwise(load(SAME, true));
  }

  /** Turns the frame's addresses and ports round; a second run restores them. */
  private static void swap(FlowBuilder out) {
    Cases cases = out.cases(Table.SWAP);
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

  private static Slice word(int slot) {
    return Field.CT_LABEL.slice(slot * SLOT_BITS, 17);
  }

  private static Slice granted(int slot) {
    return Field.CT_LABEL.slice(slot * SLOT_BITS + 15, 1);
  }

  private static Slice side(int slot) {
    return Field.CT_LABEL.slice(slot * SLOT_BITS + 16, 1);
  }

  private static Slice generation(int slot) {
    return Field.CT_LABEL.slice(slot * SLOT_BITS + 17, 23);
  }
}
