package dev.steer.core.wire;

import dev.steer.core.flow.Action;
import dev.steer.core.flow.Match;
import dev.steer.core.flow.Meter;
import io.netty.buffer.ByteBuf;
import io.netty.buffer.ByteBufUtil;
import io.netty.buffer.Unpooled;
import java.nio.ByteBuffer;
import java.nio.charset.StandardCharsets;
import java.util.List;
import java.util.Set;
import org.projectfloodlight.openflow.protocol.OFFactories;
import org.projectfloodlight.openflow.protocol.OFFactory;
import org.projectfloodlight.openflow.protocol.OFMessage;
import org.projectfloodlight.openflow.protocol.OFMeterFlags;
import org.projectfloodlight.openflow.protocol.OFMeterMod;
import org.projectfloodlight.openflow.protocol.OFMeterModCommand;
import org.projectfloodlight.openflow.protocol.OFVersion;
import org.projectfloodlight.openflow.protocol.meterband.OFMeterBand;
import org.projectfloodlight.openflow.types.OFGroup;
import org.projectfloodlight.openflow.types.OFPort;
import org.projectfloodlight.openflow.types.TableId;
import org.projectfloodlight.openflow.types.U64;

/**
 * What the controller sends, in one version of OpenFlow. Loxi builds the standard messages; those
 * with extensions are written here. A message gets its transaction id from {@link #stamp}.
 */
public final class Messages {
  public static final int OPENFLOW_13 = 4;
  public static final int OPENFLOW_14 = 5;
  public static final int HEADER = 8;
  public static final int CONTROLLER = 0xfffd;

  static final int NICIRA = 0x2320;
  static final int ONF = 0x4f4e4600;
  static final int MULTIPART_HEADER = 16;
  private static final int OFPT_MULTIPART_REQUEST = 18;
  private static final int OFPMP_FLOW = 1;
  static final int FLOW_MONITOR = 16;
  static final int ONF_FLOW_MONITOR = 1870;

  private static final int EXPERIMENTER = 4;
  private static final int PACKET_OUT = 13;
  private static final int MULTIPART_REQUEST = 18;
  private static final int BUNDLE_CONTROL = 33;
  private static final int BUNDLE_ADD = 34;
  private static final int ONF_BUNDLE_CONTROL = 2300;
  private static final int ONF_BUNDLE_ADD = 2301;
  private static final int ATOMIC_AND_ORDERED = 3;
  private static final int ON_ADD_DELETE_MODIFY = 2 | 4 | 8;

  /** The requests that manage a bundle. */
  public enum BundleStep {
    OPEN(0),
    COMMIT(4),
    DISCARD(6);

    private final int code;

    BundleStep(int code) {
      this.code = code;
    }
  }

  private final int version;
  private final OFFactory loxi;

  public Messages(int version) {
    this.version = version;
    this.loxi = OFFactories.getFactory(version == OPENFLOW_13 ? OFVersion.OF_13 : OFVersion.OF_14);
  }

  public int version() {
    return version;
  }

  /** Offers both versions, in a bitmap. */
  public static byte[] hello() {
    return finish(
        begin(OPENFLOW_14, Incoming.HELLO)
            .writeShort(1)
            .writeShort(8)
            .writeInt(1 << OPENFLOW_13 | 1 << OPENFLOW_14));
  }

  public static byte[] helloFailed(int peerVersion) {
    ByteBuf out = begin(Math.min(peerVersion, OPENFLOW_14), Incoming.ERROR).writeInt(0);
    out.writeCharSequence("steer needs OpenFlow 1.3 or 1.4", StandardCharsets.US_ASCII);
    return finish(out);
  }

  public static byte[] echoReply(byte[] request) {
    byte[] reply = request.clone();
    reply[1] = Incoming.ECHO_REPLY;
    return reply;
  }

  public byte[] echoRequest() {
    return bytes(loxi.echoRequest(new byte[0]));
  }

  public byte[] featuresRequest() {
    return bytes(loxi.featuresRequest());
  }

  public byte[] barrier() {
    return bytes(loxi.barrierRequest());
  }

  public byte[] portsRequest() {
    return bytes(loxi.buildPortDescStatsRequest().build());
  }

  /** Asks for the statistics of the local port, which is as old as its bridge. */
  public byte[] ageRequest() {
    return bytes(loxi.buildPortStatsRequest().setPortNo(OFPort.LOCAL).build());
  }

  /** Sets fragment handling to normal, and asks for whole packets. */
  public byte[] configure() {
    return bytes(loxi.buildSetConfig().setMissSendLen(0xffff).build());
  }

  public byte[] flowsRequest() {
    return bytes(
        loxi.buildFlowStatsRequest()
            .setTableId(TableId.ALL)
            .setOutPort(OFPort.ANY)
            .setOutGroup(OFGroup.ANY)
            .build());
  }

  public byte[] portCountsRequest() {
    return bytes(loxi.buildPortStatsRequest().setPortNo(OFPort.ANY).build());
  }

  /** Asks for the flows whose cookie has these bits. A switch finds a whole cookie by an index. */
  public byte[] flowsRequest(long cookie, long mask) {
    return bytes(
        loxi.buildFlowStatsRequest()
            .setTableId(TableId.ALL)
            .setOutPort(OFPort.ANY)
            .setOutGroup(OFGroup.ANY)
            .setCookie(U64.of(cookie))
            .setCookieMask(U64.of(mask))
            .build());
  }

