package dev.steer.apps.pipeline.spec;

import dev.steer.core.flow.Field;
import dev.steer.core.flow.Slice;

/**
 * The register chart. Slices that overlap are never needed at the same time, or one is part of the
 * other. Only {@link #PRESERVED} outlives a trip through conntrack. Each comment here is also a row
 * of docs/internals/pipeline.md.
 */
public final class Registers {
  /** The one register that outlives a trip through conntrack. */
  public static final Slice PRESERVED = Field.REG0.all();

  /** The frame's place in its chain. */
  public static final Slice STEP = Field.REG0.slice(0, 15);

  /** The instance that the frame is bound for, or came out of. */
  public static final Slice INSTANCE_ID = Field.REG0.slice(15, 10);

  /** Why conntrack was asked: a {@link CtCaller}. */
  public static final Slice CT_CALLER = Field.REG0.slice(25, 2);

  /** What the frame asks of its instance's switch: a {@link Mode}. */
  public static final Slice MODE = Field.REG0.slice(27, 2);

  /** Out of a box, in place of MODE: the side by which the frame entered. */
  public static final Slice ENTRY_SIDE = Field.REG0.slice(27, 1);

  /** The bit of MODE which says that no other switch is to be asked. */
  public static final Slice MODE_IS_FINAL = Field.REG0.slice(28, 1);

  /** The frame has just written its conntrack entry. */
  public static final Slice COMMITTED = Field.REG0.slice(29, 1);

  /** Whether the frame came from a port or from the controller: an {@link Origin}. */
  public static final Slice ORIGIN = Field.REG0.slice(30, 2);

  /** The conntrack zone of the next lookup or commit. */
  public static final Slice ZONE = Field.REG1.slice(0, 16);

  /** The switch that a frame came from, for as long as its ingress port is a link's. */
  public static final Slice NEIGHBOUR = Field.REG1.slice(0, 16);

  /** The port that the frame is to leave by. */
  public static final Slice OUT_PORT = Field.REG1.slice(16, 16);

  /** Which parts of the entry to write. A commit makes OUT_PORT void. */
  public static final Slice COMMIT_PARTS = Field.REG1.slice(16, 4);

  /** The sender's ingress class in the old version. */
  public static final Slice OLD_CLASS = Field.REG2.slice(0, 16);

  /** The sender's ingress class in the current version. */
  public static final Slice NEW_CLASS = Field.REG2.slice(16, 16);

  /** The bit of NEW_CLASS that is set for what a box originates. */
  public static final Slice NEW_CLASS_IS_BOX = Field.REG2.slice(31, 1);

  /** The ingress class that the rules match. */
  public static final Slice INGRESS_CLASS = Field.REG3.slice(0, 16);

  /** Its bit for what a box originates, which {@code from: any} does not include. */
  public static final Slice CLASS_IS_BOX = Field.REG3.slice(15, 1);

  /** The first step that the matching rule gives. */
  public static final Slice RULE_STEP = Field.REG3.slice(16, 15);

  /** Whether the current version's rules apply, or else the old version's. */
  public static final Slice USE_NEW_RULES = Field.REG3.slice(31, 1);

  /** The first step under the old version. */
  public static final Slice OLD_STEP = Field.REG4.slice(0, 15);

  /** The first step under the current version. */
  public static final Slice NEW_STEP = Field.REG4.slice(15, 15);

  /** Traffic must pause to go from OLD_STEP to NEW_STEP. */
  public static final Slice FENCED = Field.REG4.slice(30, 1);

  /** The ingress class that was found by MAC is certain. */
  public static final Slice HOST_KNOWN = Field.REG4.slice(31, 1);

  /** The step after STEP. */
  public static final Slice NEXT_STEP = Field.REG5.slice(0, 15);

  /** The first step of the replies to STEP's frames. */
  public static final Slice REPLY_STEP = Field.REG5.slice(15, 15);

