package dev.steer.apps.pipeline.conntrack;

import static dev.steer.apps.pipeline.dsl.Actions.load;
import static dev.steer.apps.pipeline.dsl.Actions.move;
import static dev.steer.apps.pipeline.spec.Registers.DSCP_CODE;
import static dev.steer.apps.pipeline.spec.Registers.OPENER_POOL;
import static dev.steer.apps.pipeline.spec.Registers.POLICY;
import static dev.steer.apps.pipeline.spec.Registers.THIS_WAY;

import dev.steer.core.flow.Action;
import dev.steer.core.flow.Field;
import dev.steer.core.flow.Slice;
import dev.steer.policy.table.Step;
import java.util.List;

/**
 * What steer keeps in a conntrack entry. The {@code ct_label} has a half for each direction,
 * holding the step of frames that arrive in that direction and the generation that wrote it. The
 * rest of the label is the opener's MAC, and at a box {@code ct_mark} is the instance.
 */
public final class CtLabelLayout {
  public static final Slice OPENER = Field.CT_LABEL.slice(80, 48);
  public static final Slice WRITTEN_IN = Field.CT_MARK.slice(28, 2);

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
    RECEIVER_OPAQUE(
        false, true, load(OPENER, UNKNOWABLE), move(THIS_WAY.generation(), OPENER_STAMP)),
    INSTANCE(false, false),
    DSCP_IN(false, false, move(Field.IP_DSCP.all(), dscp(Step.Side.IN))),
    DSCP_OUT(false, false, move(Field.IP_DSCP.all(), dscp(Step.Side.OUT))),
    REPLY_STEP(true, false, move(DSCP_CODE, dscp(Step.Side.OUT))),
    FORWARD_STEP(
        true, false, move(Field.ETH_SRC.all(), OPENER), move(DSCP_CODE, dscp(Step.Side.IN))),
    BOTH_STEPS(true, true, move(Field.ETH_SRC.all(), OPENER), move(DSCP_CODE, dscp(Step.Side.IN)));

    final boolean held;
    final boolean peer;
    final List<Action> more;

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

  public static Slice word(int slot) {
    return Field.CT_LABEL.slice(slot * SLOT_BITS, 17);
  }

  public static Slice expected(int slot) {
    return Field.CT_LABEL.slice(slot * SLOT_BITS + 15, 1);
  }

  public static Slice side(int slot) {
    return Field.CT_LABEL.slice(slot * SLOT_BITS + 16, 1);
  }

  public static Slice generation(int slot) {
    return Field.CT_LABEL.slice(slot * SLOT_BITS + 17, 23);
  }
}
