package dev.steer.apps.state;

import dev.steer.apps.archive.NetworkConditions;
import dev.steer.apps.archive.StateStore;
import dev.steer.apps.deployment.Deployment;
import dev.steer.apps.deployment.Numbering;
import dev.steer.apps.fleet.PortNames;
import dev.steer.apps.pipeline.PolicyFlows;
import dev.steer.apps.pipeline.ZoneRange;
import dev.steer.apps.pipeline.conntrack.EntryRenewalFlows;
import dev.steer.apps.pipeline.edge.ControllerFlows;
import dev.steer.apps.pipeline.encap.Encap;
import dev.steer.apps.pipeline.input.MacIds;
import dev.steer.apps.pipeline.input.PlacedBox;
import dev.steer.apps.pipeline.input.PolicyProgram;
import dev.steer.apps.pipeline.input.Snapshot;
import dev.steer.apps.pipeline.input.Zones;
import dev.steer.apps.runtime.AsyncSaver;
import dev.steer.apps.runtime.EventLog;
import dev.steer.apps.runtime.RepeatedTask;
import dev.steer.core.Fabric;
import dev.steer.core.PacketIn;
import dev.steer.core.connection.SwitchListener;
import dev.steer.core.flow.Flow;
import dev.steer.core.flow.FlowTable;
import dev.steer.core.network.Network;
import dev.steer.core.network.Routes;
import dev.steer.core.store.Store;
import dev.steer.core.time.Clocks;
import dev.steer.core.time.Periodic;
import dev.steer.policy.balance.Balance;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collection;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;
import java.util.concurrent.ScheduledExecutorService;
import java.util.function.BooleanSupplier;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * The daemon's state, owned by one thread. Whatever happens yields a new snapshot, from which every
 * switch's flows are worked out again.
 */
public final class ControllerState implements Fabric.Listener, AutoCloseable {
  private static final long STORE_RETRY_MS = 1000;

  private final ScheduledExecutorService loop;
  private final EventLog events;
  private final Fabric fabric;
  private final SwitchStates switches;
  private final LostSwitchDetector lostSwitches;
  private final MacIdAllocator macIds;
  private final ZoneAllocator zones;
  private final AsyncSaver<NetworkConditions> conditions;
  private final List<Feature> features = new ArrayList<>();
  private Snapshot snapshot;
  private @Nullable DocumentPortRules portRules;
  private boolean zonesUnstored;
  private boolean refreshDue;
  private boolean stopped;

  /**
   * How to run.
   *
   * @param cacheLag the least time that a switch's datapath cache is given to follow its tables
   */
  public record Settings(
      SwitchListener openflow, Encap encap, Duration cacheLag, ZoneRange zones) {}

  /** What sending a snapshot set going. */
  public record Push(boolean changedFlows, Map<Long, CompletableFuture<Void>> installs) {}

  public ControllerState(
      ScheduledExecutorService loop,
      Executor disk,
      Store store,
      StateStore archive,
      EventLog events,
      Settings settings) {
    this.loop = loop;
    this.events = events;
    Deployment deployment = archive.load();
    NetworkConditions saved = archive.loadConditions();
    conditions = new AsyncSaver<>(saved, archive::saveConditions, disk);
    fabric =
        new Fabric(
            loop, settings.openflow(), store, settings.encap().encapsulation().framing(), this);
    CutOffs cutOffs = new CutOffs(loop, fabric, events, saved.cutOff(), this::refreshSoon);
    if (!saved.encap().equals(settings.encap().toString())) {
      // A switch would misread what its neighbour sends until both have changed over.
      cutOffs.add(fabric.network().switches().keySet());
    }
    FlowOrigins origins =
        new FlowOrigins(
            archive.knownStates(),
            new Zones(saved.zones()).digests(),
            fabric.network().switches().keySet());
    lostSwitches = new LostSwitchDetector(fabric, events, this::refreshSoon);
    FlowInstaller installer = new FlowInstaller(loop, fabric, cutOffs, settings.cacheLag());
    switches = new SwitchStates(fabric, events, origins, cutOffs, installer, lostSwitches);
    macIds = new MacIdAllocator(fabric::packetOut, saved.macNumbers());
    zones = new ZoneAllocator(saved.zones(), settings.zones());
    Network none = Network.EMPTY;
    snapshot =
        new Snapshot(
            settings.encap().encapsulation(),
            deployment,
            new PolicyFlows(deployment),
            none,
            Routes.of(none, Set.of(), false),
            Balance.NONE,
            List.of(),
            new Zones(saved.zones()),
            macIds.number(none, Set.of()),
            List.of(),
            Set.of(),
            Set.of(),
            List.of(),
            Clocks.monotonic());
  }