  /** How STEP's chain ends: an {@link Ending}. */
  public static final Slice ENDING = Field.REG5.slice(30, 2);

  /** The step on which those replies cross the same pool. */
  public static final Slice REPLY_HOP = Field.REG6.slice(0, 15);

  /** The pool that STEP crosses. */
  public static final Slice POOL = Field.REG6.slice(15, 10);

  /** STEP crosses a box. */
  public static final Slice IS_HOP = Field.REG6.slice(25, 1);

  /** The side by which it enters that box. */
  public static final Slice SIDE = Field.REG6.slice(26, 1);

  /** STEP's connections have conntrack entries. */
  public static final Slice TRACKED = Field.REG6.slice(27, 1);

  /** STEP's box only gets a copy. */
  public static final Slice IS_TAP = Field.REG6.slice(29, 1);

  /** The receiver's switch cannot tell the connection's policy from the frames that it sees. */
  public static final Slice POLICY_HIDDEN = Field.REG6.slice(30, 1);

  /** Replies do not cross STEP's box. */
  public static final Slice ONE_WAY = Field.REG6.slice(31, 1);

  /** A copy of what the conntrack entry holds for this frame's direction. */
  public static final DirectionState THIS_WAY = new DirectionState(Field.REG7, Field.REG8);

  /** The frame's direction in its conntrack entry: a {@link Direction}. */
  public static final Slice DIRECTION = Field.REG7.slice(19, 2);

  /** The zone is that of a box which frames cross, and not that of a connection's end. */
  public static final Slice BOX_ZONE = Field.REG7.slice(21, 1);

  /** The frame is a copy, for a flood or a tap. */
  public static final Slice IS_COPY = Field.REG7.slice(22, 1);

  /** A stale entry that cannot be classified again is still honoured. */
  public static final Slice ENTRY_VALID = Field.REG7.slice(23, 1);

  /** The entry holds the frame's step. */
  public static final Slice SAME_STEP = Field.REG7.slice(24, 1);

  /** The frame's step may replace the entry's. */
  public static final Slice MAY_REPLACE = Field.REG7.slice(25, 1);

  /** The entry names this instance. */
  public static final Slice PINNED = Field.REG7.slice(26, 1);

  /** A change may be replacing REPLY_STEP. */
  public static final Slice REPLY_RETIRED = Field.REG7.slice(27, 1);

  /** The frame has no entry, and as a reply it would miss a box. */
  public static final Slice MAY_BE_REPLY = Field.REG7.slice(28, 1);

  /** A port of the instance is down. */
  public static final Slice PORT_DOWN = Field.REG7.slice(29, 1);

  /** The frame came from another switch. */
  public static final Slice FROM_LINK = Field.REG7.slice(30, 1);

  /** It came along a link of the spanning tree. */
  public static final Slice ON_TREE = Field.REG7.slice(31, 1);

  /** The instance reports contexts in the DSCP. */
  public static final Slice BOX_MARKS = Field.REG8.slice(23, 1);

  /** The connection's hash, which picks its instance and its path. */
  public static final Slice BUCKET = Field.REG8.slice(24, 8);

  /** A copy of what the conntrack entry holds for the opposite direction. */
  public static final DirectionState OTHER_WAY = new DirectionState(Field.REG9, Field.REG10);

  /** The instance's pool, or 0 if the instance is dead. */
  public static final Slice BOX_POOL = Field.REG9.slice(19, 10);

  /** Where the instance carries a label: its type's {@code context}. */
  public static final Slice BOX_CONTEXT = Field.REG9.slice(29, 3);

  /** The instance's exit needs an entry of its own, as when its ports are on two switches. */
  public static final Slice EXIT_NEEDS_CT = Field.REG10.slice(23, 1);

  /** The instance has a single port. */
  public static final Slice ONE_PORT = Field.REG10.slice(24, 1);

