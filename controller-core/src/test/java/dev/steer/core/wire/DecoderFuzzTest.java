package dev.steer.core.wire;

import static org.assertj.core.api.Assertions.assertThat;

import dev.steer.core.flow.Flow;
import dev.steer.core.flow.RandomFlows;
import io.netty.buffer.ByteBuf;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashSet;
import java.util.HexFormat;
import java.util.List;
import java.util.Random;
import java.util.Set;
import java.util.function.Consumer;
import org.junit.jupiter.api.Test;

class DecoderFuzzTest {
  private static final List<Consumer<byte[]>> DECODERS =
      List.of(
          Incoming::commonVersion,
          Incoming::continues,
          Incoming::dpid,
          Incoming::portChange,
          Incoming::age,
          Incoming::packet,
          Incoming::error,
          Incoming::reportsForeignChange,
          Incoming::expiredSentinel,
          bytes -> Incoming.ports(List.of(bytes)),
          bytes -> Incoming.meters(List.of(bytes)),
          Roles::generation,
          bytes -> StatisticsCodec.readDrops(List.of(bytes), 1),
          bytes -> StatisticsCodec.readFlows(List.of(bytes)),
          bytes -> StatisticsCodec.readPorts(List.of(bytes)),
          bytes -> FlowCodec.readPacketsByPort(List.of(bytes)),
          bytes -> FlowCodec.readDump(List.of(bytes)).strays().forEach(FlowCodec::readMatch));

  /** A reply to a flow request that lists one flow. */
  private static byte[] dumpOf(Flow flow) {
    byte[] mod = new FlowCodec(5).add(flow);
    ByteBuf out = Messages.begin(5, Incoming.MULTIPART_REPLY).writeLong(1L << 48);
    out.writeShort(mod.length)
        .writeByte(flow.table())
        .writeZero(9)
        .writeShort(flow.priority())
        .writeZero(10);
    return Messages.finish(
        out.writeLong(flow.cookie()).writeZero(16).writeBytes(mod, 48, mod.length - 48));
  }

  private static byte[] message(int type, String hex) {
    return Messages.finish(Messages.begin(4, type).writeBytes(HexFormat.of().parseHex(hex)));
  }

  @Test
  void flowsDecodeToWhatWasEncoded() {
    for (Flow flow : new RandomFlows(2).flows(2000)) {
      assertThat(FlowCodec.readDump(List.of(dumpOf(flow))).flows()).containsExactly(flow);
    }
  }

  @Test
  void damagedMessagesRaiseOnlyWireException() {
    String port = "00000001" + "00".repeat(60);
    List<byte[]> samples =
        new ArrayList<>(
            List.of(
                Messages.hello(),
                Messages.helloFailed(4),
                Roles.request(4, Roles.Role.SLAVE, 1),
                message(
                    Incoming.MULTIPART_REPLY,
                    "0009000000000000" + "000000010038" + "00".repeat(50)),
                message(4, "4f4e460000000777" + "00000003" + "00".repeat(12)),
                message(Incoming.MULTIPART_REPLY, "0004000000000000" + "00000001".repeat(28)),
                message(Incoming.FEATURES_REPLY, "00".repeat(24)),
                message(Incoming.PORT_STATUS, "00".repeat(8) + port),
                message(
                    Incoming.PACKET_IN,
                    "00".repeat(16) + "0001000c8000000400000001" + "00".repeat(26)),
                message(Incoming.MULTIPART_REPLY, "000d000000000000" + port),
                message(
                    Incoming.MULTIPART_REPLY,
                    "000a000000000000" + "0018000600000001" + "00010010000000640000000a00000000"),
                message(
                    Incoming.MULTIPART_REPLY, "0010000000000000" + "0008000400000001".repeat(3))));
    new RandomFlows(3).flows(12).forEach(flow -> samples.add(dumpOf(flow)));
    Random random = new Random(4);
    Set<Consumer<byte[]>> accepted = new HashSet<>();
    Set<Consumer<byte[]>> refused = new HashSet<>();
    int demotions = 0;
    for (int round = 0; round < 4000; round++) {
      byte[] sample = samples.get(round % samples.size());
      byte[] bytes =
          Arrays.copyOf(
              sample,
              random.nextInt(4) == 0 ? random.nextInt(8, sample.length + 8) : sample.length);
      for (int left = random.nextInt(4); left > 0; left--) {
        bytes[random.nextInt(bytes.length)] = (byte) (random.nextBoolean() ? 0 : random.nextInt());
      }
      demotions += Roles.demotes(bytes) ? 1 : 0;
      for (Consumer<byte[]> decoder : DECODERS) {
        try {
          decoder.accept(bytes);
          accepted.add(decoder);
        } catch (WireException e) {
          refused.add(decoder);
        }
      }
    }
    assertThat(demotions).isBetween(1, 4000 / samples.size() + 1);
    assertThat(accepted).containsAll(DECODERS);
    assertThat(refused).containsAll(DECODERS);
  }
}
