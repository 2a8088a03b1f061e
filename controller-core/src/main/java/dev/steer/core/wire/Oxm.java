package dev.steer.core.wire;

import dev.steer.core.flow.Field;
import dev.steer.core.flow.Match;
import io.netty.buffer.ByteBuf;
import java.util.HashMap;
import java.util.Map;

/** Field headers and matches in OpenFlow's extensible form, with Open vSwitch's fields. */
final class Oxm {
  private static final int NXM0 = 0;
  private static final int NXM1 = 1 << 7;
  private static final int BASIC = 0x8000 << 7;
  private static final int EXPERIMENTER = 0xffff << 7;

  // A code is a header's class and field, without its mask bit and length.
  private static final int IN_PORT = BASIC;
  private static final int VLAN_VID = BASIC | 6;
  private static final int VLAN_PCP = BASIC | 7;
  private static final int ONF_TCP_FLAGS = EXPERIMENTER | 42;
  private static final int NSH = 0x005ad650;
  private static final int HAS_MASK = 0x100;
  private static final int MATCH_TYPE = 1;

  /** A switch reports a match in standard codes where they exist, and actions in Nicira's. */
  private static final Map<Integer, Field> FIELDS = new HashMap<>();

  private static final int[] CODES = new int[Field.values().length];

  static {
    define(Field.IN_PORT, NXM0);
    define(Field.METADATA, BASIC | 2);
    define(Field.ETH_DST, NXM0 | 1, BASIC | 3);
    define(Field.ETH_SRC, NXM0 | 2, BASIC | 4);
    define(Field.ETH_TYPE, NXM0 | 3, BASIC | 5);
    define(Field.VLAN_TCI, NXM0 | 4);
    define(Field.IP_PROTO, NXM0 | 6, BASIC | 10);
    define(Field.IP_DSCP, BASIC | 8);
    define(Field.IPV4_SRC, NXM0 | 7, BASIC | 11);
    define(Field.IPV4_DST, NXM0 | 8, BASIC | 12);
    define(Field.TCP_SRC, NXM0 | 9, BASIC | 13);
    define(Field.TCP_DST, NXM0 | 10, BASIC | 14);
    define(Field.UDP_SRC, NXM0 | 11, BASIC | 15);
    define(Field.UDP_DST, NXM0 | 12, BASIC | 16);
    define(Field.ICMPV4_TYPE, NXM0 | 13, BASIC | 19);
    define(Field.IPV6_SRC, NXM1 | 19, BASIC | 26);
    define(Field.IPV6_DST, NXM1 | 20, BASIC | 27);
    define(Field.IPV6_LABEL, NXM1 | 27, BASIC | 28);
    define(Field.ICMPV6_TYPE, NXM1 | 21, BASIC | 29);
    define(Field.IP_FRAG, NXM1 | 26);
    define(Field.NSH_NP, EXPERIMENTER | 3);
    define(Field.NSH_SPI, EXPERIMENTER | 4);
    define(Field.NSH_SI, EXPERIMENTER | 5);
    define(Field.NSH_C1, EXPERIMENTER | 6);
    define(Field.PKT_MARK, NXM1 | 33);
    define(Field.TCP_FLAGS, NXM1 | 34, ONF_TCP_FLAGS);
    define(Field.CONJ_ID, NXM1 | 37);
    define(Field.CT_STATE, NXM1 | 105);
    define(Field.CT_ZONE, NXM1 | 106);
    define(Field.CT_MARK, NXM1 | 107);
    define(Field.CT_LABEL, NXM1 | 108);
    for (int register = 0; register < 16; register++) {
      define(Field.valueOf("REG" + register), NXM1 | register);
    }
  }

  private Oxm() {}

  private static void define(Field field, int code, int... aliases) {
    CODES[field.ordinal()] = code;
    FIELDS.put(code, field);
    for (int alias : aliases) {
      FIELDS.put(alias, field);
    }
  }

  /** How an action that has room for only 32 bits names a field. */
  static int header(Field field) {
    if (experimental(CODES[field.ordinal()])) {
      throw new IllegalArgumentException(field + " can only be matched, moved, pushed and popped");
    }
    return CODES[field.ordinal()] << 9 | bytes(field);
  }

  /** Names any field, in 32 or 64 bits. */
  static ByteBuf writeHeader(Field field, boolean masked, ByteBuf out) {
    int code = CODES[field.ordinal()];
    int header = code << 9 | (masked ? HAS_MASK | 2 * bytes(field) : bytes(field));
    return experimental(code) ? out.writeInt(header + 4).writeInt(NSH) : out.writeInt(header);
  }

