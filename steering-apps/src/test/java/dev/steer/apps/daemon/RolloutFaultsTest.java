package dev.steer.apps.daemon;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.steer.apps.archive.StateStore;
import dev.steer.apps.balance.Balancer;
import dev.steer.apps.control.ChangeOptions;
import dev.steer.apps.control.Control;
import dev.steer.apps.control.Edit;
import dev.steer.apps.control.Status;
import dev.steer.apps.control.SwitchView;
import dev.steer.apps.deployment.Deployment;
import dev.steer.apps.deployment.Phase;
import dev.steer.apps.pipeline.StateFlow;
import dev.steer.apps.pipeline.encap.Encap;
import dev.steer.apps.rollout.StageSender;
import dev.steer.apps.runtime.Failures;
import dev.steer.core.connection.SwitchListener;
import dev.steer.core.store.Store;
import dev.steer.core.store.StoreException;
import dev.steer.policy.format.DocumentReader;
import dev.steer.policy.format.Format;
import dev.steer.policy.format.Parsed;
import dev.steer.policy.model.Finding;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.concurrent.ConcurrentSkipListMap;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.BooleanSupplier;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.MethodSource;

/**
 * The whole daemon against simulated switches, with a fault at each stage of a change. Every test
 * also checks the order that makes a change safe: a stage is stored before it is sent, and only
 * once every switch that is not cut off has the one before in its cache.
 */
@Timeout(30)
class RolloutFaultsTest {
  private static final String DOCUMENT =
      """
      {"types": [{"name": "fw", "maxHoldMs": 1, "health": {"check": "link"}},
                 {"name": "ids", "maxHoldMs": 1, "health": {"check": "link"}}],
       "middleboxes": [{"name": "fw1", "type": "fw", "in": "s1:1", "out": "s1:2"},
                       {"name": "ids1", "type": "ids", "in": "s2:1", "out": "s2:2"}],
       "policies": [{"name": "web", "match": {"dstPort": 80}, "via": [%s]}]}
      """;
  private static final String FW = "\"fw\"";
  private static final String FORWARD = "\"fw\", \"ids\"";
  private static final String BACKWARD = "\"ids\", \"fw\"";

  /** A reorder that must first move kept connections goes through every stage that there is. */
  private static final List<String> STAGES =
      List.of("release", "collect", "end", "stage", "fence", "turn", "admit", "collect", "end");

  private static final int FIRST = STAGES.indexOf("stage");

  /** What happens as a stage is being stored. */
  enum Fault {
    CRASH_BEFORE_THE_WRITE,
    CRASH_AFTER_THE_WRITE,
    FAILED_WRITE,
    WRITE_THAT_ONLY_SEEMS_TO_FAIL,
    LOST_SWITCH,
    SWITCH_LOST_BEFORE_ITS_CACHE_FOLLOWS
  }

  private final SimulatedSwitch s1 = new SimulatedSwitch(1);
  private final SimulatedSwitch s2 = new SimulatedSwitch(2);
  private final List<SimulatedSwitch> switches = List.of(s1, s2);
  private final Disk disk = new Disk();
  private final List<String> breaches = new CopyOnWriteArrayList<>();
  private final List<String> stages = new CopyOnWriteArrayList<>();
  private final List<Long> states = new CopyOnWriteArrayList<>();
  private SwitchListener listener;
  private Daemon daemon;
  private volatile boolean storeDown;
  private volatile Runnable beforeStage = () -> {};
  private volatile Runnable afterStage = () -> {};

  @BeforeEach
  void start() throws Exception {
    switches.forEach(each -> each.onState = next -> checkStep(each, next));
    startDaemon();
    change(FW, ChangeOptions.DEFAULT).join();
  }

  private void startDaemon() throws Exception {
    InetSocketAddress loopback = new InetSocketAddress(InetAddress.getLoopbackAddress(), 0);
    listener = SwitchListener.open(new SwitchListener.Settings(loopback, null, Set.of(), false));
    daemon =
        Daemon.start(
            disk, new Daemon.Settings(listener, Encap.VLAN, Duration.ZERO, Balancer.Mode.STATIC));
    connectAll();
  }

  private void connectAll() throws IOException {
    for (SimulatedSwitch each : switches) {
      if (!each.connected()) {
        each.connect(listener.address());
      }
    }
    await(() -> views().stream().filter(SwitchView::connected).count() == switches.size());
  }

  private void stopDaemon() {
    switches.forEach(SimulatedSwitch::disconnect);
    daemon.close();
    listener.close();
  }

  @AfterEach
  void stop() {
    stopDaemon();
    assertThat(breaches).isEmpty();
  }

  static Stream<Arguments> faults() {
    return Arrays.stream(Fault.values())
        .flatMap(
            fault ->
                IntStream.range(0, STAGES.size())
                    .mapToObj(at -> Arguments.of(fault, at, STAGES.get(at))));
  }

