package dev.steer.core.discovery;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.catchThrowableOfType;

import dev.steer.core.network.Endpoint;
import dev.steer.core.network.Link;
import dev.steer.core.network.Network;
import dev.steer.core.network.Port;
import dev.steer.core.network.PortRole;
import dev.steer.core.network.Switch;
import dev.steer.core.store.StoreException;
import dev.steer.core.wire.PortState;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.stream.IntStream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

/** The rules for roles, links and hosts, on a simulated network that runs tick by tick. */
class TopologyTest implements ProbeSender {
  private static final Endpoint A1 = new Endpoint(1, 1);
  private static final Endpoint A2 = new Endpoint(1, 2);
  private static final Endpoint B1 = new Endpoint(2, 1);
  private static final Endpoint B2 = new Endpoint(2, 2);
  private static final List<PortState> PORTS =
      List.of(new PortState(1, "one", 1, true), new PortState(2, "two", 2, true));
  private static final int LONG_ENOUGH = 200;

  private final List<String> events = new ArrayList<>();
  private final Map<Endpoint, Endpoint> cables = new HashMap<>(Map.of(A1, B1, B1, A1));
  private final Set<Long> listening = new HashSet<>(Set.of(1L, 2L));
  private final Set<Long> frozen = new HashSet<>();
  private final Set<Endpoint> probed = new HashSet<>();
  private final Topology topology = new Topology(() -> {}, (kind, message) -> events.add(kind));
  private final LinkProber prober =
      new LinkProber(topology, new DiscoveryFrames(new OwnFrames(new byte[] {1})), this);
  private final HostTracker hosts =
      new HostTracker(
          topology, this, (delay, task) -> task.run(), (kind, message) -> events.add(kind));

  private boolean drowning;
  private long lost;

  @Override
  public boolean listening(long dpid) {
    return listening.contains(dpid);
  }

  @Override
  public CompletableFuture<Void> emit(long dpid, List<Emission> frames) {
    if (frozen.contains(dpid)) {
      return new CompletableFuture<>();
    }
    for (Emission out : frames) {
      Endpoint from = new Endpoint(dpid, out.port());
      probed.add(from);
      if (cables.containsKey(from)) {
        prober.received(cables.get(from), out.frame());
      }
    }
    return CompletableFuture.completedFuture(null);
  }

  @Override
  public CompletableFuture<Long> answersLost(long dpid) {
    return CompletableFuture.completedFuture(drowning ? ++lost : lost);
  }

  @BeforeEach
  void connect() {
    topology.connected(1, PORTS);
    topology.connected(2, PORTS);
  }

  private void run(int ticks) {
    IntStream.range(0, ticks).forEach(tick -> prober.tick());
  }

  private PortRole role(Endpoint at) {
    return topology.network().port(at).orElseThrow().role();
  }

  private void speak(long mac, Endpoint at) {
    hosts.seen(at, ByteBuffer.allocate(60).putLong(4, mac).array());
  }

  private void rules(Set<Endpoint> reserved, boolean linksAllowed) {
    topology.setRules(
        new PortRules() {
          @Override
          public boolean reserved(Switch owner, Port port) {
            return reserved.contains(new Endpoint(owner.dpid(), port.number()));
          }

          @Override
          public boolean linkAllowed(Switch a, Port portA, Switch b, Port portB) {
            return linksAllowed;
          }
        });
  }

  @Test
  void aPortBecomesAnEdgeOnlyAfterConfirmedProbes() {
    listening.remove(1L);
    frozen.add(2L);
    run(LONG_ENOUGH);
    assertThat(List.of(role(A1), role(A2), role(B2))).containsOnly(PortRole.PROBING);
    listening.add(1L);
    run(PortRecord.PROOFS_NEEDED);
    assertThat(List.of(role(A1), role(B1), role(A2)))
        .containsExactly(PortRole.LINK, PortRole.LINK, PortRole.PROBING);
    run(1);
    assertThat(role(A2)).isEqualTo(PortRole.EDGE);
  }

  @Test
  void aLostControlChannelIsNoEvidence() {
    run(LONG_ENOUGH);
    speak(2, B2);
    Network before = topology.network();
    cables.clear();
    frozen.add(2L);
    run(LONG_ENOUGH);
    assertThat(topology.network()).isSameAs(before);
    topology.disconnected(2);
    listening.remove(2L);
    run(LONG_ENOUGH);
    Network after = topology.network();
    assertThat(after.links()).hasSize(1).isSameAs(before.links());
    assertThat(after.hosts()).hasSize(1).isSameAs(before.hosts());
    assertThat(after.switches().get(1L)).isSameAs(before.switches().get(1L));
    assertThat(after.switches().get(2L).ports()).isSameAs(before.switches().get(2L).ports());
  }

  @Test
  void theEndsOfASilentCableStayShutUntilReplugged() {
    run(LONG_ENOUGH);
    cables.clear();
    run(LONG_ENOUGH);
    assertThat(topology.network().links()).isEmpty();
    assertThat(role(A1)).isEqualTo(PortRole.PROBING);
    assertThat(topology.network().switches().get(1L).warnings())
        .singleElement()
        .asString()
        .contains("down and up");
    topology.portChanged(1, new PortState(1, "one", 1, false), false);
    topology.portChanged(1, new PortState(1, "one", 1, true), false);
    run(LONG_ENOUGH);
    assertThat(role(A1)).isEqualTo(PortRole.EDGE);
  }