  /** Adds features, before the start. They contribute, and are offered frames, in this order. */
  public void add(Feature... more) {
    features.addAll(List.of(more));
  }

  /** Listens for switches. */
  public void start() {
    refresh();
    conditions.saved().join();
    // A daemon with nothing else to store starts on a full disk too.
    zones.stock(0);
    saveConditions();
    allSaved().exceptionally(failure -> null).join();
    refresh();
    fabric.start();
    features.forEach(Feature::start);
    refreshEvery(EntryRenewalFlows.PERIOD.toMillis(), () -> EntryRenewalFlows.needed(snapshot));
    refreshEvery(
        STORE_RETRY_MS,
        () ->
            conditions.failed()
                || features.stream().anyMatch(it -> it.saving().isCompletedExceptionally()));
    refreshEvery(LostSwitchDetector.INTERVAL_MS, switches::awaitingOthers);
    refreshEvery(CutOffs.RETRY_MS, () -> !switches.installer().refusals().isEmpty());
    RepeatedTask.repeat(
        loop,
        LostSwitchDetector.INTERVAL_MS,
        "absent switches cannot be watched",
        lostSwitches::tick);
  }

  /** Asks so often whether a new snapshot is needed. */
  public void refreshEvery(long millis, BooleanSupplier needed) {
    Periodic.schedule(
        loop,
        millis,
        millis,
        () -> {
          if (needed.getAsBoolean()) {
            refreshSoon();
          }
        });
  }

  public Snapshot snapshot() {
    return snapshot;
  }

  public Fabric fabric() {
    return fabric;
  }

  public SwitchStates switches() {
    return switches;
  }

  /** What the last daemon stored of the network, or this one since. */
  public NetworkConditions conditions() {
    return conditions.latest();
  }

  /** Completes once these flows can be deployed without closing any port for want of a zone. */
  CompletableFuture<Void> makeRoom(PolicyProgram program) {
    int more = Zones.growth(snapshot.network(), snapshot.program(), program);
    if (more == 0) {
      return CompletableFuture.completedFuture(null);
    }
    zones.stock(more);
    return saveConditions();
  }

  /** The writes that the last snapshot had yet to see through, if any. */
  Optional<CompletableFuture<Void>> storing() {
    return zonesUnstored || features.stream().anyMatch(Feature::withholding)
        ? Optional.of(allSaved())
        : Optional.empty();
  }

  private CompletableFuture<Void> allSaved() {
    return CompletableFuture.allOf(
        Stream.concat(Stream.of(conditions.saved()), features.stream().map(Feature::saving))
            .toArray(CompletableFuture<?>[]::new));
  }

  /** Whether any port or box is out of use until the store takes a write. */
  public boolean shortOfZones() {
    return zones.withholding();
  }

  /** Makes this deployment the one that the switches should hold. */
  public Push deploy(Deployment deployment, PolicyProgram program) {
    FlowInstaller installer = switches.installer();
    Map<Long, FlowTable> before = installer.tables();
    Map<Long, CompletableFuture<Void>> awaited = new HashMap<>(refresh(deployment, program));
    boolean altered =
        installer.tables().entrySet().stream()
            .anyMatch(
                it -> !it.getValue().sameAs(before.getOrDefault(it.getKey(), FlowTable.EMPTY)));
    awaited.keySet().removeAll(snapshot.cutOff());
    return new Push(altered, awaited);
  }

  /** Sends what has changed beside the deployment, such as tags or reactions. */
  public Push push() {
    return deploy(snapshot.deployment(), snapshot.program());
  }

  /** Has the neighbours of these switches shut them out. Completes when that is on disk. */
  public CompletableFuture<Void> cutOff(Set<Long> dpids) {
    switches.cutOffs().add(dpids);
    refresh();
    return conditions.saved();
  }

  @Override
  public void networkChanged(Network network) {
    refresh();
  }

  @Override
  public void switchRead(long dpid, List<Flow> flows, int count) {
    switches.read(dpid, flows, count, snapshot);
    refresh();
  }

