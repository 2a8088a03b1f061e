package dev.steer.apps.health;

import static dev.steer.policy.model.Health.Check.AUTO;
import static dev.steer.policy.model.Health.Check.HTTP;
import static dev.steer.policy.model.Health.Check.LINK;
import static dev.steer.policy.model.Health.Check.NONE;
import static dev.steer.policy.model.Health.Check.WIRE;
import static org.assertj.core.api.Assertions.assertThat;

import dev.steer.agent.check.CheckResult;
import dev.steer.core.PacketIn;
import dev.steer.core.discovery.OwnFrames;
import dev.steer.core.network.Endpoint;
import dev.steer.policy.model.Health;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Random;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/** All times here are on a simulated clock. */
class HealthMonitorTest {
  private static Bench healthy(Health.Check check) {
    Bench bench = new Bench(check).watch().run(1000);
    assertThat(bench.verdict().state()).isEqualTo("up");
    return bench;
  }

  private static Bench hung() {
    Bench bench = healthy(WIRE);
    bench.forwards = entry -> false;
    assertThat(bench.run(1000).verdict().dead()).isTrue();
    return bench;
  }

  @Test
  void aHungBoxIsDeadAfterThreeIntervalsWheneverItHangs() {
    for (int phase = 0; phase < 100; phase += 3) {
      Bench bench = healthy(AUTO).run(phase);
      bench.forwards = entry -> false;
      assertThat(bench.msUntil(true)).isBetween(250L, 380L);
      assertThat(bench.run(200).verdict().cause()).contains("either direction");
    }
  }

  @Test
  void oneBrokenDirectionIsEnough() {
    Bench bench = healthy(AUTO);
    bench.forwards = Bench.IN::equals;
    assertThat(bench.run(400).verdict().cause()).endsWith("from out to in");
    assertThat(bench.run(5000).verdict().dead()).isTrue();
  }

  @Test
  void aBoxWithOnePortIsProbedOnce() {
    Bench bench = new Bench(AUTO);
    bench.out = Bench.IN;
    assertThat(bench.watch().run(1000).verdict().wireSeen()).isTrue();
    assertThat(bench.probes).isEqualTo(10);
    bench.forwards = entry -> false;
    assertThat(bench.run(400).verdict().dead()).isTrue();
  }

  @Test
  void autoSparesABoxThatFiltersProbesAndWireDoesNot() {
    Bench auto = new Bench(AUTO);
    Bench wire = new Bench(WIRE);
    for (Bench bench : List.of(auto, wire)) {
      bench.forwards = entry -> false;
      bench.watch().run(10_000);
    }
    assertThat(auto.everDied()).isFalse();
    assertThat(auto.verdict().check()).isEqualTo("link");
    assertThat(auto.verdict().cause()).contains("only link-checked");
    assertThat(auto.probes).isEqualTo(200);
    assertThat(wire.verdict().dead()).isTrue();
    assertThat(wire.heard).noneMatch(verdict -> verdict.state().equals("up"));
  }

  @Test
  void autoJudgesOnlyTheDirectionsThatProbesHaveCrossed() {
    Bench bench = new Bench(AUTO);
    bench.forwards = Bench.IN::equals;
    assertThat(bench.watch().run(5000).everDied()).isFalse();
    assertThat(bench.verdict().wireSeen()).isFalse();
    bench.forwards = entry -> false;
    assertThat(bench.run(400).verdict().dead()).isTrue();
  }

  @Test
  void autoStartsAfreshOnOtherPorts() {
    Bench bench = healthy(AUTO);
    bench.forwards = entry -> false;
    bench.in = new Endpoint(1, 9);
    assertThat(bench.watch().run(5000).everDied()).isFalse();
    assertThat(bench.verdict().check()).isEqualTo("link");
  }