  @ParameterizedTest(name = "{0} at {1}, {2}")
  @MethodSource("faults")
  void theAnswerIsTrueAndEverySwitchEndsOnOneVersion(Fault fault, int at, String stage)
      throws Exception {
    change(FORWARD, new ChangeOptions(ChangeOptions.Existing.KEEP, 300, false, null)).join();
    stages.clear();
    AtomicInteger writes = new AtomicInteger();
    boolean crash = fault.name().startsWith("CRASH");
    boolean lost = fault.name().contains("LOST");
    Runnable strike =
        () -> {
          if (writes.getAndIncrement() != at) {
            return;
          }
          if (fault == Fault.SWITCH_LOST_BEFORE_ITS_CACHE_FOLLOWS) {
            s2.onSentinel =
                () -> {
                  s2.onSentinel = () -> {};
                  s2.disconnect();
                };
          } else {
            storeDown = !lost;
            if (fault == Fault.WRITE_THAT_ONLY_SEEMS_TO_FAIL) {
              states.remove(states.size() - 1);
              disk.last = null;
            }
            (crash ? switches : storeDown ? List.<SimulatedSwitch>of() : List.of(s2))
                .forEach(SimulatedSwitch::disconnect);
          }
        };
    boolean written = fault != Fault.CRASH_BEFORE_THE_WRITE && fault != Fault.FAILED_WRITE;
    beforeStage = written ? () -> {} : strike;
    afterStage = written ? strike : () -> {};

    String answer;
    try {
      answer = "done " + change(BACKWARD, ChangeOptions.DEFAULT).join().findings();
      assertThat(status().version()).isEqualTo(3);
    } catch (CompletionException e) {
      answer = Failures.cause(e);
    }
    int stored = at + (written ? 1 : 0);
    assertThat(stages).containsSequence(stored == 0 ? stages : STAGES.subList(0, stored));

    if (crash) {
      stopDaemon();
      storeDown = false;
      startDaemon();
    } else {
      storeDown = false;
      connectAll();
    }
    awaitRest();

    long version = status().version();
    if (crash) {
      assertThat(version).isEqualTo(stored > FIRST + 1 ? 3 : 2);
    } else if (lost) {
      assertThat(version).isEqualTo(at == FIRST ? 2 : 3);
      assertThat(answer).contains("s2").contains(at == FIRST ? "was cancelled" : "is cut off");
    } else if (at > STAGES.indexOf("admit")) {
      assertThat(version).isEqualTo(3);
      assertThat(answer).startsWith("done").contains("the store failed");
    } else {
      assertThat(version).isEqualTo(at > FIRST + 1 ? 3 : 2);
      assertThat(answer).startsWith("the store failed");
      assertThat(answer.contains("will be completed")).isEqualTo(version == 3);
    }
    assertThat(change(BACKWARD, ChangeOptions.DEFAULT).join().findings())
        .noneMatch(finding -> finding.kind() == Finding.Kind.INCOMPLETE);
    assertThat(switches).allMatch(each -> each.state() == states.get(states.size() - 1));
  }

  @Test
  void changesInQuickSuccessionEachWaitForTheCaches() {
    for (int round = 0; round < 12; round++) {
      change(round % 2 == 0 ? FORWARD : BACKWARD, ChangeOptions.DEFAULT).join();
      assertThat(switches).allMatch(each -> each.cached() == states.get(states.size() - 1));
    }
  }

  @Test
  void aBackupIsReachedByWayOfAFlushAndSharesNoGenerationWithWhatItReplaces() throws Exception {
    Map<String, byte[]> backup = Map.copyOf(disk.entries);
    change(FORWARD, ChangeOptions.DEFAULT).join();
    change(BACKWARD, ChangeOptions.DEFAULT).join();
    int discarded = stored().generations().edge().current();
    stopDaemon();
    disk.entries.clear();
    disk.entries.putAll(backup);
    states.clear();
    startDaemon();
    await(() -> switches.stream().allMatch(each -> states.contains(each.state())));
    awaitRest();
    assertThat(status().version()).isEqualTo(1);
    assertThat(Math.abs(stored().generations().edge().current() - discarded)).isGreaterThan(10);
  }

  @Test
  void aBackupThatLacksOnlyANewPortsZoneIsNotTakenForCurrent() throws Exception {
    stopDaemon();
    Map<String, byte[]> backup = Map.copyOf(disk.entries);
    int generation = stored().generations().edge().current();
    s1.ports++;
    startDaemon();
    awaitRest();
    assertThat(stored().generations().edge().current()).isEqualTo(generation);
    stopDaemon();
    disk.entries.putAll(backup);
    startDaemon();
    await(() -> stored().generations().edge().current() != generation);
    awaitRest();
  }

