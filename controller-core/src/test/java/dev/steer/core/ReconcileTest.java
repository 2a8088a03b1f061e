package dev.steer.core;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.steer.core.flow.Action;
import dev.steer.core.flow.Field;
import dev.steer.core.flow.Flow;
import dev.steer.core.flow.FlowTable;
import dev.steer.core.flow.Match;
import dev.steer.core.flow.Meter;
import dev.steer.core.flow.RandomFlows;
import dev.steer.core.flow.Sentinels;
import dev.steer.core.flow.Slice;
import dev.steer.core.network.Port;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.api.parallel.Execution;
import org.junit.jupiter.api.parallel.ExecutionMode;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** The reconciler against real Open vSwitch. */
@Execution(ExecutionMode.CONCURRENT)
class ReconcileTest {
  private static final List<Meter> METERS = List.of(new Meter(1, 100, 10));

  @TempDir Path dir;
  private OpenVswitch ovs;
  private Controller controller;
  private String protocol;

  @AfterEach
  void stop() throws Exception {
    controller.close();
    ovs.close();
  }

  private void start(String version) throws Exception {
    protocol = version;
    ovs = new OpenVswitch(dir);
    startController();
    ovs.addBridge("s1", 1, "OpenFlow10," + version);
    controller.awaitConnected(1, true);
  }

  private void startController() throws Exception {
    controller = new Controller(dir.resolve("data"));
    ovs.relay.target = controller.address();
  }

  private String ofctl(String arguments) {
    return ovs.sh("ovs-ofctl -O " + protocol + " " + arguments);
  }

  private List<String> dump() {
    return ofctl("--no-stats dump-flows s1").lines().sorted().toList();
  }

  private static Flow flow(int number, Action... actions) {
    return new Flow(0, 5, Match.ANY.with(Field.REG0, number), List.of(actions), 0);
  }

  private static FlowTable table(Flow... flows) {
    return new FlowTable(Map.of("all", List.of(flows)), METERS);
  }

  @ParameterizedTest
  @ValueSource(strings = {"OpenFlow13", "OpenFlow14"})
  void sendsOnlyDifferencesEvenAfterARestart(String version) throws Exception {
    start(version);
    List<Flow> many = new RandomFlows(1).flows(3000);
    controller.install(
        1, new FlowTable(Map.of("many", many, "few", List.of(flow(1), flow(2))), METERS));
    assertThat(controller.flowMods(1)).isEqualTo(3002);
    FlowTable edited =
        new FlowTable(
            Map.of("many", many, "few", List.of(flow(2, new Action.Output(1)), flow(3))), METERS);
    controller.install(1, edited);
    assertThat(controller.flowMods(1)).isEqualTo(3005);
    List<String> before = dump();
    assertThat(before).hasSize(3002);

    ovs.relay.target = null;
    controller.close();
    startController();
    controller.awaitConnected(1, true);
    controller.install(1, edited);
    assertThat(controller.flowMods(1)).isZero();
    assertThat(dump()).isEqualTo(before);
    assertThat(controller.events).noneMatch(event -> event.startsWith("flows-"));
  }

