package dev.steer.apps.health;

import dev.steer.apps.archive.NetworkConditions;
import dev.steer.apps.deployment.Deployment;
import dev.steer.apps.deployment.Numbering;
import dev.steer.apps.fleet.Instance;
import dev.steer.apps.fleet.PortNames;
import dev.steer.apps.pipeline.input.PlacedBox;
import dev.steer.apps.runtime.EventLog;
import dev.steer.apps.state.ControllerState;
import dev.steer.apps.state.Feature;
import dev.steer.apps.state.SnapshotDraft;
import dev.steer.core.Fabric;
import dev.steer.core.PacketIn;
import dev.steer.core.network.Endpoint;
import dev.steer.core.network.Network;
import dev.steer.core.network.Port;
import dev.steer.policy.model.BoxType;
import dev.steer.policy.model.Document;
import dev.steer.policy.model.Health;
import dev.steer.policy.model.Middlebox;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.concurrent.ScheduledExecutorService;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Keeps the health checks pointed at the right ports, and turns their verdicts into boxes. */
public final class InstanceHealth implements Feature {
  private final HealthMonitor monitor;
  private final NeighbourResolver neighbours;
  private final RoutedBoxMacs addresses;
  private final LearningBridgeDetector bridges;
  private final EventLog events;
  private final Map<String, String> announced = new HashMap<>();
  private final Map<String, Long> failovers = new HashMap<>();
  private final Set<String> dead;
  private final Set<String> wireSeen;
  private Set<String> alive = Set.of();
  private Map<String, CheckedBox> watched = Map.of();
  private Set<String> slow = Set.of();
  private Numbering marks;

  public InstanceHealth(ScheduledExecutorService loop, ControllerState state, EventLog events) {
    Fabric fabric = state.fabric();
    NetworkConditions stored = state.conditions();
    Runnable changed = state::refreshSoon;
    monitor = new HealthMonitor(loop, fabric, (box, verdict) -> changed.run());
    neighbours = new NeighbourResolver(loop, fabric, changed, stored.boxMacs());
    addresses = new RoutedBoxMacs(neighbours);
    bridges = new LearningBridgeDetector(loop, fabric, changed);
    this.events = events;
    dead = new TreeSet<>(stored.dead());
    wireSeen = new TreeSet<>(stored.wireSeen());
    marks = stored.marks();
  }

  @Override
  public void contribute(SnapshotDraft draft) {
    draft.boxes = update(draft.deployment, draft.network, draft.excluded);
    draft.conditions =
        draft.conditions.withBoxes(
            marks, Set.copyOf(dead), Set.copyOf(wireSeen), neighbours.known());
  }

  /** Brings the checks up to date. Boxes on the {@code excluded} switches count as dead. */
  private List<PlacedBox> update(Deployment deployment, Network network, Set<Long> excluded) {
    InstancePlacement placement = new InstancePlacement(deployment, network);
    watched = CheckedBox.in(deployment);
    monitor.watch(
        watched.values().stream()
            .map(
                it ->
                    target(
                        it.instance(),
                        it.box(),
                        it.type(),
                        placement.found().get(it.instance()),
                        network))
            .toList());
    watched.values().forEach(it -> note(it.instance()));
    announced.keySet().retainAll(watched.keySet());
    noteSlowBoxes();

    Set<String> known = new TreeSet<>();
    deployment.instances().forEach(instance -> known.add(instance.cabling()));
    dead.retainAll(known);
    wireSeen.retainAll(known);
    Set<String> living = new HashSet<>();
    placement
        .found()
        .forEach(
            (instance, ports) -> {
              if (isAlive(instance, ports, excluded)) {
                living.add(instance.cabling());
              }
            });
    // A new mark disowns the connections of a box that has died, so it never pulls them back.
    Set<String> unchanged = new HashSet<>(known);
    unchanged.removeIf(cabling -> alive.contains(cabling) && !living.contains(cabling));
    marks = marks.retaining(unchanged).including(known);
    alive = living;
    addresses.watch(placement);
    List<PlacedBox> boxes = boxes(placement, excluded);
    bridges.watch(
        boxes.stream()
            .filter(
                box ->
                    box.alive()
                        && box.holdsPorts()
                        && !box.leaving()
                        && !box.in().equals(box.out()))
            .filter(box -> box.instance().wiring().transparent())
            .filter(box -> probed(box.instance()))
            .map(
                box ->
                    new LearningBridgeDetector.Probed(box.instance().name(), box.in(), box.out()))
            .toList());
    return boxes;
  }