  @ParameterizedTest
  @EnumSource
  void aPortThatIsDownIsDeadAtOnceUnderEveryCheckButNone(Health.Check check) {
    Bench bench = new Bench(check).watch().run(1000);
    bench.portsUp = false;
    assertThat(bench.watch().verdict().dead()).isEqualTo(check != NONE);
    bench.portsUp = true;
    assertThat(bench.watch().run(1000).verdict().dead()).isFalse();
  }

  @Test
  void aPortIsUnknownUntilItAppearsAndDeadOnceItIsGone() {
    Bench bench = new Bench(LINK);
    bench.in = null;
    bench.portsUp = false;
    assertThat(bench.watch().run(1000).verdict().state()).isEqualTo("unknown");
    bench.in = Bench.IN;
    bench.portsUp = true;
    assertThat(bench.watch().verdict().state()).isEqualTo("up");
    bench.in = null;
    assertThat(bench.watch().verdict().cause()).isEqualTo("link: a port is gone");
  }

  @Test
  void aHungBoxDoesNotComeBackWithItsPort() {
    Bench bench = healthy(AUTO);
    bench.portsUp = false;
    bench.forwards = entry -> false;
    bench.watch().run(10);
    bench.portsUp = true;
    assertThat(bench.watch().msUntil(false)).isEqualTo(60_000);
  }

  @Test
  void probesThatAWakingBoxReleasesAreNoProofOfLife() {
    Bench bench = hung();
    List<PacketIn> stale = List.copyOf(bench.swallowed);
    bench.run(200);
    for (PacketIn packet : stale) {
      assertThat(bench.monitor.packetIn(packet)).isTrue();
      assertThat(bench.run(50).verdict().dead()).isTrue();
    }
    bench.forwards = entry -> true;
    bench.holdMs = () -> 500;
    assertThat(bench.run(5000).verdict().dead()).isTrue();
    bench.holdMs = () -> 50;
    assertThat(bench.msUntil(false)).isBetween(450L, 1200L);
  }

  @Test
  void forgedReflectedAndReplayedProbesDoNotCount() {
    Bench bench = healthy(WIRE);
    bench.forwards = entry -> false;
    bench.run(100);
    PacketIn once = bench.swallowed.remove(0);
    for (int ms = 0; ms < 1600; ms++) {
      bench.monitor.packetIn(once);
      for (PacketIn packet : bench.swallowed) {
        Endpoint entry = packet.from().equals(Bench.IN) ? Bench.OUT : Bench.IN;
        bench.monitor.packetIn(new PacketIn(entry, 0, packet.frame()));
        byte[] forged = packet.frame().clone();
        forged[ms % 46] ^= 1;
        assertThat(bench.monitor.packetIn(new PacketIn(packet.from(), 0, forged))).isFalse();
        byte[] cut = Arrays.copyOf(packet.frame(), ms % 46);
        assertThat(bench.monitor.packetIn(new PacketIn(packet.from(), 0, cut))).isFalse();
      }
      bench.swallowed.clear();
      bench.run(1);
    }
    assertThat(bench.verdict().cause()).contains("either direction");
  }

  @Test
  void probesStayInTheApplicationsAddressRange() {
    for (PacketIn packet : hung().swallowed) {
      long destination = ByteBuffer.wrap(packet.frame()).getLong(0) >>> 16;
      long source = ByteBuffer.wrap(packet.frame()).getLong(6) >>> 16;
      assertThat(List.of(source, destination)).allMatch(OwnFrames::isApp).doesNotHaveDuplicates();
    }
  }

  @Test
  void lossAndJitterInFullQueuesRaiseNoAlarm() {
    Random random = new Random(4);
    Bench bench = healthy(WIRE);
    bench.forwards = entry -> random.nextInt(100) >= 20;
    bench.holdMs = () -> random.nextInt(120);
    assertThat(bench.run(600_000).everDied()).isFalse();
  }

  @Test
  void aQueueThatFillsSlowlyRaisesNoAlarm() {
    Bench bench = healthy(WIRE);
    long start = bench.loop.now();
    bench.holdMs = () -> Math.min(1500, (bench.loop.now() - start) / 2);
    assertThat(bench.run(20_000).everDied()).isFalse();
  }

