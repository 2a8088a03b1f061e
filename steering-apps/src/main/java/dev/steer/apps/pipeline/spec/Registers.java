package dev.steer.apps.pipeline.spec;

import dev.steer.core.flow.Field;
import dev.steer.core.flow.Slice;

/** The register chart. Only {@link #CONTEXT} outlives a trip through conntrack. */
public final class Registers {
  public static final Slice CONTEXT = Field.REG0.all();
  public static final Slice STEP = Field.REG0.slice(0, 15);

  /** The instance that the frame is bound for, or came out of. */
  public static final Slice TARGET = Field.REG0.slice(15, 10);

  /** Why conntrack was asked: a {@link Stage}. */
  public static final Slice STAGE = Field.REG0.slice(25, 2);

  /** A {@link Mode}; out of a box, the side by which the frame entered. */
  public static final Slice MODE = Field.REG0.slice(27, 2);

  public static final Slice MODE_SIDE = Field.REG0.slice(27, 1);

  /** Set for the modes that end a tour. */
  public static final Slice SETTLED = Field.REG0.slice(28, 1);

  public static final Slice WRITTEN = Field.REG0.slice(29, 1);

  /** An {@link Origin}. */
  public static final Slice ORIGIN = Field.REG0.slice(30, 2);

  public static final Slice ZONE = Field.REG1.slice(0, 16);
  public static final Slice OUT = Field.REG1.slice(16, 16);

  // The classifier's inputs and results, for the old version and the new.
  public static final Slice START_OLD = Field.REG2.slice(0, 16);
  public static final Slice START_NEW = Field.REG2.slice(16, 16);
  public static final Slice START = Field.REG3.slice(0, 16);
  public static final Slice RESULT = Field.REG3.slice(16, 15);

  /** Set in the start of traffic that a box originates, which "any" does not include. */
  public static final Slice START_IS_BOX = Field.REG3.slice(15, 1);

  public static final Slice START_NEW_IS_BOX = Field.REG2.slice(31, 1);

  public static final Slice VIEW = Field.REG3.slice(31, 1);
  public static final Slice WAS = Field.REG4.slice(0, 15);
  public static final Slice WILL = Field.REG4.slice(15, 15);

  /** The tag of the policy that the classifier found last. See {@code CounterFlows}. */
  public static final Slice POLICY = Field.METADATA.slice(0, 48);

  public static final Slice FENCED = Field.REG4.slice(30, 1);
  public static final Slice HOST_KNOWN = Field.REG4.slice(31, 1);

  // Facts about STEP. ANSWER is its replies' first step, BACK their hop at the same pool.
  public static final Slice NEXT = Field.REG5.slice(0, 15);
  public static final Slice ANSWER = Field.REG5.slice(15, 15);
  public static final Slice ENDING = Field.REG5.slice(30, 2);
  public static final Slice BACK = Field.REG6.slice(0, 15);
  public static final Slice POOL = Field.REG6.slice(15, 10);
  public static final Slice HOP = Field.REG6.slice(25, 1);
  public static final Slice SIDE = Field.REG6.slice(26, 1);
  public static final Slice TRACKED = Field.REG6.slice(27, 1);
  public static final Slice ONE_WAY = Field.REG6.slice(31, 1);
  public static final Slice TAP = Field.REG6.slice(29, 1);

  /** The receiver's switch cannot tell the connection's policy from the frames that it sees. */
  public static final Slice OPAQUE = Field.REG6.slice(30, 1);

  /** The pool that the connection came out of, if a rewriting box opened it. */
  public static final Slice OPENER_POOL = Field.REG14.slice(21, 10);

  // The connection's record for this frame's direction, and for the other. See Slots.
  public static final Slot HELD = new Slot(Field.REG7, Field.REG8);
  public static final Slot PEER = new Slot(Field.REG9, Field.REG10);

  /** A {@link Direction}. */
  public static final Slice DIRECTION = Field.REG7.slice(19, 2);

  /** Which parts of the record to write: a {@code CtLabelLayout.Parts}. A write makes OUT void. */
  public static final Slice PARTS = Field.REG1.slice(16, 4);

  /** Whether the zone is one of a box's passage, rather than of a connection's end. */
  public static final Slice AT_BOX = Field.REG7.slice(21, 1);

  public static final Slice COPY = Field.REG7.slice(22, 1);
  public static final Slice STILL_VALID = Field.REG7.slice(23, 1);
  public static final Slice SAME = Field.REG7.slice(24, 1);
  public static final Slice YIELDS = Field.REG7.slice(25, 1);
  public static final Slice KNOWN = Field.REG7.slice(26, 1);
  public static final Slice RETIRED = Field.REG7.slice(27, 1);
  public static final Slice MISTAKABLE = Field.REG7.slice(28, 1);
  public static final Slice DOWN = Field.REG7.slice(29, 1);
  public static final Slice FROM_LINK = Field.REG7.slice(30, 1);
  public static final Slice ON_TREE = Field.REG7.slice(31, 1);

