package dev.steer.apps.health;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.steer.apps.health.NeighbourResolver.Wanted;
import dev.steer.core.PacketIn;
import dev.steer.core.network.Endpoint;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import java.util.OptionalLong;
import org.junit.jupiter.api.Test;

class NeighbourResolverTest {
  private static final Endpoint PORT = new Endpoint(1, 3);
  private static final Endpoint ELSEWHERE = new Endpoint(1, 4);
  private static final long A = 0x02000000000aL;
  private static final long B = 0x02000000000bL;
  private static final String FD00_9 = "fd000000000000000000000000000009";

  private final HandLoop loop = new HandLoop();
  private final List<String> sent = new ArrayList<>();
  private int changes;
  private final NeighbourResolver neighbours =
      new NeighbourResolver(
          loop,
          (dpid, inPort, actions, frame) -> sent.add(HexFormat.of().formatHex(frame)),
          () -> changes++,
          Map.of("old", B));

  private static byte[] frame(long source, String rest) {
    return HexFormat.of().parseHex("0e57ee800006%012x%s".formatted(source, rest));
  }

  private static byte[] arpReply(long source, int host) {
    return frame(
        source, "08060001080006040002%012x0a0000%02x0e57ee80000600000000".formatted(source, host));
  }

  private static byte[] advertisement(long source) {
    return frame(
        source, "86dd6000000000183aff" + FD00_9 + "00".repeat(16) + "8800000060000000" + FD00_9);
  }

  private boolean arrive(Endpoint port, long cookie, byte[] frame) {
    return neighbours.packetIn(new PacketIn(port, cookie, frame));
  }

  @Test
  void asksFromNoAddressOftenUntilAnsweredAndThenSeldom() {
    neighbours.watch(List.of(new Wanted("r", PORT, "10.0.0.9", true)));
    loop.run(1);
    assertEquals(4, sent.size());
    assertEquals(
        "ffffffffffff0e57ee800006080600010800060400010e57ee800006000000000000000000000a000009",
        sent.get(0).substring(0, 84));
    assertTrue(arrive(PORT, 0, arpReply(A, 9)));
    sent.clear();
    loop.run(9);
    assertEquals(3, sent.size());
    assertEquals(OptionalLong.of(A), neighbours.mac("r"));
  }

  @Test
  void followsAChangeAndReportsOnlyChanges() {
    neighbours.watch(List.of(new Wanted("old", PORT, "10.0.0.9", false)));
    arrive(PORT, 0, arpReply(B, 9));
    loop.run(1);
    assertEquals(0, changes);
    arrive(PORT, 0, arpReply(A, 9));
    loop.run(1);
    assertEquals(1, changes);
    assertEquals(Map.of("old", A), neighbours.known());
  }

  @Test
  void onASharedPortOnlyAnAnswerForTheAddressCounts() {
    neighbours.watch(
        List.of(new Wanted("v4", PORT, "10.0.0.9", true), new Wanted("v6", PORT, "fd00::9", true)));
    arrive(PORT, NeighbourResolver.COOKIE, arpReply(B, 8));
    arrive(ELSEWHERE, 0, arpReply(B, 9));
    for (byte[] whole : List.of(arpReply(B, 9), advertisement(B))) {
      for (int length = 14; length < 32; length++) {
        arrive(PORT, 0, Arrays.copyOf(whole, length));
      }
    }
    assertEquals(Map.of(), neighbours.known());
    arrive(PORT, 0, arpReply(A, 9));
    arrive(PORT, 0, advertisement(B));
    assertEquals(Map.of("v4", A, "v6", B), neighbours.known());
  }

  @Test
  void aPortOfItsOwnTeachesByItsFirstUnicastSource() {
    neighbours.watch(List.of(new Wanted("r", PORT, null, false)));
    for (long source : new long[] {0, 0x0100_5e00_0001L, NeighbourSolicitations.ASKER, A, B}) {
      assertTrue(arrive(PORT, NeighbourResolver.COOKIE, frame(source, "0800")));
    }
    assertEquals(Map.of("r", A), neighbours.known());
    assertFalse(arrive(PORT, 0, new byte[60]));
  }

  @Test
  void forgetsABoxThatMovesOrGoes() {
    neighbours.watch(List.of(new Wanted("old", PORT, null, false)));
    assertEquals(OptionalLong.of(B), neighbours.mac("old"));
    neighbours.watch(List.of(new Wanted("old", ELSEWHERE, null, false)));
    assertEquals(OptionalLong.empty(), neighbours.mac("old"));
    arrive(ELSEWHERE, NeighbourResolver.COOKIE, frame(A, "0800"));
    neighbours.watch(List.of());
    loop.run(5);
    assertEquals(Map.of(), neighbours.known());
    assertEquals(List.of(), sent);
  }
}
