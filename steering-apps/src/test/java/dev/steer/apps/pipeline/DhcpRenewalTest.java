package dev.steer.apps.pipeline;

import static org.assertj.core.api.Assertions.assertThat;

import dev.steer.apps.pipeline.encap.Encap;
import dev.steer.apps.pipeline.input.Snapshot;
import dev.steer.core.flow.Field;
import dev.steer.core.simulation.SimulatedDatapath;
import dev.steer.core.simulation.SimulatedFrame;
import java.util.List;
import org.junit.jupiter.api.Test;

/** A unicast DHCP request that the default would drop reaches only what a broadcast would. */
class DhcpRenewalTest {
  private final Snapshot snapshot =
      Snapshots.of(
          """
          default: drop
          types: [{name: proxy, attach: routed, rewrites: [src, srcPort]}]
          middleboxes: [{name: proxy1, type: proxy, in: 's1:5', ip: 10.0.0.9}]
          policies: [{name: web, match: {proto: tcp, dstPort: 80}, via: [proxy]}]
          """,
          Encap.VLAN);

  @Test
  void itGoesTowardAHost() {
    assertThat(portsReached(2)).containsExactly(1);
  }

  @Test
  void itDoesNotEnterABoxThatEndsChains() {
    assertThat(portsReached(snapshot.boxes().get(0).inMac().orElseThrow())).isEmpty();
  }

  private List<Integer> portsReached(long mac) {
    SimulatedFrame request =
        new SimulatedFrame()
            .set(Field.ETH_SRC, 1)
            .set(Field.ETH_DST, mac)
            .set(Field.ETH_TYPE, 0x0800)
            .set(Field.IP_PROTO, 17)
            .set(Field.IPV4_SRC, 0x0a000001)
            .set(Field.IPV4_DST, 0x0a000009)
            .set(Field.UDP_SRC, 68)
            .set(Field.UDP_DST, 67);
    SimulatedDatapath first =
        new SimulatedDatapath(
            snapshot.network().switches().get(1L), new Pipeline().render(snapshot).get(1L));
    return first.receive(3, request).sent().stream().map(SimulatedDatapath.Sent::port).toList();
  }
}
