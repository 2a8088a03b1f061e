package dev.steer.core.wire;

import dev.steer.core.flow.Action;
import dev.steer.core.flow.Field;
import dev.steer.core.flow.Slice;
import io.netty.buffer.ByteBuf;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.stream.Stream;

/**
 * Actions on the wire. Each has the encoding that Open vSwitch repeats when it reports a flow; the
 * reader is loose, and {@link FlowCodec} checks its result by writing it again.
 */
final class ActionCodec {
  private static final int OUTPUT = 0;
  private static final int PUSH_VLAN = 17;
  private static final int POP_VLAN = 18;
  private static final int EXPERIMENTER = 0xffff;

  // Nicira's subtypes.
  private static final int REG_MOVE = 6;
  private static final int REG_LOAD = 7;
  private static final int MULTIPATH = 10;
  private static final int BUNDLE_LOAD = 13;
  private static final int RESUBMIT_TABLE = 14;
  private static final int OUTPUT_REG = 15;
  private static final int STACK_PUSH = 27;
  private static final int STACK_POP = 28;
  private static final int CONJUNCTION = 34;
  private static final int CT = 35;
  private static final int CONTROLLER2 = 37;
  private static final int CLONE = 42;
  private static final int ENCAP = 46;
  private static final int DECAP = 47;
  private static final int DEC_NSH_TTL = 48;

  // Packet types.
  private static final int ETHERNET = 0;
  private static final int BY_ETHER_TYPE = 0x10000;
  private static final int MPLS = BY_ETHER_TYPE | 0x8847;
  private static final int NSH = BY_ETHER_TYPE | 0x894f;
  private static final int AS_THE_HEADER_SAYS = 0xfffe;

  /** The class, type and length of the property that sets the MD type. */
  private static final int MD_TYPE_PROPERTY = 0x00040105;

  private static final int METER_PROPERTY = 5;
  private static final int CT_COMMIT = 1;
  private static final int CT_FORCE = 2;
  private static final int WHOLE_PACKET = 0xffff;

  /** Open vSwitch's own limit. */
  private static final int MAX_DEPTH = 100;

  private ActionCodec() {}

  static void write(List<Action> actions, ByteBuf out) {
    for (Action action : actions) {
      int start = out.writerIndex();
      if (action instanceof Action.Output output) {
        out.writeShort(OUTPUT).writeShort(0).writeInt(Oxm.widePort(output.port()));
        out.writeShort(output.port() == Messages.CONTROLLER ? WHOLE_PACKET : 0);
      } else if (action instanceof Action.PushVlan) {
        out.writeShort(PUSH_VLAN).writeShort(0).writeShort(0x8100);
      } else if (action instanceof Action.PopVlan) {
        out.writeShort(POP_VLAN).writeShort(0);
      } else {
        writeNicira(action, out.writeShort(EXPERIMENTER).writeShort(0).writeInt(Messages.NICIRA));
      }
      out.writeZero(start - out.writerIndex() & 7);
      out.setShort(start + 2, out.writerIndex() - start);
    }
  }