  /** Whether TARGET reports contexts in the DSCP. */
  public static final Slice MARKING = Field.REG8.slice(23, 1);

  public static final Slice BUCKET = Field.REG8.slice(24, 8);

  // Facts about TARGET.
  public static final Slice HOME = Field.REG9.slice(19, 10);
  public static final Slice SPANS = Field.REG10.slice(23, 1);
  public static final Slice ONE_PORT = Field.REG10.slice(24, 1);
  public static final Slice LABELLED = Field.REG10.slice(25, 1);
  public static final Slice CARRIES_TRACKED = Field.REG10.slice(26, 1);
  public static final Slice CARRIES_UNTRACKED = Field.REG10.slice(27, 1);
  public static final Slice CONTEXT_KIND = Field.REG9.slice(29, 3);
  public static final Slice TERMINAL = Field.REG10.slice(31, 1);

  /** Whether policies start at its type. */
  public static final Slice ORIGINATES = Field.REG11.slice(28, 1);

  public static final Slice EPOCH = Field.REG11.slice(29, 2);
  public static final Slice MARK = Field.REG11.slice(0, 16);

  // Recovering a step by selector: one start's voice, and what all voices agree on.
  public static final Slice ENTERED = Field.REG10.slice(28, 2);
  public static final Slice ENTERED_IN = Field.REG10.slice(28, 1);
  public static final Slice ENTERED_OUT = Field.REG10.slice(29, 1);
  public static final Slice AS_REPLY = Field.REG10.slice(30, 1);
  public static final Slice VOICE = Field.REG12.slice(0, 15);
  public static final Slice VOICE_HOP = Field.REG12.slice(15, 15);
  public static final Slice VOICE_TRACKED = Field.REG12.slice(30, 1);
  public static final Slice AGREED = Field.REG13.slice(0, 15);
  public static final Slice AGREED_HOP = Field.REG13.slice(15, 15);
  public static final Slice AGREED_TRACKED = Field.REG13.slice(30, 1);

  // The numbers of a frame's MACs, in the register that voices have finished with.
  public static final Slice SENDER = Field.REG13.slice(0, 13);
  public static final Slice RECEIVER = Field.REG13.slice(13, 13);

  /** The frame is looking for a switch that knows its step. */
  public static final Slice REFERRED = Field.REG14.slice(31, 1);

  public static final Slice BACKUP = Field.REG14.slice(0, 10);
  public static final Slice FAILED = Field.REG14.slice(10, 10);
  public static final Slice DETOURED = Field.REG14.slice(20, 1);
  public static final Slice LIVE = Field.REG15.slice(0, 16);
  public static final Slice DESTINATION = Field.REG15.slice(16, 16);

  /** A step and an instance in one number, for a header with little room. */
  public static final Slice LABEL = Field.REG11.slice(16, 12);

  public static final Slice CODE = Field.REG11.slice(16, 6);

  public static final Slice TAG_ID = Field.VLAN_TCI.slice(0, 12);
  public static final Slice TAG_PRESENT = Field.VLAN_TCI.slice(12, 1);

  /** Values of STEP that are not steps of a policy. */
  public static final int NO_STEP = 0;

  public static final int DROP = 1;
  public static final int UNDECIDED = 2;
  public static final int PAUSED = 3;
  public static final int CONTESTED = 4;

  /** The hop that the frame's MACs name, and whatever they name after it. */
  public static final int ON_PATH = 5;

  public static final int PATH_NEXT = 6;

  /** The ingress port of a frame that may leave by any port. */
  public static final int NO_PORT = 0xffff;

  private Registers() {}

  /** A copy of one direction's record. */
  public record Slot(Field first, Field second) {
    public Slice word() {
      return first.slice(0, 17);
    }

    public Slice step() {
      return first.slice(0, 15);
    }

    /** At a host's port: the frames are replies. At a box: no such frame has been seen yet. */
    public Slice granted() {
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

  public enum Stage {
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

  public enum Origin {
    WIRE,
    /** The controller's stand-in for a fragmented datagram, which only leaves a record. */
    PRIMER,
    /** A frame that the controller has put back. */
    RETRY
  }

  public enum Ending {
    DROP,
    DELIVER,
    OPEN,
    RETURN
  }

  public enum Age {
    EMPTY,
    STALE,
    /** Of the generation before, and still honoured. */
    LINGERING,
    CURRENT
  }

  public enum Direction {
    ORIGINAL,
    REPLY,
    /** Conntrack calls the frame invalid and gives no direction. */
    UNKNOWN
  }
}
