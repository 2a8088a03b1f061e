package dev.steer.core.wire;

import dev.steer.core.flow.Meter;
import dev.steer.core.flow.Sentinels;
import io.netty.buffer.ByteBuf;
import io.netty.buffer.ByteBufUtil;
import io.netty.buffer.Unpooled;
import java.nio.ByteBuffer;
import java.time.Duration;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.OptionalInt;
import java.util.Set;
import java.util.stream.IntStream;
import org.projectfloodlight.openflow.exceptions.OFParseError;
import org.projectfloodlight.openflow.protocol.OFFactories;
import org.projectfloodlight.openflow.protocol.OFFeaturesReply;
import org.projectfloodlight.openflow.protocol.OFMeterConfig;
import org.projectfloodlight.openflow.protocol.OFMeterConfigStatsReply;
import org.projectfloodlight.openflow.protocol.OFMeterFlags;
import org.projectfloodlight.openflow.protocol.OFPortConfig;
import org.projectfloodlight.openflow.protocol.OFPortDesc;
import org.projectfloodlight.openflow.protocol.OFPortDescStatsReply;
import org.projectfloodlight.openflow.protocol.OFPortReason;
import org.projectfloodlight.openflow.protocol.OFPortState;
import org.projectfloodlight.openflow.protocol.OFPortStatus;
import org.projectfloodlight.openflow.protocol.meterband.OFMeterBandDrop;

/** Reads what a switch sends. Bad bytes raise {@link WireException} and nothing else. */
public final class Incoming {
  public static final int HELLO = 0;
  public static final int ERROR = 1;
  public static final int ECHO_REQUEST = 2;
  public static final int ECHO_REPLY = 3;
  public static final int FEATURES_REPLY = 6;
  public static final int PACKET_IN = 10;
  public static final int FLOW_REMOVED = 11;
  public static final int PORT_STATUS = 12;
  public static final int MULTIPART_REPLY = 19;
  public static final int LAST_TYPE = 34;

  /** The reason for removing a flow whose idle timeout has passed. */
  private static final int IDLE = 0;

  /** A port that was added, changed or removed. */
  public record PortChange(PortState port, boolean removed) {}

  /** A frame sent to the controller. */
  public record Packet(int port, long cookie, byte[] frame) {}

  private Incoming() {}

  public static int xid(byte[] message) {
    return ByteBuffer.wrap(message).getInt(4);
  }

  /** Whether more parts of this reply follow. */
  public static boolean continues(byte[] message) {
    return WireException.guard(
        "reply", () -> message[1] == MULTIPART_REPLY && (message[11] & 1) != 0);
  }

  /** The newest version that both sides speak, given the switch's hello. */
  public static OptionalInt commonVersion(byte[] hello) {
    int offered = WireException.guard("hello", () -> offeredVersions(hello));
    return IntStream.of(Messages.OPENFLOW_14, Messages.OPENFLOW_13)
        .filter(version -> (offered >>> version & 1) != 0)
        .findFirst();
  }

  private static int offeredVersions(byte[] hello) {
    ByteBuf in = Unpooled.wrappedBuffer(hello).skipBytes(Messages.HEADER);
    while (in.readableBytes() >= 8) {
      int type = in.readUnsignedShort();
      int length = in.readUnsignedShort();
      if (type == 1) {
        return in.readInt();
      }
      in.skipBytes(Math.max(4, length + (-length & 7) - 4));
    }
    // Without a bitmap, a switch speaks every version up to its own.
    return (2 << Math.min(hello[0] & 0xff, Messages.OPENFLOW_14)) - 1;
  }

  public static long dpid(byte[] featuresReply) {
    return parse(featuresReply, OFFeaturesReply.class).getDatapathId().getLong();
  }

  public static List<PortState> ports(List<byte[]> parts) {
    return parts.stream()
        .flatMap(part -> parse(part, OFPortDescStatsReply.class).getEntries().stream())
        .map(Incoming::port)
        .toList();
  }

  public static PortChange portChange(byte[] message) {
    OFPortStatus status = parse(message, OFPortStatus.class);
    return new PortChange(port(status.getDesc()), status.getReason() == OFPortReason.DELETE);
  }

  private static PortState port(OFPortDesc port) {
    return new PortState(
        Oxm.narrowPort(port.getPortNo().getPortNumber()),
        port.getName().replaceAll("[^ -~]", "?"),
        port.getHwAddr().getLong(),
        !port.getConfig().contains(OFPortConfig.PORT_DOWN)
            && !port.getState().contains(OFPortState.LINK_DOWN));
  }

