package dev.steer.apps.pipeline;

import dev.steer.core.flow.Field;
import dev.steer.core.flow.Slice;

/** The register chart. Only {@link #CONTEXT} outlives a trip through conntrack. */
final class Registers {
  static final Slice CONTEXT = Field.REG0.all();
  static final Slice STEP = Field.REG0.slice(0, 15);

  /** The instance that the frame is bound for, or came out of. */
  static final Slice TARGET = Field.REG0.slice(15, 10);

  /** Why conntrack was asked: a {@link Stage}. */
  static final Slice STAGE = Field.REG0.slice(25, 2);

  /** A {@link Mode}; out of a box, the side by which the frame entered. */
  static final Slice MODE = Field.REG0.slice(27, 2);

  static final Slice MODE_SIDE = Field.REG0.slice(27, 1);

  /** Set for the modes that end a tour. */
  static final Slice SETTLED = Field.REG0.slice(28, 1);

  static final Slice WRITTEN = Field.REG0.slice(29, 1);

  /** An {@link Origin}. */
  static final Slice ORIGIN = Field.REG0.slice(30, 2);

  static final Slice ZONE = Field.REG1.slice(0, 16);
  static final Slice OUT = Field.REG1.slice(16, 16);

  // The classifier's inputs and results, for the old version and the new.
  static final Slice START_OLD = Field.REG2.slice(0, 16);
  static final Slice START_NEW = Field.REG2.slice(16, 16);
  static final Slice START = Field.REG3.slice(0, 16);
  static final Slice RESULT = Field.REG3.slice(16, 15);

  /** Set in the start of traffic that a box originates, which "any" does not include. */
  static final Slice START_IS_BOX = Field.REG3.slice(15, 1);

  static final Slice START_NEW_IS_BOX = Field.REG2.slice(31, 1);

  static final Slice VIEW = Field.REG3.slice(31, 1);
  static final Slice WAS = Field.REG4.slice(0, 15);
  static final Slice WILL = Field.REG4.slice(15, 15);

  /** The tag of the policy that the classifier found last. See {@link Counting}. */
  static final Slice POLICY = Field.METADATA.slice(0, 48);

  static final Slice FENCED = Field.REG4.slice(30, 1);
  static final Slice HOST_KNOWN = Field.REG4.slice(31, 1);

  // Facts about STEP. ANSWER is its replies' first step, BACK their hop at the same pool.
  static final Slice NEXT = Field.REG5.slice(0, 15);
  static final Slice ANSWER = Field.REG5.slice(15, 15);
  static final Slice ENDING = Field.REG5.slice(30, 2);
  static final Slice BACK = Field.REG6.slice(0, 15);
  static final Slice POOL = Field.REG6.slice(15, 10);
  static final Slice HOP = Field.REG6.slice(25, 1);
  static final Slice SIDE = Field.REG6.slice(26, 1);
  static final Slice TRACKED = Field.REG6.slice(27, 1);
  static final Slice ONE_WAY = Field.REG6.slice(31, 1);
  static final Slice TAP = Field.REG6.slice(29, 1);

  /** The receiver's switch cannot tell the connection's policy from the frames that it sees. */
  static final Slice OPAQUE = Field.REG6.slice(30, 1);

  /** The pool that the connection came out of, if a rewriting box opened it. */
  static final Slice OPENER_POOL = Field.REG14.slice(21, 10);

  // The connection's record for this frame's direction, and for the other. See Slots.
  static final Slot HELD = new Slot(Field.REG7, Field.REG8);
  static final Slot PEER = new Slot(Field.REG9, Field.REG10);

  /** A {@link Direction}. */
  static final Slice DIRECTION = Field.REG7.slice(19, 2);

  /** Which parts of the record to write: a {@link Slots.Parts}. A write makes OUT void. */
  static final Slice PARTS = Field.REG1.slice(16, 4);

  /** Whether the zone is one of a box's passage, rather than of a connection's end. */
  static final Slice AT_BOX = Field.REG7.slice(21, 1);

  static final Slice COPY = Field.REG7.slice(22, 1);
  static final Slice STILL_VALID = Field.REG7.slice(23, 1);
  static final Slice SAME = Field.REG7.slice(24, 1);
  static final Slice YIELDS = Field.REG7.slice(25, 1);
  static final Slice KNOWN = Field.REG7.slice(26, 1);
  static final Slice RETIRED = Field.REG7.slice(27, 1);
  static final Slice MISTAKABLE = Field.REG7.slice(28, 1);
  static final Slice DOWN = Field.REG7.slice(29, 1);
  static final Slice FROM_LINK = Field.REG7.slice(30, 1);
  static final Slice ON_TREE = Field.REG7.slice(31, 1);

  /** Whether TARGET reports contexts in the DSCP. */
  static final Slice MARKING = Field.REG8.slice(23, 1);

  static final Slice BUCKET = Field.REG8.slice(24, 8);