  /** Whether a message is one of {@link #flowsRequest}. */
  public static boolean asksForFlows(byte[] message) {
    return message[1] == OFPT_MULTIPART_REQUEST && message[8] == 0 && message[9] == OFPMP_FLOW;
  }

  public byte[] metersRequest() {
    return bytes(loxi.buildMeterConfigStatsRequest().setMeterId(0xffffffffL).build());
  }

  public byte[] meterCountsRequest() {
    return bytes(loxi.buildMeterStatsRequest().setMeterId(0xffffffffL).build());
  }

  public byte[] setMeter(Meter meter, boolean exists) {
    OFMeterMod.Builder mod =
        loxi.buildMeterMod()
            .setMeterId(meter.id())
            .setCommand(exists ? OFMeterModCommand.MODIFY : OFMeterModCommand.ADD)
            .setFlags(Set.of(OFMeterFlags.PKTPS, OFMeterFlags.BURST));
    List<OFMeterBand> bands =
        List.of(loxi.meterBands().drop(meter.packetsPerSecond(), meter.burst()));
    return bytes((version == OPENFLOW_13 ? mod.setMeters(bands) : mod.setBands(bands)).build());
  }

  public byte[] deleteMeter(int id) {
    return bytes(
        loxi.buildMeterMod()
            .setMeterId(Integer.toUnsignedLong(id))
            .setCommand(OFMeterModCommand.DELETE)
            .build());
  }

  /** Asks to be told of every change to any table. */
  public byte[] monitorRequest() {
    ByteBuf out = begin(version, MULTIPART_REQUEST);
    if (version == OPENFLOW_13) {
      out.writeShort(0xffff).writeZero(6).writeInt(ONF).writeInt(ONF_FLOW_MONITOR);
      out.writeInt(1)
          .writeShort(ON_ADD_DELETE_MODIFY)
          .writeShort(4)
          .writeInt(-1)
          .writeByte(0xff)
          .writeZero(3);
    } else {
      out.writeShort(FLOW_MONITOR).writeZero(6);
      out.writeInt(1)
          .writeInt(-1)
          .writeInt(-1)
          .writeShort(ON_ADD_DELETE_MODIFY)
          .writeByte(0xff)
          .writeByte(0);
    }
    Oxm.writeMatch(Match.ANY, out);
    return finish(out);
  }

  public byte[] bundle(int id, BundleStep step) {
    return finish(
        beginBundleControl().writeInt(id).writeShort(step.code).writeShort(ATOMIC_AND_ORDERED));
  }

  /** Throws what {@link #inBundle} would. */
  public void requireFitsBundle(byte[] message) {
    requireFits(bundleHeader() + message.length);
  }

  public byte[] inBundle(int id, byte[] message) {
    requireFitsBundle(message);
    int length = bundleHeader() + message.length;
    ByteBuffer out = ByteBuffer.allocate(length).put((byte) version);
    if (version == OPENFLOW_13) {
      out.put((byte) EXPERIMENTER)
          .putChar((char) length)
          .putInt(0)
          .putInt(ONF)
          .putInt(ONF_BUNDLE_ADD);
    } else {
      out.put((byte) BUNDLE_ADD).putChar((char) length).putInt(0);
    }
    return out.putInt(id).putInt(ATOMIC_AND_ORDERED).put(message).array();
  }

  private int bundleHeader() {
    return version == OPENFLOW_13 ? 24 : 16;
  }

  public byte[] packetOut(int inPort, List<Action> actions, byte[] frame) {
    ByteBuf out =
        begin(version, PACKET_OUT).writeInt(-1).writeInt(Oxm.widePort(inPort)).writeZero(8);
    int start = out.writerIndex();
    ActionCodec.write(actions, out);
    return finish(out.setShort(start - 8, out.writerIndex() - start).writeBytes(frame));
  }

  /** Sets a message's transaction id, and that of the message inside it if it adds to a bundle. */
  public static byte[] stamp(byte[] message, int xid) {
    ByteBuffer view = ByteBuffer.wrap(message).putInt(4, xid);
    if (message[1] == BUNDLE_ADD) {
      view.putInt(20, xid);
    } else if (message[1] == EXPERIMENTER && view.getInt(12) == ONF_BUNDLE_ADD) {
      view.putInt(28, xid);
    }
    return message;
  }

  private ByteBuf beginBundleControl() {
    return version == OPENFLOW_13
        ? begin(version, EXPERIMENTER).writeInt(ONF).writeInt(ONF_BUNDLE_CONTROL)
        : begin(version, BUNDLE_CONTROL);
  }

  static ByteBuf begin(int version, int type) {
    return Unpooled.buffer().writeByte(version).writeByte(type).writeZero(6);
  }

  private static void requireFits(int length) {
    if (length > 0xffff) {
      throw new IllegalArgumentException(
          "a message of " + length + " bytes is too long for OpenFlow");
    }
  }

  static byte[] finish(ByteBuf out) {
    requireFits(out.writerIndex());
    return ByteBufUtil.getBytes(out.setShort(2, out.writerIndex()));
  }

  private static byte[] bytes(OFMessage message) {
    ByteBuf out = Unpooled.buffer(64);
    message.writeTo(out);
    return finish(out);
  }
}