  @Test
  void aBoxMayTakeAllOfItsHoldTime() {
    Bench bench = new Bench(WIRE);
    bench.maxHoldMs = 2000;
    bench.holdMs = () -> 2000;
    assertThat(bench.watch().run(10_000).everDied()).isFalse();
    assertThat(bench.verdict().state()).isEqualTo("up");
  }

  @ParameterizedTest
  @EnumSource(names = {"WIRE", "HTTP"})
  void pausesOfTheDaemonOrTheSwitchesAreNoEvidence(Health.Check check) {
    Random random = new Random(7);
    Bench bench = new Bench(check);
    bench.health = Health.of(check, 100, 1);
    bench.holdMs = () -> 40;
    bench.answerMs = 40;
    bench.watch();
    for (int round = 0; round < 500; round++) {
      bench.run(random.nextInt(300));
      if (random.nextBoolean()) {
        bench.loop.stall(random.nextInt(5000));
        bench.watch();
      } else if (check == WIRE) {
        bench.health = Health.of(check, 100, 3);
        bench.watch().run(random.nextInt(300)).switchesWakeAt = bench.loop.now() + 3000;
        bench.run(3000);
      }
    }
    assertThat(bench.everDied()).isFalse();
  }

  @ParameterizedTest
  @EnumSource(names = {"WIRE", "HTTP"})
  void silenceFromEitherSwitchIsNoEvidence(Health.Check check) {
    Bench bench = healthy(check);
    bench.reportsBack = dpid -> dpid != Bench.OUT.dpid();
    bench.answer = CheckResult.down("no route");
    assertThat(bench.run(20_000).everDied()).isFalse();
    bench.reportsBack = dpid -> true;
    bench.forwards = entry -> false;
    assertThat(bench.run(500).verdict().dead()).isTrue();
  }

  @Test
  void aMeterThatDropsMostProbesAndControlProbesIsNoEvidence() {
    Random random = new Random(9);
    Bench bench = healthy(WIRE);
    bench.reportsBack = dpid -> random.nextInt(100) < 30;
    assertThat(bench.run(600_000).everDied()).isFalse();
  }

  @Test
  void aLostSwitchLeavesDeadAsItWas() {
    for (Bench bench : List.of(healthy(WIRE), hung())) {
      boolean dead = bench.verdict().dead();
      bench.connected = false;
      bench.portsUp = false;
      HealthVerdict verdict = bench.watch().run(5000).verdict();
      assertThat(verdict.state()).isEqualTo("unknown");
      assertThat(verdict.dead()).isEqualTo(dead);
    }
  }

  @Test
  void whatWasKnownBeforeARestartHolds() {
    Bench bench = new Bench(AUTO);
    bench.wasDead = true;
    bench.wireSeen = true;
    bench.forwards = entry -> false;
    assertThat(bench.watch().msUntil(false)).isEqualTo(60_000);
    bench.forwards = entry -> true;
    assertThat(bench.run(1000).verdict().state()).isEqualTo("up");
  }

  @Test
  void watchingAgainChangesNothing() {
    Bench bench = healthy(AUTO);
    bench.forwards = entry -> false;
    for (int ms = 0; ms < 400; ms++) {
      bench.wasDead = !bench.wasDead;
      bench.watch().run(1);
    }
    assertThat(bench.verdict().dead()).isTrue();
    bench.heard.clear();
    assertThat(bench.watch().run(5000).heard).isEmpty();
  }

  @Test
  void aRemovedBoxIsLeftAlone() {
    Bench bench = healthy(WIRE);
    bench.monitor.close();
    int sent = bench.probes;
    assertThat(bench.run(1000).probes).isEqualTo(sent);
  }