  /** An operator who has turned wire probes off gets no other probes through the box either. */
  private boolean probed(Instance instance) {
    CheckedBox it = watched.get(instance.name());
    if (it == null || !it.instance().equals(instance)) {
      return false;
    }
    Health health = it.type().health();
    return health.check() != Health.Check.LINK && health.check() != Health.Check.NONE;
  }

  public HealthMonitor monitor() {
    return monitor;
  }

  public List<String> advice() {
    return Stream.concat(
            bridges.learning().stream().map(LearningBridgeDetector::advice),
            slowBoxes().values().stream())
        .toList();
  }

  /** By name, a warning for each box that holds probes for longer than its type allows. */
  private Map<String, String> slowBoxes() {
    Map<String, String> warnings = new TreeMap<>();
    watched.forEach(
        (name, it) -> {
          long ms = monitor.excessiveHoldMs(name);
          if (ms > 0) {
            warnings.put(
                name,
                ("probes take %d ms through middlebox %s, whose maxHoldMs is %d, so a change may let"
                        + " frames skip their chain; raise maxHoldMs of type %s well above %d, or relieve the box")
                    .formatted(ms, name, it.type().maxHoldMs(), it.type().name(), ms));
          }
        });
    return warnings;
  }

  private void noteSlowBoxes() {
    Map<String, String> now = slowBoxes();
    now.forEach(
        (name, warning) -> {
          if (!slow.contains(name)) {
            events.warn("health", name, warning);
          }
        });
    slow = now.keySet();
  }

  @Override
  public boolean packetIn(PacketIn packet) {
    if (!neighbours.packetIn(packet) && !bridges.packetIn(packet)) {
      monitor.packetIn(packet);
    }
    return true;
  }

  @Override
  public void close() {
    monitor.close();
    neighbours.close();
    bridges.close();
  }

  /** The boxes as they would be under another deployment. Nothing is changed. */
  public List<PlacedBox> boxes(InstancePlacement placement, Set<Long> excluded) {
    return placement.boxes(
        instance -> marks.of(instance.cabling()),
        (instance, ports) -> isAlive(instance, ports, excluded),
        addresses);
  }

  private boolean isAlive(Instance instance, List<Endpoint> ports, Set<Long> excluded) {
    return !dead.contains(instance.cabling())
        && ports.stream().noneMatch(at -> excluded.contains(at.dpid()));
  }

  private CheckTarget target(
      Instance instance,
      Middlebox box,
      BoxType type,
      @Nullable List<Endpoint> found,
      Network network) {
    PortNames names = new PortNames(Document.EMPTY, network);
    List<Endpoint> ports = Objects.requireNonNullElse(found, List.of());
    return new CheckTarget(
        box.name(),
        type.health(),
        found == null ? null : found.get(0),
        found == null ? null : found.get(1),
        found != null
            && ports.stream().allMatch(at -> network.port(at).filter(Port::up).isPresent()),
        Stream.of(instance.in(), instance.out())
            .map(ref -> names.switches(ref.switchName()))
            .allMatch(owners -> owners.size() == 1 && owners.get(0).connected()),
        box.ip(),
        box.checkedBy() == Middlebox.CheckedBy.AGENT,
        type.maxHoldMs(),
        dead.contains(instance.cabling()),
        wireSeen.contains(instance.cabling()));
  }

  /** By type, how often an instance has died since the daemon started. */
  public Map<String, Long> failovers() {
    return Map.copyOf(failovers);
  }

  private void note(Instance instance) {
    String name = instance.name();
    HealthVerdict verdict = monitor.verdict(name);
    if (verdict.dead() && !dead.contains(instance.cabling())) {
      failovers.merge(instance.pool().type(), 1L, Long::sum);
    }
    include(dead, instance.cabling(), verdict.dead());
    include(wireSeen, instance.cabling(), verdict.wireSeen());
    if (!verdict.state().equals(announced.put(name, verdict.state()))) {
      String message = "middlebox %s is %s: %s".formatted(name, verdict.state(), verdict.cause());
      if (verdict.dead()) {
        events.warn("health", name, message);
      } else {
        events.note("health", name, message);
      }
    }
  }

  private static void include(Set<String> set, String member, boolean included) {
    if (included) {
      set.add(member);
    } else {
      set.remove(member);
    }
  }
}
