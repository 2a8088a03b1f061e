package dev.steer.apps.state;

import dev.steer.apps.archive.NetworkConditions;
import dev.steer.apps.archive.ReactionStore;
import dev.steer.apps.archive.StateStore;
import dev.steer.apps.control.LoadView;
import dev.steer.apps.daemon.Daemon;
import dev.steer.apps.deployment.Deployment;
import dev.steer.apps.deployment.Numbering;
import dev.steer.apps.fleet.PortNames;
import dev.steer.apps.flowtags.TagLifecycle;
import dev.steer.apps.fragments.FragmentRelay;
import dev.steer.apps.health.InstanceHealth;
import dev.steer.apps.health.UnservedHops;
import dev.steer.apps.pipeline.classifier.PolicyFlows;
import dev.steer.apps.pipeline.conntrack.EntryRenewalFlows;
import dev.steer.apps.pipeline.edge.ControllerFlows;
import dev.steer.apps.pipeline.input.MacIds;
import dev.steer.apps.pipeline.input.PlacedBox;
import dev.steer.apps.pipeline.input.Snapshot;
import dev.steer.apps.pipeline.input.Zones;
import dev.steer.apps.reactions.ReactionState;
import dev.steer.apps.runtime.AsyncSaver;
import dev.steer.apps.runtime.EventLog;
import dev.steer.apps.runtime.RepeatedTask;
import dev.steer.apps.telemetry.LinkWarnings;
import dev.steer.core.Fabric;
import dev.steer.core.PacketIn;
import dev.steer.core.flow.Flow;
import dev.steer.core.flow.FlowTable;
import dev.steer.core.network.Network;
import dev.steer.core.network.Routes;
import dev.steer.core.network.Switch;
import dev.steer.core.store.Store;
import dev.steer.core.time.Clocks;
import dev.steer.core.time.Periodic;
import dev.steer.policy.balance.Balance;
import dev.steer.policy.model.BoxType;
import java.util.Collection;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;
import java.util.concurrent.ScheduledExecutorService;
import java.util.function.BooleanSupplier;
import java.util.stream.Collectors;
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
  private final MacIdAllocator newcomers;
  private final InstanceHealth vitals;
  private final LostSwitchDetector switchWatch;
  private final LinkWarnings linkWarnings;
  private final FragmentRelay fragments;
  private final TagLifecycle tags;
  private final ZoneAllocator zones;
  private final boolean shared;
  private final FlowInstaller installer;
  private final AsyncSaver<NetworkConditions> conditions;
  private final UnservedHops outages;
  private final HostMoveDetector moves = new HostMoveDetector();
  private final CutOffs cutOffs;
  private final ReactionState reactions;
  private final FlowOrigins origins;

  private Runnable startChanged = () -> {};
  private Snapshot snapshot;
  private @Nullable DocumentPortRules cabling;
  private Balance balance;
  private @Nullable LoadView load;
  private boolean zonesUnstored;
  private boolean refreshDue;
  private boolean stopped;

  /** What sending a snapshot set going. */
  public record Push(boolean changedFlows, Map<Long, CompletableFuture<Void>> installs) {}

  public ControllerState(
      ScheduledExecutorService loop,
      Executor disk,
      Store store,
      StateStore archive,
      EventLog events,
      Daemon.Settings settings) {
    this.loop = loop;
    this.events = events;
    Deployment deployment = archive.load();
    NetworkConditions saved = archive.loadConditions();
    conditions = new AsyncSaver<>(saved, archive::saveConditions, disk);
    balance = archive.loadBalance();
    fabric = new Fabric(loop, settings.openflow(), store, settings.encap().framing(), this);
    cutOffs = new CutOffs(loop, fabric, events, saved.cutOff(), this::refreshSoon);
    if (!saved.encap().equals(settings.encap().toString())) {
      // A switch would misread what its neighbour sends until both have changed over.
      cutOffs.add(fabric.network().switches().keySet());
    }
    origins =
        new FlowOrigins(
            archive.knownStates(),
            new Zones(saved.zones()).digests(),
            fabric.network().switches().keySet());
    installer = new FlowInstaller(loop, fabric, cutOffs, settings.cacheLag());
    outages = new UnservedHops(events);
    vitals = new InstanceHealth(loop, fabric, events, saved, this::refreshSoon);
    newcomers = new MacIdAllocator(fabric::packetOut, saved.macNumbers());
    switchWatch = new LostSwitchDetector(fabric, events, this::refreshSoon);
    linkWarnings = new LinkWarnings(this, events);
    fragments = new FragmentRelay(fabric::packetOut);
    tags = new TagLifecycle(archive, disk);
    zones = new ZoneAllocator(saved.zones(), settings.zones());
    shared = settings.openflow().shared();
    reactions = new ReactionState(new ReactionStore(store), disk, events, deployment.inForce());
    Network none = Network.EMPTY;
    snapshot =
        new Snapshot(
            settings.encap(),
            deployment,
            new PolicyFlows(deployment),
            none,
            Routes.of(none, Set.of(), false),
            balance,
            List.of(),
            new Zones(saved.zones()),
            newcomers.number(none, Set.of()),
            List.of(),
            Set.of(),
            Set.of(),
            List.of(),
            Clocks.monotonic());
  }

  /** Listens for switches. {@code onStartChanged} hears when a host moves to another start. */
  public void start(Runnable onStartChanged) {
    startChanged = onStartChanged;
    refresh();
    conditions.saved().join();
    // A daemon with nothing else to store starts on a full disk too.
    zones.stock(0);
    CompletableFuture.allOf(saveConditions(), tags.saving()).exceptionally(failure -> null).join();
    refresh();
    fabric.start();
    linkWarnings.start(loop);
    refreshEvery(EntryRenewalFlows.PERIOD.toMillis(), () -> EntryRenewalFlows.needed(snapshot));
    refreshEvery(TagLifecycle.SWEEP_MS, () -> tags.sweep(this, shared && unclaimedTagBox()));
    refreshEvery(
        STORE_RETRY_MS, () -> conditions.failed() || tags.saving().isCompletedExceptionally());
    refreshEvery(LostSwitchDetector.INTERVAL_MS, () -> cutOffs.anyFlushed() && origins.allRead());
    refreshEvery(CutOffs.RETRY_MS, () -> !installer.refusals().isEmpty());
    RepeatedTask.repeat(
        loop,
        LostSwitchDetector.INTERVAL_MS,
        "absent switches cannot be watched",
        switchWatch::tick);
  }

  private void refreshEvery(long millis, BooleanSupplier needed) {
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

  /** Whether a former leader may still hold the switches of a FlowTags box. */
  private boolean unclaimedTagBox() {
    return snapshot.boxes().stream()
        .filter(box -> box.instance().wiring().context() == BoxType.Context.FLOWTAGS)
        .anyMatch(box -> !origins.wasRead(box.in().dpid()) && !origins.wasRead(box.out().dpid()));
  }

  public Snapshot snapshot() {
    return snapshot;
  }

  public Fabric fabric() {
    return fabric;
  }

  public LinkWarnings linkWarnings() {
    return linkWarnings;
  }

  public TagLifecycle tags() {
    return tags;
  }

  public FlowOrigins origins() {
    return origins;
  }

  public CutOffs cutOffs() {
    return cutOffs;
  }

  /** The switches that an empty store found programmed. */
  public Set<Long> leftAlone() {
    return snapshot.deployment().inForce().version() == 0 ? origins.unknown() : Set.of();
  }

  public ReactionState reactions() {
    return reactions;
  }

  public InstanceHealth vitals() {
    return vitals;
  }

  public FlowInstaller installer() {
    return installer;
  }

  /** Completes once a program can be deployed without closing any port for want of a zone. */
  CompletableFuture<Void> makeRoom(PolicyFlows program) {
    int more = Zones.growth(snapshot.network(), snapshot.program(), program);
    if (more == 0) {
      return CompletableFuture.completedFuture(null);
    }
    zones.stock(more);
    return saveConditions();
  }

  /** The writes that the zones and tags of the last snapshot had yet to see through, if any. */
  Optional<CompletableFuture<Void>> storing() {
    return zonesUnstored || tags.withholding()
        ? Optional.of(CompletableFuture.allOf(conditions.saved(), tags.saving()))
        : Optional.empty();
  }

  /** Whether any port or box is out of use until the store takes a write. */
  public boolean shortOfZones() {
    return zones.withholding();
  }

  /** Makes this deployment the one that the switches should hold. */
  public Push deploy(Deployment deployment, PolicyFlows program) {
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

  /** Makes this the balance that the switches should hold. */
  public Push rebalance(Balance next) {
    balance = next;
    return push();
  }

  /** The last report of the load, if anything has a capacity. */
  public @Nullable LoadView load() {
    return load;
  }

  public void report(@Nullable LoadView latest) {
    load = latest;
  }

  /** The disconnected switches that are not cut off. */
  public Set<Long> absent() {
    return fabric.network().switches().values().stream()
        .filter(owner -> !owner.connected() && !snapshot.cutOff().contains(owner.dpid()))
        .map(Switch::dpid)
        .collect(Collectors.toSet());
  }

  /** Has the neighbours of these switches shut them out. Completes when that is on disk. */
  public CompletableFuture<Void> cutOff(Set<Long> switches) {
    cutOffs.add(switches);
    refresh();
    return conditions.saved();
  }

  @Override
  public void networkChanged(Network network) {
    refresh();
  }

  @Override
  public void switchRead(long dpid, List<Flow> flows, int count) {
    FlowOrigins.Origin origin = origins.read(dpid, flows, count);
    boolean expected = snapshot.cutOff().contains(dpid);
    if (origin != FlowOrigins.Origin.KNOWN
        && (origin != FlowOrigins.Origin.EMPTY || !origins.suspects().isEmpty())) {
      cutOffs.add(Set.of(dpid));
    }
    refresh();
    String name = names().name(dpid);
    if (leftAlone().contains(dpid)) {
      events.warn("switch", name, SwitchWarnings.leftAlone(name));
    } else if (origin == FlowOrigins.Origin.UNKNOWN && !expected) {
      events.warn(
          "switch",
          name,
          "switch %s holds flows that the store does not know, as after a restore from a backup; its ports are shut while it is brought to version %d"
              .formatted(name, snapshot.deployment().inForce().version()));
    }
  }

  @Override
  public void packetIn(PacketIn packet) {
    if (packet.cookie() == ControllerFlows.FRAGMENT_COOKIE) {
      fragments.receive(packet);
    } else if (packet.cookie() == ControllerFlows.ECHO_COOKIE) {
      switchWatch.answered(packet);
    } else if (packet.cookie() == ControllerFlows.HELD_COOKIE) {
      newcomers.hold(packet);
    } else if (packet.cookie() == ControllerFlows.UNNUMBERED_COOKIE) {
      if (newcomers.notice(packet)) {
        refreshSoon();
      }
    } else {
      vitals.packetIn(packet);
    }
  }

  @Override
  public void event(String kind, String subject, String message) {
    events.note(kind, subject, message);
  }

  private void refreshSoon() {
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

  private Map<Long, CompletableFuture<Void>> refresh(Deployment deployment, PolicyFlows program) {
    refreshDue = false;
    DocumentPortRules rules = DocumentPortRules.of(deployment);
    if (!rules.equals(cabling)) {
      cabling = rules;
      fabric.setPortRules(rules);
    }
    Network network = fabric.network();
    advanceCutOffs();
    Set<Long> excluded = excluded(network);
    List<PlacedBox> boxes = vitals.update(deployment, network, excluded);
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
            ? newcomers.number(network, PlacedBox.macs(boxes))
            : before.macs();
    snapshot =
        new Snapshot(
            snapshot.encap(),
            deployment,
            program,
            network,
            routes,
            balance,
            boxes,
            zones.usable(storedZones),
            macs,
            tags.covering(deployment, program),
            cutOffs.switches(),
            cutOffs.flushing(),
            reactions.blocks(deployment.inForce()),
            Clocks.monotonic());
    saveConditions();
    if (zones.withholding() || tags.withholding()) {
      storing().orElseThrow().thenRunAsync(this::refreshSoon, loop);
    }
    origins.sending(deployment);
    Map<Long, CompletableFuture<Void>> installs = installer.install(snapshot, leftAlone());
    confirmNumbers(installs.values());
    outages.announce(snapshot);
    if (network.hosts() != before.network().hosts() && moves.notice(snapshot)) {
      startChanged.run();
    }
    return installs;
  }

  /**
   * No switch opens a link to one that may hold unknown flows. If that stays away, it is cut off.
   */
  private void advanceCutOffs() {
    if (cutOffs.anyFlushed() && origins.reconnectOver()) {
      cutOffs.add(origins.suspects());
    }
    origins.giveUp(cutOffs.switches());
    cutOffs.advance(
        origins.suspects().isEmpty() && origins.withdrawalDue().isEmpty(),
        dpid -> names().name(dpid));
  }

  private CompletableFuture<Void> saveConditions() {
    conditions.save(vitals.conditions(snapshot, zones.numbering()));
    return conditions.saved();
  }

  /** The switches that no route may cross. */
  public Set<Long> excluded(Network network) {
    Set<Long> excluded = new HashSet<>(cutOffs.switches());
    excluded.addAll(switchWatch.lost(network));
    return excluded;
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
                if (!saved.isCompletedExceptionally() && newcomers.confirm(sent)) {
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
    vitals.close();
    fabric.close();
  }
}
