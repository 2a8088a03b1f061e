package dev.steer.apps.health;

import static org.assertj.core.api.Assertions.assertThat;

import dev.steer.apps.Damage;
import dev.steer.core.discovery.OwnFrames;
import java.util.HexFormat;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class BoxFrameFuzzTest {
  private static final HexFormat HEX = HexFormat.of();

  @Test
  void damageNeverMakesAnotherBridgeProbe() {
    OwnFrames keys = new OwnFrames(new byte[] {1});
    BridgeProbe probe = new BridgeProbe(5, BridgeProbe.Kind.CONTROL);
    assertThat(Damage.to(probe.frame(keys)).map(frame -> BridgeProbe.read(frame, keys)))
        .containsOnly(probe, null);
  }

  /** An ARP reply and a neighbour advertisement: the start, the zeros that follow, and the rest. */
  @ParameterizedTest
  @CsvSource({
    "08060001080006040002, 6, '', 0a000001",
    "86dd6000000000183aff, 32, 8800000060000000, fd000000000000000000000000000001"
  })
  void aDamagedAnswerCountsOnlyIfItStillHoldsTheAddress(
      String start, int zeros, String rest, String address) {
    String head = "02".repeat(12) + start + "00".repeat(zeros) + rest;
    assertThat(
            Damage.to(HEX.parseHex(head + address))
                .filter(frame -> NeighbourSolicitations.answers(frame, HEX.parseHex(address)))
                .map(HEX::formatHex))
        .hasSizeBetween(500, 4000)
        .allMatch(frame -> frame.startsWith(address, head.length()));
  }
}