  private static void writeNicira(Action action, ByteBuf out) {
    if (action instanceof Action.Load load) {
      writeSlice(load.slice(), out.writeShort(REG_LOAD)).writeLong(load.value());
    } else if (action instanceof Action.Resubmit resubmit) {
      out.writeShort(RESUBMIT_TABLE).writeShort(Action.Output.IN_PORT).writeByte(resubmit.table());
    } else if (action instanceof Action.Move move) {
      out.writeShort(REG_MOVE).writeShort(move.from().bits());
      out.writeShort(move.from().offset()).writeShort(move.to().offset());
      Oxm.writeHeader(move.from().field(), false, out);
      Oxm.writeHeader(move.to().field(), false, out);
    } else if (action instanceof Action.EncapNsh nsh) {
      out.writeShort(ENCAP).writeZero(2).writeInt(NSH).writeInt(MD_TYPE_PROPERTY);
      out.writeByte(nsh.mdType());
    } else if (action instanceof Action.EncapEthernet) {
      out.writeShort(ENCAP).writeZero(2).writeInt(ETHERNET);
    } else if (action instanceof Action.Decap) {
      out.writeShort(DECAP).writeZero(2).writeInt(AS_THE_HEADER_SAYS);
    } else if (action instanceof Action.EncapMpls) {
      out.writeShort(ENCAP).writeZero(2).writeInt(MPLS);
    } else if (action instanceof Action.DecapMpls decap) {
      out.writeShort(DECAP).writeZero(2).writeInt(BY_ETHER_TYPE | decap.etherType());
    } else if (action instanceof Action.DecNshTtl) {
      out.writeShort(DEC_NSH_TTL);
    } else if (action instanceof Action.OutputFrom output) {
      writeSlice(output.slice(), out.writeShort(OUTPUT_REG)).writeShort(WHOLE_PACKET);
    } else if (action instanceof Action.Push push) {
      writeStackSlice(push.slice(), out.writeShort(STACK_PUSH));
    } else if (action instanceof Action.Pop pop) {
      writeStackSlice(pop.slice(), out.writeShort(STACK_POP));
    } else if (action instanceof Action.Controller controller) {
      out.writeShort(CONTROLLER2).writeZero(6);
      if (controller.meterId() != 0) {
        out.writeShort(METER_PROPERTY).writeShort(8).writeInt(controller.meterId());
      }
    } else if (action instanceof Action.Ct ct) {
      out.writeShort(CT).writeShort((ct.commit() ? CT_COMMIT : 0) | (ct.force() ? CT_FORCE : 0));
      out.writeInt(Oxm.header(ct.zone().field())).writeShort(range(ct.zone()));
      write(ct.exec(), out.writeByte(ct.table()).writeZero(5));
    } else if (action instanceof Action.Conjunction part) {
      out.writeShort(CONJUNCTION).writeByte(part.clause()).writeByte(part.clauses());
      out.writeInt(part.id());
    } else if (action instanceof Action.Clone clone) {
      write(clone.actions(), out.writeShort(CLONE).writeZero(6));
    } else if (action instanceof Action.Multipath hash) {
      out.writeShort(MULTIPATH).writeShort(code(hash.fields())).writeShort(hash.basis());
      // The zeros are padding, the algorithm modulo_n and its unused argument.
      writeSlice(hash.to(), out.writeZero(4).writeShort(hash.links() - 1).writeZero(6));
    } else {
      Action.FirstLive live = (Action.FirstLive) action;
      // The zeros are the algorithm active_backup, and the hash fields and basis that it ignores.
      out.writeShort(BUNDLE_LOAD).writeZero(6).writeInt(Oxm.header(Field.IN_PORT));
      writeSlice(live.to(), out.writeShort(live.ports().size())).writeZero(4);
      live.ports().forEach(out::writeShort);
    }
  }

  static List<Action> read(ByteBuf in) {
    return read(in, 0);
  }

  private static List<Action> read(ByteBuf in, int depth) {
    if (depth > MAX_DEPTH) {
      throw new WireException("actions are nested too deeply");
    }
    List<Action> actions = new ArrayList<>();
    while (in.isReadable()) {
      int type = in.readUnsignedShort();
      ByteBuf body = in.readSlice(in.readUnsignedShort() - 4);
      actions.add(
          switch (type) {
            case OUTPUT -> new Action.Output(Oxm.narrowPort(body.readInt()));
            case PUSH_VLAN -> new Action.PushVlan();
            case POP_VLAN -> new Action.PopVlan();
            case EXPERIMENTER -> readNicira(body.skipBytes(4), depth);
            default -> throw new WireException("unknown action " + type);
          });
    }
    return actions;
  }

