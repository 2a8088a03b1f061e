package dev.steer.core.wire;

import dev.steer.core.flow.Action;
import dev.steer.core.flow.Flow;
import dev.steer.core.flow.Match;
import io.netty.buffer.ByteBuf;
import io.netty.buffer.ByteBufUtil;
import io.netty.buffer.Unpooled;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** Flow-mods and flow statistics, whose extensions Loxi does not know. */
public final class FlowCodec {
  private static final int FLOW_MOD = 14;
  private static final int ADD = 0;
  private static final int DELETE = 3;
  private static final int DELETE_STRICT = 4;
  private static final int APPLY_ACTIONS = 4;
  private static final int IDLE_TIMEOUT_AT = 26;
  private static final int FLAGS_AT = 44;
  private static final short SEND_REMOVED = 1;

  private final int version;

  public FlowCodec(int version) {
    this.version = version;
  }

  public byte[] add(Flow flow) {
    ByteBuf out = flowMod(ADD, flow.table(), flow.priority(), flow.cookie());
    Oxm.writeMatch(flow.match(), out);
    writeInstructions(flow.actions(), out);
    return Messages.finish(out);
  }

  /** Adds a flow that goes once it has been idle for a second, and has the switch say so. */
  public byte[] addExpiring(Flow flow) {
    byte[] message = add(flow);
    ByteBuffer.wrap(message).putShort(IDLE_TIMEOUT_AT, (short) 1).putShort(FLAGS_AT, SEND_REMOVED);
    return message;
  }

  public byte[] delete(Flow.Key key) {
    ByteBuf out = flowMod(DELETE_STRICT, key.table(), key.priority(), 0);
    Oxm.writeMatch(key.match(), out);
    return Messages.finish(out);
  }

  public byte[] delete(FlowDump.Stray stray) {
    ByteBuf out = flowMod(DELETE_STRICT, stray.table(), stray.priority(), 0);
    return Messages.finish(out.writeBytes(HexFormat.of().parseHex(stray.match())));
  }

  /** Deletes every flow of one table. */
  public byte[] clear(int table) {
    ByteBuf out = flowMod(DELETE, table, 0, 0);
    Oxm.writeMatch(Match.ANY, out);
    return Messages.finish(out);
  }

  /** Decodes the parts of a reply to {@link Messages#flowsRequest}. */
  public static FlowDump readDump(List<byte[]> parts) {
    FlowDump dump = new FlowDump(new ArrayList<>(), new ArrayList<>());
    Map<List<Action>, List<Action>> known = new HashMap<>();
    forEachEntry(parts, entry -> readEntry(entry, dump, known));
    return dump;
  }

  /** A stray's match, or null if the model cannot hold that either. */
  public static @Nullable Match readMatch(FlowDump.Stray stray) {
    try {
      return Oxm.readMatch(Unpooled.wrappedBuffer(HexFormat.of().parseHex(stray.match())));
    } catch (WireException | IndexOutOfBoundsException | IllegalArgumentException e) {
      return null;
    }
  }

  /** Sums the packets of the flows in such a reply by the ingress port that they match, or 0. */
  public static Map<Integer, Long> readPacketsByPort(List<byte[]> parts) {
    Map<Integer, Long> packets = new TreeMap<>();
    forEachEntry(
        parts,
        entry -> {
          long count = entry.skipBytes(32).readLong();
          packets.merge(Oxm.readInPort(Oxm.sliceMatch(entry.skipBytes(8))), count, Long::sum);
        });
    return packets;
  }

  static void forEachEntry(List<byte[]> parts, Consumer<ByteBuf> reader) {
    WireException.guard(
        "flow statistics",
        () -> {
          for (byte[] part : parts) {
            ByteBuf in = Unpooled.wrappedBuffer(part).skipBytes(Messages.MULTIPART_HEADER);
            while (in.isReadable()) {
              reader.accept(in.readSlice(in.getUnsignedShort(in.readerIndex())));
            }
          }
          return parts;
        });
  }

  /** Flows with equal actions share one of the {@code known} lists, to spare the heap. */
  private static void readEntry(ByteBuf in, FlowDump dump, Map<List<Action>, List<Action>> known) {
    int table = in.skipBytes(2).readUnsignedByte();
    int priority = in.skipBytes(9).readUnsignedShort();
    boolean expires = in.readInt() != 0;
    long cookie = in.skipBytes(6).readLong();
    ByteBuf match = Oxm.sliceMatch(in.skipBytes(16));
    Flow flow = expires ? null : express(table, priority, match, in.slice(), cookie);
    if (flow != null) {
      List<Action> actions = known.computeIfAbsent(flow.actions(), first -> first);
      dump.flows().add(new Flow(table, priority, flow.match(), actions, cookie));
    } else {
      dump.strays().add(new FlowDump.Stray(table, priority, ByteBufUtil.hexDump(match)));
    }
  }

  /** The flow, if the model holds all that the bytes say. */
  private static @Nullable Flow express(
      int table, int priority, ByteBuf match, ByteBuf instructions, long cookie) {
    try {
      List<Action> actions =
          instructions.isReadable()
              ? ActionCodec.read(instructions.slice().skipBytes(8))
              : List.of();
      ByteBuf again = Unpooled.buffer(instructions.readableBytes());
      writeInstructions(actions, again);
      return again.equals(instructions)
          ? new Flow(table, priority, Oxm.readMatch(match), actions, cookie)
          : null;
    } catch (WireException | IndexOutOfBoundsException | IllegalArgumentException e) {
      return null;
    }
  }

  private static void writeInstructions(List<Action> actions, ByteBuf out) {
    if (!actions.isEmpty()) {
      int start = out.writerIndex();
      ActionCodec.write(actions, out.writeShort(APPLY_ACTIONS).writeZero(6));
      out.setShort(start + 2, out.writerIndex() - start);
    }
  }

  private ByteBuf flowMod(int command, int table, int priority, long cookie) {
    ByteBuf out = Messages.begin(version, FLOW_MOD).writeLong(cookie).writeLong(0);
    out.writeByte(table).writeByte(command).writeInt(0).writeShort(priority);
    // No buffered packet, any output port, any group, no flags.
    return out.writeInt(-1).writeInt(-1).writeInt(-1).writeInt(0);
  }
}
