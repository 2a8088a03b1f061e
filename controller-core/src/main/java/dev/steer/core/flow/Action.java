package dev.steer.core.flow;

import java.util.List;

/** What a flow does to a packet. Ports are in their 16-bit form: the local port is 0xfffe. */
public sealed interface Action {
  /** Sends the packet out of a port. Output to the ingress port needs {@link #IN_PORT}. */
  record Output(int port) implements Action {
    public static final int IN_PORT = 0xfff8;

    public Output {
      requireRange("port", port, 0, 0xffff);
    }
  }

  /** Sends the packet out of the port whose number is in a field. */
  record OutputFrom(Slice slice) implements Action {}

  /** Sends a whole copy to the controller. The meter, unless it is 0, limits only that copy. */
  record Controller(int meterId) implements Action {}

  /** Sets up to 64 bits of a field. */
  record Load(Slice slice, long value) implements Action {
    public Load {
      slice.requireFits(value);
    }
  }

  /** Copies bits from one field to another. */
  record Move(Slice from, Slice to) implements Action {
    public Move {
      if (from.bits() != to.bits()) {
        throw new IllegalArgumentException(from + " and " + to + " differ in width");
      }
    }
  }

  /** Saves bits on the packet's stack. */
  record Push(Slice slice) implements Action {}

  /** Restores bits from the packet's stack. */
  record Pop(Slice slice) implements Action {}

  /** Adds an 802.1Q tag. */
  record PushVlan() implements Action {}

  /** Removes the outer tag. The flow must match on a tag being present, or have pushed one. */
  record PopVlan() implements Action {}

  /** Puts the frame behind a service header with path 0, index 255 and no context. */
  record EncapNsh(int mdType) implements Action {
    public EncapNsh {
      requireRange("MD type", mdType, 1, 2);
    }
  }

  /** Adds an Ethernet header, with addresses of zero, to a packet that has none. */
  record EncapEthernet() implements Action {}

  /** Removes the outer header. After a service header the packet is recirculated. */
  record Decap() implements Action {}

  /** Puts an MPLS label before the whole packet. */
  record EncapMpls() implements Action {}

  /** Removes that label, and recirculates what is left as a bare packet of this EtherType. */
  record DecapMpls(int etherType) implements Action {
    public DecapMpls {
      requireRange("EtherType", etherType, 0, 0xffff);
    }
  }

  /** Counts down the service header's time to live. */
  record DecNshTtl() implements Action {}

  /** Runs another table, then goes on with the next action. */
  record Resubmit(int table) implements Action {
    public Resubmit {
      requireRange("table", table, 0, Flow.LAST_TABLE);
    }
  }

  /** Tracks the packet in the zone that 16 bits name; a copy goes on in {@code table}, if any. */
  record Ct(Slice zone, int table, boolean commit, boolean force, List<Action> exec)
      implements Action {
    public static final int NO_TABLE = 0xff;

    public Ct {
      requireRange("zone width", zone.bits(), 16, 16);
      if (table != NO_TABLE) {
        requireRange("table", table, 0, Flow.LAST_TABLE);
      }
      exec = List.copyOf(exec);
    }
  }

  /** Runs actions on a copy of the packet and its metadata. */
  record Clone(List<Action> actions) implements Action {
    public Clone {
      actions = List.copyOf(actions);
    }
  }

  /** Stores a hash of the packet, modulo {@code links}. */
  record Multipath(Fields fields, int basis, int links, Slice to) implements Action {
    /** What is hashed. These two give the same value on every build of the switch. */
    public enum Fields {
      SYMMETRIC_L3,
      SYMMETRIC_L4
    }

    public Multipath {
      requireRange("basis", basis, 0, 0xffff);
      requireRange("links", links, 1, 0x10000);
    }

    /** The same in every run, which an enum's own is not. */
    @Override
    public int hashCode() {
      return List.of(fields.ordinal(), basis, links, to).hashCode();
    }

    @Override
    public boolean equals(Object other) {
      return other instanceof Multipath that
          && fields == that.fields
          && basis == that.basis
          && links == that.links
          && to.equals(that.to);
    }
  }

  /** Stores the first of the ports that is up, or {@link #NONE}. */
  record FirstLive(List<Integer> ports, Slice to) implements Action {
    public static final int NONE = 0xffff;

    public FirstLive {
      ports = List.copyOf(ports);
      ports.forEach(port -> requireRange("port", port, 0, 0xffff));
    }
  }

  /**
   * Makes the flow one alternative of a clause, and may be mixed with no other kind of action. When
   * every clause matches at one priority, the table is searched again with {@link Field#CONJ_ID}.
   *
   * @param clause counted from 0
   */
  record Conjunction(int id, int clause, int clauses) implements Action {
    public Conjunction {
      requireRange("clauses", clauses, 2, 64);
      requireRange("clause", clause, 0, clauses - 1);
    }
  }

  private static void requireRange(String what, int value, int least, int most) {
    if (value < least || value > most) {
      throw new IllegalArgumentException(what + " " + value + " is outside " + least + ".." + most);
    }
  }
}
