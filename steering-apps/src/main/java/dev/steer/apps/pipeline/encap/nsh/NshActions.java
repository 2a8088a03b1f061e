package dev.steer.apps.pipeline.encap.nsh;

import static dev.steer.apps.pipeline.dsl.Actions.load;
import static dev.steer.apps.pipeline.dsl.Actions.move;
import static dev.steer.apps.pipeline.dsl.Actions.pop;
import static dev.steer.apps.pipeline.dsl.Actions.push;
import static dev.steer.apps.pipeline.dsl.Actions.sequence;
import static dev.steer.apps.pipeline.dsl.Condition.TAGGED;
import static dev.steer.apps.pipeline.dsl.Condition.UNTAGGED;
import static dev.steer.apps.pipeline.dsl.Condition.all;
import static dev.steer.apps.pipeline.dsl.Condition.is;
import static dev.steer.apps.pipeline.dsl.Condition.masked;
import static dev.steer.apps.pipeline.dsl.Condition.set;
import static dev.steer.apps.pipeline.spec.Registers.LABEL;
import static dev.steer.apps.pipeline.spec.Registers.UNWRAP_SCRATCH;

import dev.steer.apps.pipeline.dsl.Condition;
import dev.steer.apps.pipeline.dsl.FlowBuilder;
import dev.steer.core.flow.Action;
import dev.steer.core.flow.Field;
import dev.steer.core.flow.Slice;
import dev.steer.core.network.NshHeader;
import dev.steer.core.network.Switch;
import java.util.ArrayList;
import java.util.List;

/** Adds and removes the Network Service Header (RFC 8300), for links and for boxes. */
final class NshActions {
  /** A service header with a frame behind it. */
  static final Condition WRAPPED =
      all(UNTAGGED, is(Field.ETH_TYPE, NshHeader.ETHER_TYPE), is(Field.NSH_NP, 3));

  static final Slice PATH_LABEL = Field.NSH_SPI.slice(0, LABEL.bits());

  /** The frame's VLAN tag as Open vSwitch holds it, with bit 12 set. The rest of the word is 0. */
  private static final Slice CONTEXT_TAG = Field.NSH_C1.slice(0, 16);

  private static final Condition HAS_CONTEXT_TAG = masked(Field.NSH_C1, 0x1000, 0xffff_1000L);

  /** A tag is waiting on the stack. The register is idle until the label has been read. */
  private static final Slice RETAG = UNWRAP_SCRATCH.field().slice(30, 1);

  private static final List<Action> DECAP = List.of(new Action.Decap(), new Action.Decap());

  /**
   * Linux reads the Ethernet header that pop_nsh uncovers without first pulling it into the linear
   * part of the buffer, and panics if a driver has left it in a page. Having the packet parsed once
   * as IPv6 pulls in 40 bytes, which cover both headers. The labels only serve to change its type,
   * and Open vSwitch removes one correctly only if it has been behind an Ethernet header.
   */
  private static final List<Action> KERNEL_DECAP =
      List.of(
          new Action.Decap(),
          new Action.EncapMpls(),
          new Action.EncapEthernet(),
          new Action.Decap(),
          new Action.DecapMpls(0x86dd),
          new Action.EncapMpls(),
          new Action.EncapEthernet(),
          new Action.Decap(),
          new Action.DecapMpls(NshHeader.ETHER_TYPE),
          new Action.Decap());

  private NshActions() {}

  /** The action that wraps and sends a copy of the frames that meet a condition. */
  record Wrapping(Condition when, Action action) {}

  /**
   * The ways to wrap a frame with LABEL, which between them cover all frames.
   *
   * @param first runs before the header is added. What it pushes can be popped later, which is not
   *     so of a push outside: in Open vSwitch 3.5 a clone starts with an empty stack
   * @param fields fills in the rest of the service header
   * @param outer fills in the outer Ethernet header
   */
  static List<Wrapping> wrap(
      NshHeader header, List<Action> first, List<Action> fields, List<Action> outer, Action send) {
    Action encap = new Action.EncapNsh(header.mdType());
    // The kernel datapath cannot edit a header that it has added, and Open vSwitch gives it the
    // service header at the next encap. So that must be complete by then.
    List<Action> rest = new ArrayList<>(sequence(fields, move(LABEL, PATH_LABEL)));
    rest.add(new Action.EncapEthernet());
    rest.addAll(outer);
    // Open vSwitch puts off adding a header until the packet is sent. If the port has just gone, it
    // would add it to the original instead. This clone does nothing but make it add the header now.
    rest.add(new Action.Clone(List.of(new Action.DecNshTtl())));
    rest.add(send);
    Action whole = new Action.Clone(join(sequence(first, encap), rest));
    if (header == NshHeader.MD2) {
      return List.of(new Wrapping(all(), whole));
    }
    List<Action> untag =
        sequence(first, push(Field.VLAN_TCI.all()), new Action.PopVlan(), encap, pop(CONTEXT_TAG));
    return List.of(
        new Wrapping(UNTAGGED, whole), new Wrapping(TAGGED, new Action.Clone(join(untag, rest))));
  }

  private static List<Action> join(List<Action> first, List<Action> rest) {
    return sequence(first, rest.toArray(Action[]::new));
  }

  /**
   * Restores the frame from behind either header, and goes on to {@code next}. It takes ranks 0, 1
   * and 3 of the rows.
   *
   * @param again runs the table of the rows once more
   * @param fresh the frames whose header has yet to be removed
   * @param read saves what is needed of the header
   */
  static void unwrap(
      FlowBuilder.Rows rows,
      Switch owner,
      Action again,
      Condition fresh,
      List<Action> read,
      Action next) {
    List<Action> remove = owner.nsh() == NshHeader.MD1 ? KERNEL_DECAP : DECAP;
    rows.entry(fresh, WRAPPED).then(sequence(join(read, remove), next));
    // A flow may not touch a header that its own decap uncovers, so the tag takes a second pass.
    List<Action> keepTag = sequence(read, push(CONTEXT_TAG), load(RETAG, true));
    rows.ranked(1, fresh, WRAPPED, HAS_CONTEXT_TAG).then(sequence(join(keepTag, remove), again));
    rows.ranked(3, set(RETAG), UNTAGGED)
        .then(new Action.PushVlan(), pop(Field.VLAN_TCI.all()), load(RETAG, false), next);
  }
}
