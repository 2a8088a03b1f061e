package dev.steer.apps.daemon;

import dev.steer.apps.archive.Conditions;
import dev.steer.apps.boxes.LearningBridges;
import dev.steer.apps.boxes.Neighbours;
import dev.steer.apps.fleet.Instance;
import dev.steer.apps.fleet.PortNames;
import dev.steer.apps.health.HealthMonitor;
import dev.steer.apps.health.Target;
import dev.steer.apps.health.Verdict;
import dev.steer.apps.health.Watched;
import dev.steer.apps.pipeline.Box;
import dev.steer.apps.pipeline.Snapshot;
import dev.steer.apps.rollout.Deployment;
import dev.steer.apps.rollout.Numbering;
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
final class Vitals implements AutoCloseable {
  private final HealthMonitor monitor;
  private final Neighbours neighbours;
  private final BoxAddresses addresses;
  private final LearningBridges bridges;
  private final Events events;
  private final Map<String, String> announced = new HashMap<>();
  private final Map<String, Long> failovers = new HashMap<>();
  private final Set<String> dead;
  private final Set<String> wireSeen;
  private Set<String> alive = Set.of();
  private Map<String, Watched> watched = Map.of();
  private Set<String> slow = Set.of();
  private Numbering marks;

  Vitals(
      ScheduledExecutorService loop,
      Fabric fabric,
      Events events,
      Conditions stored,
      Runnable changed) {
    monitor = new HealthMonitor(loop, fabric, (box, verdict) -> changed.run());
    neighbours = new Neighbours(loop, fabric, changed, stored.boxMacs());
    addresses = new BoxAddresses(neighbours);
    bridges = new LearningBridges(loop, fabric, changed);
    this.events = events;
    dead = new TreeSet<>(stored.dead());
    wireSeen = new TreeSet<>(stored.wireSeen());
    marks = stored.marks();
  }

  /** Brings the checks up to date. Boxes on the {@code excluded} switches count as dead. */
  List<Box> update(Deployment deployment, Network network, Set<Long> excluded) {
    Placement placement = new Placement(deployment, network);
    watched = Watched.in(deployment);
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
    List<Box> boxes = boxes(placement, excluded);
    bridges.watch(
        boxes.stream()
            .filter(
                box ->
                    box.alive()
                        && box.holdsPorts()
                        && !box.leaving()
                        && !box.in().equals(box.out()))
            .filter(box -> box.instance().wiring().attach() == BoxType.Attach.TRANSPARENT)
            .filter(box -> probed(box.instance()))
            .map(box -> new LearningBridges.Probed(box.instance().name(), box.in(), box.out()))
            .toList());
    return boxes;
  }

  /** An operator who has turned wire probes off gets no other probes through the box either. */
  private boolean probed(Instance instance) {
    Watched it = watched.get(instance.name());
    if (it == null || !it.instance().equals(instance)) {
      return false;
    }
    Health health = it.type().health();
    return health.check() != Health.Check.LINK && health.check() != Health.Check.NONE;
  }

  HealthMonitor monitor() {
    return monitor;
  }

  List<String> advice() {
    return Stream.concat(
            bridges.learning().stream().map(LearningBridges::advice), slowBoxes().values().stream())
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

  void packetIn(PacketIn packet) {
    if (!neighbours.packetIn(packet) && !bridges.packetIn(packet)) {
      monitor.packetIn(packet);
    }
  }

  @Override
  public void close() {
    monitor.close();
    neighbours.close();
    bridges.close();
  }

  /** The boxes as they would be under another deployment. Nothing is changed. */
  List<Box> boxes(Placement placement, Set<Long> excluded) {
    return placement.boxes(
        instance -> marks.of(instance.cabling()),
        (instance, ports) -> isAlive(instance, ports, excluded),
        addresses);
  }

  Conditions conditions(Snapshot snapshot, Numbering zones) {
    return new Conditions(
        snapshot.encap().toString(),
        zones,
        marks,
        Set.copyOf(dead),
        Set.copyOf(wireSeen),
        snapshot.cutOff(),
        neighbours.known(),
        snapshot.macs().numbering());
  }

  private boolean isAlive(Instance instance, List<Endpoint> ports, Set<Long> excluded) {
    return !dead.contains(instance.cabling())
        && ports.stream().noneMatch(at -> excluded.contains(at.dpid()));
  }

  private Target target(
      Instance instance,
      Middlebox box,
      BoxType type,
      @Nullable List<Endpoint> found,
      Network network) {
    PortNames names = new PortNames(Document.EMPTY, network);
    List<Endpoint> ports = Objects.requireNonNullElse(found, List.of());
    return new Target(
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
  Map<String, Long> failovers() {
    return Map.copyOf(failovers);
  }

  private void note(Instance instance) {
    String name = instance.name();
    Verdict verdict = monitor.verdict(name);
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