  static Field readHeader(ByteBuf in) {
    return field(in.readInt(), in);
  }

  /** Takes the experimenter's id off the buffer, if the header has one. */
  private static Field field(int header, ByteBuf in) {
    int code = header >>> 9;
    if (experimental(code) && in.readInt() != (code == ONF_TCP_FLAGS ? Messages.ONF : NSH)) {
      throw new WireException("unknown experimenter field");
    }
    return field(header);
  }

  private static boolean experimental(int code) {
    return (code & EXPERIMENTER) == EXPERIMENTER;
  }

  static Field field(int header) {
    Field field = FIELDS.get(header >>> 9);
    if (field == null) {
      throw new WireException("unknown field 0x" + Integer.toHexString(header));
    }
    return field;
  }

  /** Reserved ports are the top 256 numbers of either width. */
  static int widePort(int port) {
    return port >= 0xff00 ? port | 0xffff0000 : port;
  }

  static int narrowPort(int port) {
    if (widePort(port & 0xffff) != port) {
      throw new WireException("port " + Integer.toUnsignedString(port) + " does not fit 16 bits");
    }
    return port & 0xffff;
  }

  static void writeMatch(Match match, ByteBuf out) {
    int start = out.writerIndex();
    out.writeShort(MATCH_TYPE).writeShort(0);
    for (Match.Term term : match.terms()) {
      int size = bytes(term.field());
      writeHeader(term.field(), !term.exact(), out);
      writeValue(term.hi(), term.lo(), size, out);
      if (!term.exact()) {
        writeValue(term.maskHi(), term.maskLo(), size, out);
      }
    }
    int length = out.writerIndex() - start;
    out.setShort(start + 2, length).writeZero(-length & 7);
  }

  /** Takes a whole match structure, padding included, off a buffer. */
  static ByteBuf sliceMatch(ByteBuf in) {
    int length = in.getUnsignedShort(in.readerIndex() + 2);
    if (in.getUnsignedShort(in.readerIndex()) != MATCH_TYPE || length < 4) {
      throw new WireException("malformed match");
    }
    return in.readSlice(length + (-length & 7));
  }

  static Match readMatch(ByteBuf structure) {
    Match match = Match.ANY;
    for (ByteBuf in = entries(structure); in.isReadable(); ) {
      int header = in.readInt();
      match = readTerm(match, header, in.readSlice(header & 0xff));
    }
    return match;
  }

  /** Finds the ingress port among a packet-in's metadata, whatever else is there. */
  static int readInPort(ByteBuf structure) {
    for (ByteBuf in = entries(structure); in.isReadable(); ) {
      int header = in.readInt();
      ByteBuf value = in.readSlice(header & 0xff);
      if (header >>> 9 == IN_PORT) {
        return narrowPort(value.readInt());
      }
    }
    return 0;
  }

  private static ByteBuf entries(ByteBuf structure) {
    return structure.slice(4, structure.getUnsignedShort(2) - 4);
  }

  private static Match readTerm(Match match, int header, ByteBuf in) {
    int code = header >>> 9;
    boolean masked = (header & HAS_MASK) != 0;
    if (code == IN_PORT) {
      return match.with(Field.IN_PORT, narrowPort(in.readInt()));
    }
    if (code == VLAN_VID) {
      return match.with(
          Field.VLAN_TCI, in.readUnsignedShort(), masked ? in.readUnsignedShort() : 0x1fff);
    }
    if (code == VLAN_PCP) {
      return match.with(Field.VLAN_TCI.slice(13, 3), in.readUnsignedByte());
    }
    Field field = field(header, in);
    int size = bytes(field);
    long hi = size > 8 ? in.readLong() : 0;
    long lo = readLow(size, in);
    long maskHi = masked && size > 8 ? in.readLong() : field.onesHi();
    return match.with(field, hi, lo, maskHi, masked ? readLow(size, in) : field.onesLo());
  }

  private static void writeValue(long hi, long lo, int size, ByteBuf out) {
    if (size > 8) {
      out.writeLong(hi);
    }
    for (int at = Math.min(size, 8) - 1; at >= 0; at--) {
      out.writeByte((int) (lo >>> 8 * at));
    }
  }

  private static long readLow(int size, ByteBuf in) {
    long value = 0;
    for (int left = Math.min(size, 8); left > 0; left--) {
      value = value << 8 | in.readUnsignedByte();
    }
    return value;
  }

  private static int bytes(Field field) {
    return field == Field.NSH_SPI || field == Field.IPV6_LABEL ? 4 : (field.width() + 7) / 8;
  }
}