  @ParameterizedTest
  @ValueSource(strings = {"OpenFlow13", "OpenFlow14"})
  void commitsAllOrNothingAndRepairsOtherPeoplesChanges(String version) throws Exception {
    start(version);
    controller.install(1, table(flow(1)));
    ovs.sh("ovs-appctl -t $OVS_RUNDIR/ovs-vswitchd.*.ctl vlog/set vconn:file:dbg");
    controller.install(1, table(flow(1), flow(2, new Action.Controller(1))));
    ofctl("del-meters s1");
    controller.await("the meter", () -> ofctl("dump-meters s1").contains("rate=100"));
    assertThat(Files.readString(dir.resolve("ovs-vswitchd.log")))
        .as("the monitor spares both polling and a dump after steer's own change")
        .contains("OFPST_METER_CONFIG request")
        .doesNotContain("OFPST_FLOW request");

    List<String> good = dump();
    Flow bad = new Flow(0, 9, Match.ANY.with(Field.TCP_DST, 80), List.of(), 0);
    assertThatThrownBy(() -> controller.install(1, table(flow(3), bad, flow(4))))
        .hasMessageContainingAll("switch s1 rejected", "TCP_DST=0x50", "BAD_PREREQ");
    assertThat(dump()).isEqualTo(good);

    // Until the switch is known to hold the good table again, a repair is not reported.
    ofctl("add-flow s1 actions=normal");
    controller.await("the last good table to be guarded", () -> dump().equals(good));

    for (String meddling :
        List.of(
            "add-flow s1 actions=normal",
            "del-flows s1",
            "mod-flows s1 reg0=1,actions=flood",
            "add-flow s1 table=7,ip,nw_ttl=3,actions=dec_ttl",
            "add-flow s1 priority=5,reg0=1,hard_timeout=900,actions=drop")) {
      controller.clearEvents();
      ofctl(meddling);
      controller.awaitEvent("flows-repaired");
      controller.await("repair of " + meddling, () -> dump().equals(good));
    }

    // Later versions cannot express this match, so the switch reports one that deletes nothing.
    ovs.sh("ovs-ofctl -F NXM add-flow s1 vlan_tci=0x2000/0x2000,actions=drop");
    controller.await("the removal of an inexactly reported flow", () -> dump().equals(good));

    controller.install(1, new FlowTable(Map.of(), List.of(new Meter(2, 7, 7))));
    assertThat(dump()).isEmpty();
    assertThat(ofctl("dump-meters s1")).contains("meter=2").doesNotContain("meter=1");
  }

  @ParameterizedTest
  @ValueSource(strings = {"OpenFlow13", "OpenFlow14"})
  void sentinelsExpireOnlyWhileTheCacheIsBeingCheckedAndAreNoDrift(String version)
      throws Exception {
    start(version);
    controller.install(1, new FlowTable(Map.of("sentinels", Sentinels.FLOWS), METERS));
    List<String> good = dump();
    String appctl = "ovs-appctl -t $OVS_RUNDIR/ovs-vswitchd.*.ctl ";
    ovs.sh(appctl + "vlog/set vconn:file:dbg; " + appctl + "revalidator/pause");
    CompletableFuture<Void> follows = controller.call(it -> it.cacheCaughtUp(1));
    controller.await("a sentinel", () -> ofctl("dump-flows s1").contains("idle_timeout"));
    // Twice its timeout.
    Thread.sleep(2000);
    assertThat(follows).isNotDone();

    ovs.sh(appctl + "revalidator/resume");
    controller.await("the cache to follow", follows::isDone);
    controller.await("the sentinels to be back", () -> dump().equals(good));
    follows.join();
    assertThat(controller.call(it -> it.cacheLag(1)).orElseThrow())
        .isGreaterThan(Duration.ofSeconds(1));
    follows = controller.call(it -> it.cacheCaughtUp(1));
    assertThat(follows).isCompleted();

    assertThat(Files.readString(dir.resolve("ovs-vswitchd.log")))
        .as("an expiry is not taken for someone else's change")
        .doesNotContain("controller: received: OFPST_FLOW request");

    ovs.sh(appctl + "revalidator/pause");
    controller.install(
        1, new FlowTable(Map.of("sentinels", Sentinels.FLOWS, "one", List.of(flow(1))), METERS));
    follows = controller.call(it -> it.cacheCaughtUp(1));
    assertThat(controller.call(it -> it.inspect(1)).join().any()).isFalse();
    assertThat(controller.events).noneMatch(event -> event.startsWith("flows-repaired"));

    ofctl("del-flows s1 table=253");
    controller.awaitEvent("flows-repaired");
    assertThat(follows).isNotDone();
    ovs.sh(appctl + "revalidator/resume");
    follows.get(60, TimeUnit.SECONDS);
  }