  @Test
  void aForgottenSwitchIsCutOffUntilItReturns() {
    run(LONG_ENOUGH);
    topology.forget(2);
    run(LONG_ENOUGH);
    assertThat(topology.network().switches()).containsOnlyKeys(1L);
    assertThat(role(A1)).isEqualTo(PortRole.PROBING);
    topology.connected(2, PORTS);
    run(1);
    assertThat(role(A1)).isEqualTo(PortRole.LINK);
  }

  @Test
  void refusedLinksAndReflectedProbesMakeNeitherLinksNorEdges() {
    rules(Set.of(), false);
    cables.put(A2, A2);
    run(LONG_ENOUGH);
    assertThat(List.of(role(A1), role(B1), role(A2))).containsOnly(PortRole.PROBING);
    assertThat(events).containsExactly("link-refused", "link-refused");
    rules(Set.of(), true);
    assertThat(topology.network().links()).containsExactly(new Link(A1, B1, true));
    assertThat(role(A2)).isEqualTo(PortRole.PROBING);
  }

  @Test
  void reservingAPortRemovesWhatWasLearnedThere() {
    run(LONG_ENOUGH);
    speak(2, A2);
    rules(Set.of(A1, A2), true);
    probed.clear();
    run(LONG_ENOUGH);
    speak(2, A2);
    assertThat(topology.network().links()).isEmpty();
    assertThat(topology.network().hosts()).isEmpty();
    assertThat(probed).containsOnly(B1, B2);
    rules(Set.of(), true);
    assertThat(role(A2)).isEqualTo(PortRole.PROBING);
  }

  @Test
  void aReusedNumberIsANewPort() {
    run(LONG_ENOUGH);
    speak(2, A2);
    topology.disconnected(1);
    topology.connected(1, List.of(PORTS.get(0), new PortState(2, "other", 2, true)));
    assertThat(List.of(role(A1), role(A2))).containsExactly(PortRole.LINK, PortRole.PROBING);
    assertThat(topology.network().hosts()).isEmpty();
  }

  @Test
  void anotherDeviceWithTheSameNameAndNumberIsANewPort() {
    run(LONG_ENOUGH);
    String before = topology.network().port(A1).orElseThrow().id();
    topology.portChanged(1, new PortState(2, "two", 22, true), false);
    topology.disconnected(1);
    topology.connected(
        1, List.of(new PortState(1, "one", 11, true), new PortState(2, "two", 22, true)));
    assertThat(List.of(role(A1), role(A2))).containsExactly(PortRole.PROBING, PortRole.EDGE);
    assertThat(topology.network().links()).isEmpty();
    assertThat(topology.network().port(A1).orElseThrow().id()).isNotEqualTo(before);
  }

  @Test
  void silenceMovesNoHostWhileAnswersAreBeingLost() {
    run(LONG_ENOUGH);
    speak(2, A2);
    drowning = true;
    speak(2, B2);
    assertThat(topology.network().hosts().get(2L).at()).isEqualTo(A2);
    drowning = false;
    speak(2, B2);
    assertThat(topology.network().hosts().get(2L).at()).isEqualTo(B2);
  }

  @Test
  void hostsAreUnicastOnEdgesAndBounded() {
    run(LONG_ENOUGH);
    speak(2, A1);
    List.of(0L, 0x010000000001L, OwnFrames.PREFIX).forEach(mac -> speak(mac, A2));
    assertThat(topology.network().hosts()).isEmpty();
    IntStream.rangeClosed(1, 2 * HostTracker.MAX_PER_PORT).forEach(mac -> speak(mac, A2));
    assertThat(topology.network().hosts()).hasSize(HostTracker.MAX_PER_PORT);
    assertThat(events).containsOnlyOnce("host-limit");
  }

  @Test
  void anyFrameIsSafeToLearnFrom() {
    run(LONG_ENOUGH);
    Random random = new Random(1);
    for (int round = 0; round < 5000; round++) {
      byte[] frame = new byte[random.nextInt(Frames.HEADER, 64)];
      random.nextBytes(frame);
      ByteBuffer.wrap(frame)
          .putLong(4, 2)
          .putShort(12, (short) new int[] {0x800, 0x806, 0x86dd, 0x8100}[round % 4]);
      hosts.seen(A2, frame);
    }
    assertThat(topology.network().hosts().get(2L).addresses()).hasSize(8);
  }

  @Test
  void whatIsSavedComesBack() {
    cables.put(A2, A2);
    run(LONG_ENOUGH);
    speak(2, B2);
    topology.suspect(1, "odd");
    topology.disconnected(1);
    topology.disconnected(2);
    byte[] saved = new SavedTopology(topology).encode();
    Topology restored = new Topology(() -> {}, (kind, message) -> {});
    SavedTopology.restore(saved, restored);
    assertThat(restored.network()).isEqualTo(topology.network());
    List<Network> readable = new ArrayList<>();
    for (int length = 0; length < saved.length; length++) {
      Topology partial = new Topology(() -> {}, (kind, message) -> {});
      byte[] cut = Arrays.copyOf(saved, length);
      if (catchThrowableOfType(StoreException.class, () -> SavedTopology.restore(cut, partial))
          == null) {
        readable.add(partial.network());
      }
    }
    // The value is whole without the ports' identities, and ports then go by their names.
    assertThat(readable).hasSize(1);
    assertThat(readable.get(0).hosts()).isEqualTo(topology.network().hosts());
    assertThat(readable.get(0).port(A1).orElseThrow().id()).isEqualTo("one");
  }
}
