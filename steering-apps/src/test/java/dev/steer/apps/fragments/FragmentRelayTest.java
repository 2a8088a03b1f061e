package dev.steer.apps.fragments;

import static org.assertj.core.api.Assertions.assertThat;

import dev.steer.apps.pipeline.edge.ControllerFlows;
import dev.steer.core.PacketIn;
import dev.steer.core.network.Endpoint;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HexFormat;
import java.util.List;
import java.util.Random;
import org.junit.jupiter.api.Test;

class FragmentRelayTest {
  private static final String MACS = "020000000002020000000001";
  private static final String UDP = "03e713880fa8abcd";
  private static final byte[] FIRST = ipv4("2000", UDP + "00".repeat(16));
  private static final byte[] LATER = ipv4("0003", "11".repeat(8));
  private static final byte[] FIRST_V6 =
      HexFormat.of()
          .parseHex(
              MACS
                  + "86dd6000000000200040"
                  + "fd"
                  + "00".repeat(14)
                  + "01fd"
                  + "00".repeat(14)
                  + "02"
                  + "2c00010400000000"
                  + "1100000100000007"
                  + UDP
                  + "00".repeat(8));

  private final List<String> sent = new ArrayList<>();
  private final FragmentRelay relay =
      new FragmentRelay(
          (dpid, port, actions, frame) ->
              sent.add(
                  (actions.equals(ControllerFlows.asPrimer()) ? "primer " : "retry ")
                      + hex(frame)));

  private static byte[] ipv4(String offset, String payload) {
    return HexFormat.of()
        .parseHex(MACS + "08004500002c0007" + offset + "401100000a0000010a000002" + payload);
  }

  private static String hex(byte[] bytes) {
    return HexFormat.of().formatHex(bytes);
  }

  private void receive(int port, byte[] frame) {
    relay.receive(new PacketIn(new Endpoint(1, port), ControllerFlows.FRAGMENT_COOKIE, frame));
  }

  @Test
  void piecesWaitForTheFirstFromTheirOwnPortAndFollowItsPrimer() {
    receive(1, LATER);
    receive(2, LATER);
    assertThat(sent).isEmpty();
    receive(1, FIRST);
    assertThat(sent)
        .containsExactly(
            "primer " + MACS + "08004500001c00000000401166cf0a0000010a000002" + "03e713880008d46c",
            "retry " + hex(LATER),
            "retry " + hex(FIRST));
  }

  @Test
  void aPrimerKeepsItsHostsTag() {
    receive(1, HexFormat.of().parseHex(hex(FIRST).replace(MACS, MACS + "8100000a")));
    assertThat(sent.get(0))
        .startsWith("primer " + MACS + "8100000a08004500001c")
        .endsWith("0008d46c");
  }

  @Test
  void anIpv6PrimerLeavesOutTheExtensionHeaders() {
    receive(1, FIRST_V6);
    assertThat(sent.get(0))
        .startsWith("primer " + MACS + "86dd6000000000081140fd")
        .endsWith("0203e713880008ee6a");
  }

  @Test
  void damagedFramesAreAtWorstPutBackAsTheyCame() {
    Random random = new Random(3);
    for (int round = 0; round < 20_000; round++) {
      byte[] sample = random.nextBoolean() ? FIRST : FIRST_V6;
      byte[] frame = Arrays.copyOf(sample, random.nextInt(1, sample.length + 8));
      frame[random.nextInt(frame.length)] = (byte) random.nextInt();
      sent.clear();
      receive(round + 1, frame);
      assertThat(sent)
          .filteredOn(line -> line.startsWith("retry"))
          .isSubsetOf("retry " + hex(frame));
    }
  }
}