  @Test
  void actionsMeanWhatTheySay() throws Exception {
    start("OpenFlow14");
    Slice low = Field.REG1.slice(0, 16);
    Match match =
        Match.ANY
            .with(Field.TCP_FLAGS, 2, 0x12)
            .with(Field.IP_PROTO, 6)
            .with(Field.ETH_TYPE, 0x800)
            .with(Field.IN_PORT, Port.LOCAL)
            .with(Field.CT_LABEL.slice(60, 8), 0xab);
    controller.install(
        1,
        table(
            new Flow(
                3,
                4,
                match,
                List.of(
                    new Action.Multipath(Action.Multipath.Fields.SYMMETRIC_L3, 5, 64, low),
                    new Action.Multipath(Action.Multipath.Fields.SYMMETRIC_L4, 0, 2, low),
                    new Action.Multipath(Action.Multipath.Fields.SYMMETRIC_L4, 0, 2, low),
                    new Action.FirstLive(List.of(1, Port.LOCAL), low),
                    new Action.Clone(List.of(new Action.Controller(1), new Action.OutputFrom(low))),
                    new Action.Ct(
                        low, 9, true, true, List.of(new Action.Load(Field.CT_MARK.slice(4, 8), 3))),
                    new Action.Push(low),
                    new Action.Pop(Field.REG2.slice(8, 16)),
                    new Action.Move(low, Field.IN_PORT.all()),
                    new Action.Resubmit(8),
                    new Action.Output(Port.LOCAL)),
                7)));
    assertThat(dump().get(0))
        .contains(
            "cookie=0x7, table=3, priority=4",
            "ct_label=0xab000000000000000/0xff000000000000000",
            "in_port=LOCAL",
            "tcp_flags=+syn-ack",
            "multipath(symmetric_l3,5,modulo_n,64,0,NXM_NX_REG1[0..15])",
            "multipath(symmetric_l4,",
            "multipath(symmetric_l4,",
            "bundle_load(eth_src,0,active_backup,ofport,NXM_NX_REG1[0..15],members:1,LOCAL)",
            "clone(controller(meter_id=1),output:NXM_NX_REG1[0..15])",
            "ct(commit,force,table=9,zone=NXM_NX_REG1[0..15],exec(load:0x3->NXM_NX_CT_MARK[4..11]))",
            "push:NXM_NX_REG1[0..15],pop:NXM_NX_REG2[8..23],move:NXM_NX_REG1[0..15]->NXM_OF_IN_PORT[],resubmit(,8),LOCAL");
  }

  @Test
  void noticesAFrozenSwitchAndRefillsARestartedOne() throws Exception {
    start("OpenFlow14");
    controller.install(1, table(flow(1)));
    ovs.signal("STOP");
    assertThatThrownBy(() -> controller.install(1, table(flow(2))))
        .hasMessageContaining("switch s1 disconnected: it does not answer");
    assertThatThrownBy(() -> controller.install(1, table(flow(3))))
        .hasMessageContaining("switch s1 is not connected");
    controller.clearEvents();
    ovs.restart();
    controller.awaitEvent("flows-synced");
    assertThat(dump()).singleElement().asString().contains("reg0=0x3");
    assertThat(controller.network().switches().get(1L).warnings()).isEmpty();
  }

  @Test
  void turnsAwayOldProtocolsAndTwins() throws Exception {
    start("OpenFlow13");
    ovs.addBridge("old", 2, "OpenFlow10,OpenFlow15");
    ovs.addBridge("twin", 1, "OpenFlow14");
    controller.awaitEvent("ovs-vsctl set bridge BRIDGE protocols=OpenFlow13,OpenFlow14");
    controller.awaitEvent("datapath id 0000000000000001 belongs to");
    controller.install(1, table(flow(1)));
    assertThat(dump()).hasSize(1);
    assertThat(controller.events).noneMatch(event -> event.startsWith("switch-disconnected"));
  }
}