  /** Decodes the reply to {@link Messages#ageRequest}. */
  public static Duration age(byte[] reply) {
    return WireException.guard(
        "port statistics",
        () -> {
          ByteBuf in = Unpooled.wrappedBuffer(reply).skipBytes(Messages.MULTIPART_HEADER);
          in.skipBytes(reply[0] == Messages.OPENFLOW_13 ? 104 : 8);
          return Duration.ofSeconds(in.readUnsignedInt(), in.readUnsignedInt());
        });
  }

  /** The meters by id; empty for one that is not a plain packet rate. */
  public static Map<Integer, Optional<Meter>> meters(List<byte[]> parts) {
    Map<Integer, Optional<Meter>> meters = new HashMap<>();
    for (byte[] part : parts) {
      for (OFMeterConfig config : parse(part, OFMeterConfigStatsReply.class).getEntries()) {
        meters.put((int) config.getMeterId(), meter(config));
      }
    }
    return meters;
  }

  private static Optional<Meter> meter(OFMeterConfig config) {
    int id = (int) config.getMeterId();
    if (id > 0
        && config.getFlags().equals(Set.of(OFMeterFlags.PKTPS, OFMeterFlags.BURST))
        && config.getEntries().size() == 1
        && config.getEntries().get(0) instanceof OFMeterBandDrop band
        && (int) band.getRate() > 0
        && (int) band.getBurstSize() > 0) {
      return Optional.of(new Meter(id, (int) band.getRate(), (int) band.getBurstSize()));
    }
    return Optional.empty();
  }

  /** Loxi cannot read this one: the switch adds every register that is not zero. */
  public static Packet packet(byte[] message) {
    return WireException.guard(
        "packet-in",
        () -> {
          ByteBuf in = Unpooled.wrappedBuffer(message);
          long cookie = in.skipBytes(16).readLong();
          int port = Oxm.readInPort(Oxm.sliceMatch(in));
          return new Packet(port, cookie, ByteBufUtil.getBytes(in.skipBytes(2)));
        });
  }

  /**
   * Whether a message is the flow monitor telling of a change that this connection did not make.
   */
  public static boolean reportsForeignChange(byte[] multipartReply) {
    return WireException.guard(
        "flow update",
        () -> {
          ByteBuf in = Unpooled.wrappedBuffer(multipartReply);
          int kind = in.skipBytes(Messages.HEADER).readUnsignedShort();
          in.skipBytes(6);
          boolean onf =
              kind == 0xffff
                  && in.readInt() == Messages.ONF
                  && in.readInt() == Messages.ONF_FLOW_MONITOR;
          int ownChange = onf ? 3 : 4;
          int removal = onf ? 1 : 2;
          while ((onf || kind == Messages.FLOW_MONITOR) && in.isReadable()) {
            ByteBuf update = in.readSlice(in.readUnsignedShort() - 2);
            int event = update.getUnsignedShort(0);
            if (event != ownChange && !(event == removal && sentinelExpired(update, onf))) {
              return true;
            }
          }
          return false;
        });
  }

  private static boolean sentinelExpired(ByteBuf update, boolean onf) {
    int reason = onf ? update.getUnsignedShort(2) : update.getUnsignedByte(3);
    return reason == IDLE && update.getLong(14) == Sentinels.COOKIE;
  }

  /** The priority of the flow that was removed, if it is a sentinel that expired. */
  public static OptionalInt expiredSentinel(byte[] flowRemoved) {
    return WireException.guard(
        "flow removal",
        () -> {
          ByteBuffer in = ByteBuffer.wrap(flowRemoved);
          return in.getLong(8) == Sentinels.COOKIE && in.get(18) == IDLE
              ? OptionalInt.of(in.getChar(16))
              : OptionalInt.empty();
        });
  }

  /** Says what an error means and its likely cause, and then gives Open vSwitch's name for it. */
  public static String error(byte[] message) {
    return SwitchErrors.describe(message);
  }

  private static <T> T parse(byte[] message, Class<T> type) {
    try {
      return type.cast(
          Objects.requireNonNull(
              OFFactories.getGenericReader().readFrom(Unpooled.wrappedBuffer(message))));
    } catch (OFParseError | RuntimeException e) {
      throw new WireException("malformed " + type.getSimpleName());
    }
  }
}