  @Test
  void aDrainGoesAheadOfWaitingEdits() {
    CompletableFuture<Void> queued = new CompletableFuture<>();
    beforeStage = queued::join;
    List<CompletableFuture<?>> edits = new ArrayList<>();
    for (int round = 0; round < 8; round++) {
      edits.add(change(round % 2 == 0 ? FORWARD : BACKWARD, ChangeOptions.DEFAULT));
    }
    CompletableFuture<Long> ahead =
        daemon
            .control()
            .drain("fw1")
            .thenApply(done -> edits.stream().filter(CompletableFuture::isDone).count());
    queued.complete(null);
    assertThat(ahead.join()).isLessThanOrEqualTo(1);
    edits.forEach(CompletableFuture::join);
  }

  @Test
  void aForeignFlowThatComesDuringARejectedBundleIsRemoved() {
    AtomicInteger refusals = new AtomicInteger();
    s1.onRefusing =
        () -> {
          s1.onRefusing = null;
          refusals.incrementAndGet();
          s1.addForeignFlow(54321);
          // Long enough for the reconciler to decide on a dump while the bundle is in flight.
          StageSender.pauseUntil(System.nanoTime() + Duration.ofSeconds(1).toNanos());
        };
    assertThatThrownBy(change(FORWARD, ChangeOptions.DEFAULT)::join)
        .hasMessageContaining("rejected");
    assertThat(refusals).hasValue(1);
    await(() -> !s1.holdsPriority(54321));
  }

  private void awaitRest() {
    await(
        () ->
            status().rollout() == null
                && stored().rollout() == null
                && views().stream().noneMatch(view -> view.cutOff() || view.updating())
                && switches.stream().allMatch(each -> each.state() == stored().fingerprint()));
  }

  private static void await(BooleanSupplier condition) {
    while (!condition.getAsBoolean()) {
      StageSender.pauseUntil(System.nanoTime() + Duration.ofMillis(10).toNanos());
    }
  }

  /** A switch goes to a stored state from the one before it, or from a flush that its cache has. */
  private void checkStep(SimulatedSwitch owner, long next) {
    long from = owner.state();
    List<Long> sequence = List.copyOf(states);
    int place = sequence.lastIndexOf(next);
    boolean adjacent =
        IntStream.range(1, sequence.size())
            .anyMatch(i -> sequence.get(i) == next && sequence.get(i - 1) == from);
    boolean empty =
        from == SimulatedSwitch.NO_STATE || from == StateFlow.FLUSHING && owner.cached() == from;
    if (next != StateFlow.FLUSHING && (place < 0 || !adjacent && !empty)) {
      breaches.add("s%d went from %x to %x after %s".formatted(owner.dpid, from, next, stages));
    }
  }

  private void checkCaches(Deployment before, Deployment next) {
    Set<Long> cutOff = new StateStore(disk).loadConditions().cutOff();
    boolean undone = before.inPhase(Phase.STAGE) && next.rollout() == null;
    for (SimulatedSwitch each : switches) {
      if (before.rollout() != null
          && !undone
          && before.fingerprint() != next.fingerprint()
          && !cutOff.contains(each.dpid)
          && each.cached() != before.fingerprint()
          && each.cached() != StateFlow.FLUSHING) {
        breaches.add("the cache of s%d was behind after %s".formatted(each.dpid, stages));
      }
    }
  }

  private Deployment stored() {
    return new StateStore(disk).load();
  }

  private Status status() {
    return daemon.control().status().join();
  }

  private List<SwitchView> views() {
    return daemon.control().switches().join();
  }

  private CompletableFuture<Control.Applied> change(String chain, ChangeOptions options) {
    Parsed parsed = DocumentReader.read(DOCUMENT.formatted(chain).getBytes(UTF_8), Format.JSON);
    return daemon
        .control()
        .change(new Edit.Replace(parsed.document(), parsed.positions()), options);
  }

  private final class Disk implements Store {
    private static final String DEPLOYMENT = "steering/deployment";
    final Map<String, byte[]> entries = new ConcurrentSkipListMap<>();
    volatile Deployment last;

    @Override
    public synchronized Optional<byte[]> get(String key) {
      return Optional.ofNullable(entries.get(key));
    }

    @Override
    public synchronized Set<String> keys(String prefix) {
      return entries.keySet().stream()
          .filter(key -> key.startsWith(prefix))
          .collect(Collectors.toSet());
    }

    @Override
    public void write(Map<String, byte[]> puts, Set<String> deletes) {
      boolean stage = puts.containsKey(DEPLOYMENT);
      if (stage) {
        beforeStage.run();
      }
      synchronized (this) {
        requireUp();
        entries.keySet().removeAll(deletes);
        entries.putAll(puts);
        if (stage) {
          Deployment next = stored();
          if (last != null) {
            checkCaches(last, next);
          }
          last = next;
          stages.add(next.rollout() == null ? "end" : next.rollout().phase().toString());
          states.add(next.fingerprint());
        }
      }
      if (stage) {
        afterStage.run();
        requireUp();
      }
    }

    private void requireUp() {
      if (storeDown) {
        throw new StoreException("the disk is gone");
      }
    }

    @Override
    public void close() {}
  }
}