  // Facts about TARGET.
  static final Slice HOME = Field.REG9.slice(19, 10);
  static final Slice SPANS = Field.REG10.slice(23, 1);
  static final Slice ONE_PORT = Field.REG10.slice(24, 1);
  static final Slice LABELLED = Field.REG10.slice(25, 1);
  static final Slice CARRIES_TRACKED = Field.REG10.slice(26, 1);
  static final Slice CARRIES_UNTRACKED = Field.REG10.slice(27, 1);
  static final Slice CONTEXT_KIND = Field.REG9.slice(29, 3);
  static final Slice TERMINAL = Field.REG10.slice(31, 1);

  /** Whether policies start at its type. */
  static final Slice ORIGINATES = Field.REG11.slice(28, 1);

  static final Slice EPOCH = Field.REG11.slice(29, 2);
  static final Slice MARK = Field.REG11.slice(0, 16);

  // Recovering a step by selector: one start's voice, and what all voices agree on.
  static final Slice ENTERED = Field.REG10.slice(28, 2);
  static final Slice ENTERED_IN = Field.REG10.slice(28, 1);
  static final Slice ENTERED_OUT = Field.REG10.slice(29, 1);
  static final Slice AS_REPLY = Field.REG10.slice(30, 1);
  static final Slice VOICE = Field.REG12.slice(0, 15);
  static final Slice VOICE_HOP = Field.REG12.slice(15, 15);
  static final Slice VOICE_TRACKED = Field.REG12.slice(30, 1);
  static final Slice AGREED = Field.REG13.slice(0, 15);
  static final Slice AGREED_HOP = Field.REG13.slice(15, 15);
  static final Slice AGREED_TRACKED = Field.REG13.slice(30, 1);

  // The numbers of a frame's MACs, in the register that voices have finished with.
  static final Slice SENDER = Field.REG13.slice(0, 13);
  static final Slice RECEIVER = Field.REG13.slice(13, 13);

  /** The frame is looking for a switch that knows its step. */
  static final Slice REFERRED = Field.REG14.slice(31, 1);

  static final Slice BACKUP = Field.REG14.slice(0, 10);
  static final Slice FAILED = Field.REG14.slice(10, 10);
  static final Slice DETOURED = Field.REG14.slice(20, 1);
  static final Slice LIVE = Field.REG15.slice(0, 16);
  static final Slice DESTINATION = Field.REG15.slice(16, 16);

  /** A step and an instance in one number, for a header with little room. */
  static final Slice LABEL = Field.REG11.slice(16, 12);

  static final Slice TAG_ID = Field.VLAN_TCI.slice(0, 12);
  static final Slice TAG_PRESENT = Field.VLAN_TCI.slice(12, 1);

  /** Values of STEP that are not steps of a policy. */
  static final int NO_STEP = 0;

  static final int DROP = 1;
  static final int UNDECIDED = 2;
  static final int PAUSED = 3;
  static final int CONTESTED = 4;

  /** The hop that the frame's MACs name, and whatever they name after it. */
  static final int ON_PATH = 5;

  static final int PATH_NEXT = 6;

  /** The ingress port of a frame that may leave by any port. */
  static final int NO_PORT = 0xffff;

  private Registers() {}

  /** A copy of one direction's record. */
  record Slot(Field first, Field second) {
    Slice word() {
      return first.slice(0, 17);
    }

    Slice step() {
      return first.slice(0, 15);
    }

    /** At a host's port: the frames are replies. At a box: no such frame has been seen yet. */
    Slice granted() {
      return first.slice(15, 1);
    }

    Slice side() {
      return first.slice(16, 1);
    }

    /** An {@link Age}. */
    Slice age() {
      return first.slice(17, 2);
    }

    /** Set for the ages that may be followed. */
    Slice usable() {
      return first.slice(18, 1);
    }

    Slice generation() {
      return second.slice(0, 23);
    }
  }

  enum Stage {
    INGRESS,
    EGRESS,
    ENTER,
    EXIT
  }

  /** What a label asks of the switch that it names. */
  enum Mode {
    /** The hash's choice, unless another instance knows the connection. */
    TRY,
    /** Only if an instance here knows it. For a delivery: flood. At ingress: a DHCP answer. */
    ASK,
    /** No instance knows it. */
    TAKE,
    /** In place of an instance that is down; there is no third choice. */
    RESCUE;

    static final Mode FLOOD = ASK;
    static final Mode DHCP = ASK;
  }

  enum Origin {
    WIRE,
    /** The controller's stand-in for a fragmented datagram, which only leaves a record. */
    PRIMER,
    /** A frame that the controller has put back. */
    RETRY
  }

  enum Ending {
    DROP,
    DELIVER,
    OPEN,
    RETURN
  }

  enum Age {
    EMPTY,
    STALE,
    /** Of the generation before, and still honoured. */
    LINGERING,
    CURRENT
  }

  enum Direction {
    ORIGINAL,
    REPLY,
    /** Conntrack calls the frame invalid and gives no direction. */
    UNKNOWN
  }
}
