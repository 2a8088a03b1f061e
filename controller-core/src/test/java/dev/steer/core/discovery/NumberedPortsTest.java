package dev.steer.core.discovery;

import static org.assertj.core.api.Assertions.assertThat;

import dev.steer.core.network.Port;
import dev.steer.core.network.Switch;
import dev.steer.core.wire.PortState;
import java.util.List;
import java.util.Set;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

/** Which ports are closed when a policy uses the number 1, and ports come and go. */
class NumberedPortsTest implements PortRules {
  private static final String CUT = "patch-to-other-";

  private Topology topology = new Topology(() -> {}, (kind, message) -> {});

  @Override
  public boolean reserved(Switch owner, Port port) {
    return false;
  }

  @Override
  public boolean linkAllowed(Switch a, Port portA, Switch b, Port portB) {
    return true;
  }

  @Override
  public Set<Integer> numbersUsed(Switch owner) {
    return Set.of(1);
  }

  @BeforeEach
  void useRules() {
    topology.setRules(this);
  }

  @Test
  void aPortMayReturnWithANewNameOrANewAddress() {
    assertThat(closedAmong(port(1, "vnet0", 0xa))).isEmpty();
    assertThat(closedAmong(port(1, "vnet7", 0xa))).isEmpty();
    assertThat(closedAmong(port(1, "vnet7", 0xb))).isEmpty();
    assertThat(closedAmong(port(1, "vnet8", 0xc))).containsExactly(1);
  }

  @Test
  void theAddressCountsForMoreThanTheName() {
    closedAmong(port(1, "vnet0", 0xa));
    assertThat(closedAmong(port(1, "vnet0", 0xb), port(2, "vnet1", 0xa))).containsExactly(1, 2);
    assertThat(closedAmong(port(1, "vnet1", 0xa), port(2, "vnet0", 0xb))).isEmpty();
  }

  @Test
  void portsThatAlwaysLookedAlikeAreNotTakenForTheOneThatLeft() {
    PortState[] others = {port(2, CUT, 0xb), port(3, "eth0.7", 0xa), port(Port.LOCAL, "s1", 0xa)};
    closedAmong(port(1, CUT, 0xa), others[0], others[1], others[2]);
    assertThat(closedAmong(others)).isEmpty();
    assertThat(closedAmong(port(1, CUT, 0xb), port(2, CUT, 0xa))).containsExactly(1, 2);
  }

  private static PortState port(int number, String name, long address) {
    return new PortState(number, name, address, true);
  }

  /** Each step is seen by a new daemon, which has only what the last one stored. */
  private List<Integer> closedAmong(PortState... ports) {
    byte[] stored = new SavedTopology(topology).encode();
    topology = new Topology(() -> {}, (kind, message) -> {});
    SavedTopology.restore(stored, topology);
    topology.setRules(this);
    topology.connected(1, List.of(ports));
    return topology.node(1).sites.values().stream()
        .filter(site -> !site.probed())
        .map(site -> site.at.port())
        .toList();
  }
}