  /** No step has to be recovered after the instance by entry or by reclassification. */
  public static final Slice LABELLED = Field.REG10.slice(25, 1);

  /** Some tracked chain crosses the instance's pool. */
  public static final Slice CARRIES_TRACKED = Field.REG10.slice(26, 1);

  /** Some untracked chain does. */
  public static final Slice CARRIES_UNTRACKED = Field.REG10.slice(27, 1);

  /** The sides by which the frame can have entered the instance, a bit for each. */
  public static final Slice ENTERED = Field.REG10.slice(28, 2);

  /** It can have entered by the {@code in} port. */
  public static final Slice ENTERED_IN = Field.REG10.slice(28, 1);

  /** It can have entered by the {@code out} port. */
  public static final Slice ENTERED_OUT = Field.REG10.slice(29, 1);

  /** The frame is being reclassified with its header reversed. */
  public static final Slice AS_REPLY = Field.REG10.slice(30, 1);

  /** Chains end in the instance. */
  public static final Slice TERMINAL = Field.REG10.slice(31, 1);

  /** The number by which conntrack entries name the instance. */
  public static final Slice INSTANCE_MARK = Field.REG11.slice(0, 16);

  /** A step and an instance in one number, for a header with little room. */
  public static final Slice LABEL = Field.REG11.slice(16, 12);

  /** A DSCP value on its way into or out of the frame. */
  public static final Slice DSCP_CODE = Field.REG11.slice(16, 6);

  /** Some policy starts at the instance's type. */
  public static final Slice ORIGINATES = Field.REG11.slice(28, 1);

  /** The period in which the entry of a one-way connection is being written. */
  public static final Slice EPOCH = Field.REG11.slice(29, 2);

  /** In reclassification, the next step according to one ingress class. */
  public static final Slice CANDIDATE = Field.REG12.slice(0, 15);

  /** The hop that the frame is then on. */
  public static final Slice CANDIDATE_HOP = Field.REG12.slice(15, 15);

  /** That hop is tracked. */
  public static final Slice CANDIDATE_TRACKED = Field.REG12.slice(30, 1);

  /** At ingress, a bit for each type of box that a chain's replies cross. */
  public static final Slice REPLY_TYPES = Field.REG12.all();

  /** The next step according to all candidates so far. */
  public static final Slice AGREED = Field.REG13.slice(0, 15);

  /** The hop that the frame is then on. */
  public static final Slice AGREED_HOP = Field.REG13.slice(15, 15);

  /** Some candidate is tracked. */
  public static final Slice AGREED_TRACKED = Field.REG13.slice(30, 1);

  /** At ingress, a bit for each type of box that the frame's own chain crosses. */
  public static final Slice OWN_TYPES = Field.REG13.all();

  /** The number of the source MAC, while a MAC header is written. */
  public static final Slice SRC_MAC_ID = Field.REG13.slice(0, 13);

  /** The number of the destination MAC, at the same time. */
  public static final Slice DST_MAC_ID = Field.REG13.slice(13, 13);

  /** Where ports have addresses, the low bits of the next hop's, once a link is chosen. */
  public static final Slice PEER_ID = Field.REG13.all();

  /** Free for an encapsulation or a context to use while it unwraps a frame. */
  public static final Slice UNWRAP_SCRATCH = Field.REG13.all();

  /** The instance to use if the chosen one has failed. */
  public static final Slice BACKUP = Field.REG14.slice(0, 10);

  /** The instance that has just failed. */
  public static final Slice FAILED = Field.REG14.slice(10, 10);

  /** The frame has taken its one detour. */
  public static final Slice DETOURED = Field.REG14.slice(20, 1);

  /** The pool that the connection came out of, if a rewriting box opened it. */
  public static final Slice OPENER_POOL = Field.REG14.slice(21, 10);

  /** The frame is looking for a switch that knows its step. */
  public static final Slice REFERRED = Field.REG14.slice(31, 1);