  @Test
  void theHoldDownGrowsWithFlappingAndDecays() {
    Bench bench = healthy(LINK);
    List<Long> holds = new ArrayList<>();
    for (int flap = 0; flap < 7; flap++) {
      bench.run(flap == 6 ? 600_000 : 0).portsUp = false;
      bench.watch().run(10).portsUp = true;
      holds.add(bench.watch().msUntil(false));
    }
    assertThat(holds.subList(0, 6)).isSorted();
    assertThat(holds.get(0)).isBetween(250L, 260L);
    assertThat(holds.get(5)).isGreaterThan(5000);
    assertThat(holds.get(6)).isBetween(250L, 260L);
    assertThat(bench.heard).anyMatch(verdict -> verdict.cause().contains("held down"));
  }

  @Test
  void anAskedBoxDiesOfThreeFailuresAndNotOfTwo() {
    Bench bench = healthy(HTTP);
    bench.answer = CheckResult.down("status 503, expected 2xx");
    bench.run(200).answer = CheckResult.UP;
    assertThat(bench.run(1000).everDied()).isFalse();
    bench.answer = CheckResult.down("status 503, expected 2xx");
    assertThat(bench.run(320).verdict().cause()).isEqualTo("http: status 503, expected 2xx");
    bench.answer = CheckResult.UP;
    assertThat(bench.msUntil(false)).isBetween(450L, 650L);
  }

  @Test
  void aCauseThatKeepsChangingIsOneEvent() {
    Bench bench = healthy(HTTP);
    for (int round = 0; round < 100; round++) {
      bench.answer = CheckResult.down("the counter is " + round);
      bench.run(100);
    }
    assertThat(bench.heard).filteredOn(HealthVerdict::dead).hasSize(1);
    assertThat(bench.run(1100).verdict().cause()).isEqualTo("http: the counter is 99");
  }

  @Test
  void anAskedBoxMayAnswerSlowlyButMustAnswer() {
    Bench bench = healthy(HTTP);
    bench.answerMs = 180;
    assertThat(bench.run(5000).everDied()).isFalse();
    bench.answerMs = 100_000;
    assertThat(bench.run(700).verdict().cause()).isEqualTo("http: no answer within 300 ms");
  }

  @Test
  void anAskedBoxWithNoAddressSaysSo() {
    Bench bench = new Bench(HTTP);
    bench.ip = null;
    assertThat(bench.watch().run(1000).verdict().cause()).contains("no ip");
    assertThat(bench.everDied()).isFalse();
  }

  @Test
  void anAgentIsBelievedAndItsSilenceIsUnknown() {
    Bench bench = new Bench(HTTP);
    assertThat(bench.watch().monitor.report("fw1", false, "")).isFalse();
    bench.agent = true;
    bench.answer = CheckResult.down("the daemon should not have asked");
    assertThat(bench.watch().monitor.report("fw1", true, "")).isTrue();
    bench.loop.stall(10_000);
    assertThat(bench.run(3000).verdict().state()).isEqualTo("up");
    assertThat(bench.run(1000).verdict().cause()).isEqualTo("the agent is silent");
    assertThat(bench.everDied()).isFalse();

    bench.monitor.report("fw1", false, "tcp: refused");
    assertThat(bench.verdict().cause()).isEqualTo("agent: tcp: refused");
    assertThat(bench.run(5000).verdict().state()).isEqualTo("unknown");
    assertThat(bench.verdict().dead()).isTrue();
    bench.monitor.report("fw1", true, "");
    assertThat(bench.run(300).verdict().state()).isEqualTo("up");
  }

  @Test
  void anAgentCannotVouchForABoxThatDoesNotForward() {
    Bench bench = new Bench(AUTO);
    bench.agent = true;
    bench.watch().run(500).forwards = entry -> false;
    bench.run(500).monitor.report("fw1", true, "");
    assertThat(bench.run(1000).verdict().dead()).isTrue();
    assertThat(bench.verdict().check()).isEqualTo("link+wire+agent");
  }
}