  @Override
  public void packetIn(PacketIn packet) {
    if (packet.cookie() == ControllerFlows.ECHO_COOKIE) {
      lostSwitches.answered(packet);
    } else if (packet.cookie() == ControllerFlows.HELD_COOKIE) {
      macIds.hold(packet);
    } else if (packet.cookie() == ControllerFlows.UNNUMBERED_COOKIE) {
      if (macIds.notice(packet)) {
        refreshSoon();
      }
    } else {
      for (Feature feature : features) {
        if (feature.packetIn(packet)) {
          return;
        }
      }
    }
  }

  @Override
  public void event(String kind, String subject, String message) {
    events.note(kind, subject, message);
  }

  /** Has a new snapshot made, once for all who ask meanwhile. */
  public void refreshSoon() {
    if (!refreshDue) {
      refreshDue = true;
      loop.execute(this::refresh);
    }
  }

  private void refresh() {
    if (!stopped) {
      refresh(snapshot.deployment(), snapshot.program());
    }
  }

  private Map<Long, CompletableFuture<Void>> refresh(Deployment deployment, PolicyProgram program) {
    refreshDue = false;
    DocumentPortRules rules = DocumentPortRules.of(deployment);
    if (!rules.equals(portRules)) {
      portRules = rules;
      fabric.setPortRules(rules);
    }
    Network network = fabric.network();
    switches.advance(names());
    Set<Long> excluded = switches.excluded();
    SnapshotDraft draft =
        new SnapshotDraft(deployment, program, network, excluded, conditions.latest());
    features.forEach(feature -> feature.contribute(draft));
    List<PlacedBox> boxes = draft.boxes;
    Snapshot before = snapshot;
    boolean covered =
        network.switches() == before.network().switches()
            && program == before.program()
            && boxes.equals(before.boxes());
    if (!covered) {
      zones.cover(Zones.keys(network, boxes, program));
    }
    Numbering storedZones = conditions.stored().zones();
    zonesUnstored = !storedZones.equals(zones.numbering());
    Routes routes =
        before.routes().suit(network, excluded)
            ? before.routes()
            : Routes.of(network, excluded, before.encap().framing().addressed());

    MacIds macs =
        before.encap().numbersMacs()
            ? macIds.number(network, PlacedBox.macs(boxes))
            : before.macs();
    snapshot =
        new Snapshot(
            snapshot.encap(),
            deployment,
            program,
            network,
            routes,
            draft.balance,
            boxes,
            zones.usable(storedZones),
            macs,
            draft.tags,
            switches.cutOffs().switches(),
            switches.cutOffs().flushing(),
            draft.blocks,
            Clocks.monotonic());
    conditions.save(
        draft.conditions.withSwitches(
            snapshot.encap().toString(), zones.numbering(), snapshot.cutOff(), macs.numbering()));
    if (zones.withholding() || features.stream().anyMatch(Feature::withholding)) {
      allSaved().thenRunAsync(this::refreshSoon, loop);
    }
    Map<Long, CompletableFuture<Void>> installs = switches.install(snapshot);
    confirmNumbers(installs.values());
    features.forEach(feature -> feature.sent(snapshot));
    return installs;
  }

  /** Stores the zones as they are now. */
  private CompletableFuture<Void> saveConditions() {
    NetworkConditions now = conditions.latest();
    conditions.save(
        now.withSwitches(now.encap(), zones.numbering(), now.cutOff(), now.macNumbers()));
    return conditions.saved();
  }

  private void confirmNumbers(Collection<CompletableFuture<Void>> installs) {
    MacIds sent = snapshot.macs();
    if (snapshot.encap().numbersMacs()) {
      CompletableFuture<Void> saved = conditions.saved();
      CompletableFuture.allOf(
              Stream.concat(installs.stream(), Stream.of(saved))
                  .toArray(CompletableFuture<?>[]::new))
          .whenCompleteAsync(
              (done, failure) -> {
                // The next daemon would give a number that was not stored to another MAC.
                if (!saved.isCompletedExceptionally() && macIds.confirm(sent)) {
                  refreshSoon();
                }
              },
              loop);
    }
  }

  public PortNames names() {
    return snapshot.names();
  }

  @Override
  public void close() {
    stopped = true;
    features.forEach(Feature::close);
    fabric.close();
  }
}