  /** The port that was just tested, if it is up. */
  public static final Slice LIVE_PORT = Field.REG15.slice(0, 16);

  /** At ingress, the step that a frame with no entry would have as a reply. */
  public static final Slice POSSIBLE_REPLY_STEP = Field.REG15.slice(0, 15);

  /** How far the repair of a TCP entry has come. Only a whole packet keeps it. */
  public static final Slice TCP_REPAIR = Field.REG15.slice(0, 2);

  /** The switch that the frame is bound for, named by that switch's own zone. */
  public static final Slice DST_SWITCH = Field.REG15.slice(16, 16);

  /** The tag of the policy that the classifier found last. */
  public static final Slice POLICY = Field.METADATA.slice(0, 48);

  /** The frame's VLAN id. */
  public static final Slice TAG_ID = Field.VLAN_TCI.slice(0, 12);

  /** The frame has a VLAN tag. */
  public static final Slice TAG_PRESENT = Field.VLAN_TCI.slice(12, 1);

  /** The lowest values of STEP are not steps of a policy. This one is no step at all. */
  public static final int NO_STEP = 0;

  public static final int DROP = 1;

  /** The frame is a fragment, and its policy depends on ports. */
  public static final int UNDECIDED = 2;

  /** A change has fenced the frame's traffic. */
  public static final int PAUSED = 3;

  /** Reclassification found more than one next step. */
  public static final int AMBIGUOUS = 4;

  /** The hop that the frame's MACs name, and whatever they name after it. */
  public static final int ON_PATH = 5;

  public static final int PATH_NEXT = 6;

  /** The ingress port of a frame that may leave by any port. */
  public static final int NO_PORT = 0xffff;

  private Registers() {}

  /** A copy of one direction's part of a conntrack entry. */
  public record DirectionState(Field first, Field second) {
    public Slice word() {
      return first.slice(0, 17);
    }

    public Slice step() {
      return first.slice(0, 15);
    }

    /** At a host's port: the frames are replies. At a box: no such frame has been seen yet. */
    public Slice expected() {
      return first.slice(15, 1);
    }

    public Slice side() {
      return first.slice(16, 1);
    }

    /** An {@link Age}. */
    public Slice age() {
      return first.slice(17, 2);
    }

    /** Set for the ages that may be followed. */
    public Slice usable() {
      return first.slice(18, 1);
    }

    public Slice generation() {
      return second.slice(0, 23);
    }
  }

  /** The part of the pipeline that sent a frame through conntrack. */
  public enum CtCaller {
    INGRESS,
    EGRESS,
    ENTER,
    EXIT
  }

  /** What a label asks of the switch that it names. */
  public enum Mode {
    /** The hash's choice, unless another instance knows the connection. */
    TRY,
    /** Only if an instance here knows it. For a delivery: flood. At ingress: a DHCP answer. */
    ASK,
    /** No instance knows it. */
    TAKE,
    /** In place of an instance that is down; there is no third choice. */
    RESCUE;

    public static final Mode FLOOD = ASK;
    public static final Mode DHCP = ASK;
  }

  /** Where a frame came from. */
  public enum Origin {
    WIRE,
    /** The controller's stand-in for a fragmented datagram, which only leaves a conntrack entry. */
    STAND_IN,
    /** A frame that the controller has put back. */
    RETRY
  }

  /** What becomes of a frame after its last hop. */
  public enum Ending {
    DROP,
    DELIVER,
    OPEN,
    RETURN
  }

  /** Whether a conntrack entry is of a generation that counts. */
  public enum Age {
    EMPTY,
    STALE,
    /** Of the generation before, and still honoured. */
    LINGERING,
    CURRENT
  }

  /** A frame's direction within its conntrack entry. */
  public enum Direction {
    ORIGINAL,
    REPLY,
    /** Conntrack calls the frame invalid and gives no direction. */
    UNKNOWN
  }
}