  private static Action readNicira(ByteBuf in, int depth) {
    int subtype = in.readUnsignedShort();
    return switch (subtype) {
      case REG_LOAD -> new Action.Load(readSlice(in), in.readLong());
      case RESUBMIT_TABLE -> new Action.Resubmit(in.skipBytes(2).readUnsignedByte());
      case REG_MOVE -> {
        int bits = in.readUnsignedShort();
        int from = in.readUnsignedShort();
        int to = in.readUnsignedShort();
        yield new Action.Move(
            Oxm.readHeader(in).slice(from, bits), Oxm.readHeader(in).slice(to, bits));
      }
      case ENCAP -> readEncap(in.skipBytes(2));
      case DECAP -> readDecap(in.skipBytes(2).readInt());
      case DEC_NSH_TTL -> new Action.DecNshTtl();
      case OUTPUT_REG -> new Action.OutputFrom(readSlice(in));
      case STACK_PUSH -> new Action.Push(readStackSlice(in));
      case STACK_POP -> new Action.Pop(readStackSlice(in));
      case CONTROLLER2 ->
          new Action.Controller(in.skipBytes(6).isReadable() ? in.skipBytes(4).readInt() : 0);
      case CT -> {
        int flags = in.readUnsignedShort();
        Slice zone = slice(Oxm.field(in.readInt()), in.readUnsignedShort());
        yield new Action.Ct(
            zone,
            in.readUnsignedByte(),
            (flags & CT_COMMIT) != 0,
            (flags & CT_FORCE) != 0,
            read(in.skipBytes(5), depth + 1));
      }
      case CONJUNCTION -> {
        int clause = in.readUnsignedByte();
        int clauses = in.readUnsignedByte();
        yield new Action.Conjunction(in.readInt(), clause, clauses);
      }
      case CLONE -> new Action.Clone(read(in.skipBytes(6), depth + 1));
      case MULTIPATH ->
          new Action.Multipath(
              fields(in.readUnsignedShort()),
              in.readUnsignedShort(),
              in.skipBytes(4).readUnsignedShort() + 1,
              readSlice(in.skipBytes(6)));
      case BUNDLE_LOAD -> {
        int count = in.skipBytes(10).readUnsignedShort();
        Slice to = readSlice(in);
        in.skipBytes(4);
        yield new Action.FirstLive(
            Stream.generate(in::readUnsignedShort).limit(count).toList(), to);
      }
      default -> throw new WireException("unknown Nicira action " + subtype);
    };
  }

  private static Action readEncap(ByteBuf in) {
    return switch (in.readInt()) {
      case NSH -> new Action.EncapNsh(in.skipBytes(4).readByte());
      case MPLS -> new Action.EncapMpls();
      default -> new Action.EncapEthernet();
    };
  }

  private static Action readDecap(int packetType) {
    return packetType == AS_THE_HEADER_SAYS
        ? new Action.Decap()
        : new Action.DecapMpls(packetType & 0xffff);
  }

  private static int code(Action.Multipath.Fields fields) {
    return switch (fields) {
      case SYMMETRIC_L4 -> 1;
      case SYMMETRIC_L3 -> 6;
    };
  }

  private static Action.Multipath.Fields fields(int code) {
    return Arrays.stream(Action.Multipath.Fields.values())
        .filter(fields -> code(fields) == code)
        .findAny()
        .orElseThrow(() -> new WireException("unknown hash fields " + code));
  }

  private static int range(Slice slice) {
    if (slice.bits() > 64) {
      throw new IllegalArgumentException(slice + " is wider than 64 bits");
    }
    return slice.offset() << 6 | slice.bits() - 1;
  }

  private static Slice slice(Field field, int range) {
    return field.slice(range >>> 6, (range & 63) + 1);
  }

  private static ByteBuf writeSlice(Slice slice, ByteBuf out) {
    return out.writeShort(range(slice)).writeInt(Oxm.header(slice.field()));
  }

  private static Slice readSlice(ByteBuf in) {
    int range = in.readUnsignedShort();
    return slice(Oxm.field(in.readInt()), range);
  }

  private static void writeStackSlice(Slice slice, ByteBuf out) {
    Oxm.writeHeader(slice.field(), false, out.writeShort(slice.offset())).writeShort(slice.bits());
  }

  private static Slice readStackSlice(ByteBuf in) {
    int offset = in.readUnsignedShort();
    return Oxm.readHeader(in).slice(offset, in.readUnsignedShort());
  }
}
