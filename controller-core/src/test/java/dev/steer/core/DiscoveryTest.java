package dev.steer.core;

import static org.assertj.core.api.Assertions.assertThat;

import dev.steer.core.discovery.OwnFrames;
import dev.steer.core.flow.Action;
import dev.steer.core.flow.Field;
import dev.steer.core.flow.Flow;
import dev.steer.core.flow.FlowTable;
import dev.steer.core.flow.Match;
import dev.steer.core.flow.Meter;
import dev.steer.core.network.Endpoint;
import dev.steer.core.network.Link;
import dev.steer.core.network.Network;
import dev.steer.core.network.Port;
import dev.steer.core.network.PortRole;
import java.net.InetAddress;
import java.nio.ByteBuffer;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.api.parallel.Execution;
import org.junit.jupiter.api.parallel.ExecutionMode;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Links and hosts, found with real frames through real Open vSwitch. */
@Execution(ExecutionMode.CONCURRENT)
class DiscoveryTest {
  private static final List<Action> PUNT =
      List.of(new Action.Load(Field.REG3.all(), 9), new Action.Controller(1));
  private static final FlowTable PIPELINE =
      new FlowTable(
          Map.of(
              "all",
              List.of(
                  new Flow(
                      0,
                      3,
                      Match.ANY.with(Field.ETH_SRC, OwnFrames.PREFIX, OwnFrames.MASK),
                      PUNT,
                      3),
                  new Flow(
                      0,
                      2,
                      Match.ANY.with(Field.ETH_DST, OwnFrames.PREFIX, OwnFrames.MASK),
                      PUNT,
                      2),
                  new Flow(0, 1, Match.ANY, PUNT, Fabric.HOST_COOKIE))),
          List.of(new Meter(1, 5000, 5000)));

  @TempDir Path dir;
  private OpenVswitch ovs;
  private Controller controller;

  @BeforeEach
  void start() throws Exception {
    ovs = new OpenVswitch(dir);
    startController();
    ovs.addBridge("s1", 1, "OpenFlow14");
    ovs.addBridge("s2", 2, "OpenFlow13");
    installPipeline();
  }

  @AfterEach
  void stop() throws Exception {
    controller.close();
    ovs.close();
  }

  private void startController() throws Exception {
    controller = new Controller(dir.resolve("data"));
    ovs.relay.target = controller.address();
  }

  private void installPipeline() {
    for (long dpid : List.of(1L, 2L)) {
      controller.awaitConnected(dpid, true);
      controller.install(dpid, PIPELINE);
    }
  }

  private void awaitLinks(Link... links) {
    controller.await(
        Arrays.toString(links), () -> controller.network().links().equals(Set.of(links)));
  }

  /** Makes a host ask for a neighbour. */
  private static void speak(Namespace host, String neighbour) {
    host.sh("ip neighbour flush all; bash -c 'echo > /dev/udp/" + neighbour + "/9'");
  }

  private void awaitHost(long mac, Endpoint at) {
    controller.await(
        "a host at " + at,
        () ->
            controller.network().hosts().containsKey(mac)
                && controller.network().hosts().get(mac).at().equals(at));
  }

  @Test
  void tellsCablesBoxesAndHostsApartAndRemembersThem() throws Exception {
    ovs.addLink("s1", 1, "s2", 1);
    ovs.addPort("s1", 2, "in");
    ovs.addPort("s1", 3, "out");
    ovs.sh(
        "ip link add box up type bridge mcast_snooping 0; ip link set in master box; ip link set out master box; ip link set s2 up");
    Namespace host = ovs.addHost("s2", 2, "02:00:00:00:00:01", "10.0.0.1/24");
    Link cable = new Link(new Endpoint(1, 1), new Endpoint(2, 1), true);
    awaitLinks(cable, new Link(new Endpoint(1, 2), new Endpoint(1, 3), false));
    controller.awaitRole(2, Port.LOCAL, PortRole.EDGE);
    controller.awaitRole(2, 2, PortRole.EDGE);
    speak(host, "10.0.0.9");
    awaitHost(0x020000000001L, new Endpoint(2, 2));
    Network before = controller.network();
    assertThat(before.hosts().get(0x020000000001L).addresses())
        .containsExactly(InetAddress.getByName("10.0.0.1"));

    ovs.relay.target = null;
    controller.close();
    ovs.sh("ovs-ofctl -O OpenFlow13 del-flows s2");
    startController();
    assertThat(controller.loaded.links()).isEqualTo(before.links());
    assertThat(controller.loaded.hosts()).isEqualTo(before.hosts());
    assertThat(controller.loaded.switches().get(2L).ports())
        .isEqualTo(before.switches().get(2L).ports());
    installPipeline();
    controller.awaitEvent("steer-agent join s2");
    assertThat(controller.call(Fabric::network).switches().get(1L))
        .isEqualTo(before.switches().get(1L));

    byte[] frame =
        ByteBuffer.allocate(60)
            .putLong((OwnFrames.APP_PREFIX | 5) << 16)
            .put(6, (byte) 2)
            .putShort(12, (short) 0x88b5)
            .array();
    controller.run(
        fabric -> fabric.packetOut(1, Fabric.CONTROLLER, List.of(new Action.Output(2)), frame));
    controller.await("the application's frame", () -> !controller.packets.isEmpty());
    assertThat(controller.packets)
        .singleElement()
        .usingRecursiveComparison()
        .isEqualTo(new PacketIn(new Endpoint(1, 3), 2, frame));

    ovs.sh("ip link set s1-1 down; ip link set s2-2 down");
    controller.awaitEvent("link-down");
    controller.await(
        "the host to go", () -> !controller.network().hosts().containsKey(0x020000000001L));
    ovs.sh("ip link set s1-1 up; ip link set out nomaster");
    awaitLinks(cable);
    controller.awaitRole(1, 2, PortRole.EDGE);
  }

  @ParameterizedTest
  @ValueSource(strings = {"10.0.0.", "fd00::"})
  void aHostMovesOnlyOnceItsOldPlaceIsSilent(String net) throws Exception {
    Namespace first = ovs.addHost("s1", 1, "02:00:00:00:00:01", net + "1/24");
    controller.awaitRole(1, 1, PortRole.EDGE);
    speak(first, net + "9");
    controller.await(
        "the address",
        () ->
            controller.network().hosts().values().stream()
                .anyMatch(host -> !host.addresses().isEmpty()));
    // From here on the first host speaks only when it is asked.
    first.sh("ip neighbour flush all");
    Namespace second = ovs.addHost("s2", 1, "02:00:00:00:00:01", net + "1/24");
    controller.awaitRole(2, 1, PortRole.EDGE);
    speak(second, net + "9");
    controller.awaitEvent("02:00:00:00:00:01 was seen at s2:1 but still answers at s1:1");
    awaitHost(0x020000000001L, new Endpoint(1, 1));

    first.sh("ip address flush dev eth0");
    controller.await(
        "the move",
        () -> {
          speak(second, net + "9");
          return controller.network().hosts().get(0x020000000001L).at().equals(new Endpoint(2, 1));
        });
  }
}
