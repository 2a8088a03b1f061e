package dev.steer.apps.telemetry;

import com.google.common.net.InetAddresses;
import dev.steer.apps.archive.StateStore;
import dev.steer.apps.control.Event;
import dev.steer.apps.control.HostView;
import dev.steer.apps.control.LinkView;
import dev.steer.apps.control.LoadView;
import dev.steer.apps.control.MiddleboxView;
import dev.steer.apps.control.Status;
import dev.steer.apps.control.SwitchView;
import dev.steer.apps.control.VersionView;
import dev.steer.apps.deployment.CompiledVersion;
import dev.steer.apps.deployment.Deployment;
import dev.steer.apps.deployment.Numbering;
import dev.steer.apps.fleet.Instance;
import dev.steer.apps.fleet.PortNames;
import dev.steer.apps.health.HealthVerdict;
import dev.steer.apps.health.InstanceHealth;
import dev.steer.apps.pipeline.input.PlacedBox;
import dev.steer.apps.pipeline.input.Snapshot;
import dev.steer.apps.pipeline.middlebox.BucketFlows;
import dev.steer.apps.reactions.ReactionState;
import dev.steer.apps.state.ControllerState;
import dev.steer.apps.state.DocumentPortRules;
import dev.steer.core.network.Endpoint;
import dev.steer.core.network.Host;
import dev.steer.core.network.Network;
import dev.steer.core.network.Port;
import dev.steer.core.network.Switch;
import dev.steer.core.time.Clocks;
import dev.steer.policy.hashing.Buckets;
import dev.steer.policy.model.DeclaredLink;
import dev.steer.policy.model.Document;
import dev.steer.policy.model.Middlebox;
import dev.steer.policy.table.Step.Pool;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** The daemon's state as the API shows it. Runs on the state thread. */
public final class StatusViews {
  private final ControllerState controller;
  private final InstanceHealth health;
  private final ReactionState reactions;
  private final Supplier<@Nullable LoadView> load;
  private final LinkWarnings linkWarnings;

  public StatusViews(
      ControllerState controller,
      InstanceHealth health,
      ReactionState reactions,
      Supplier<@Nullable LoadView> load,
      LinkWarnings linkWarnings) {
    this.controller = controller;
    this.health = health;
    this.reactions = reactions;
    this.load = load;
    this.linkWarnings = linkWarnings;
  }

  Map<String, Long> failovers() {
    return health.failovers();
  }

  Status status(List<Event> events) {
    Snapshot snapshot = controller.snapshot();
    Deployment deployment = snapshot.deployment();
    Deployment.Rollout rollout = deployment.rollout();
    Deployment.Kept kept = deployment.kept();
    Network network = snapshot.network();
    Document document = deployment.inForce().document();
    Numbering labels = deployment.numbers().labels();
    return new Status(
        deployment.inForce().version(),
        snapshot.encap().toString(),
        rollout == null ? null : rollout.phase().toString(),
        kept == null
            ? null
            : new Status.Kept(kept.release().version(), Clocks.toWall(kept.until())),
        new Status.Counts(
            network.switches().size(),
            (int) network.switches().values().stream().filter(Switch::connected).count(),
            network.links().size(),
            network.hosts().size(),
            document.policies().size(),
            document.middleboxes().size()),
        new Status.Labels(labels.ids().size(), labels.capacity()),
        load.get(),
        reactions.summary(),
        StatusWarnings.all(controller, health, linkWarnings),
        middleboxes(),
        events);
  }

  /** Reads the store, so it is not for the state thread. */
  public static List<VersionView> versions(StateStore archive, long current) {
    return archive.history().stream()
        .filter(entry -> entry.version() <= current)
        .map(e -> new VersionView(e.version(), e.time(), e.summary(), e.version() == current))
        .toList();
  }

  public List<SwitchView> switches() {
    PortNames names = controller.names();
    Snapshot snapshot = controller.snapshot();
    return snapshot.network().switches().values().stream()
        .map(
            owner ->
                new SwitchView(
                    names.name(owner.dpid()),
                    PortNames.formatDpid(owner.dpid()),
                    owner.connected(),
                    snapshot.cutOff().contains(owner.dpid()),
                    controller.fabric().updating(owner.dpid()),
                    controller
                        .switches()
                        .installer()
                        .table(owner.dpid())
                        .sections()
                        .values()
                        .stream()
                        .mapToInt(List::size)
                        .sum(),
                    controller.fabric().flowModsSent(owner.dpid()),
                    owner.ports().values().stream()
                        .sorted(Comparator.comparingInt(Port::number))
                        .map(
                            port ->
                                new SwitchView.Port(
                                    port.number(), port.name(), port.up(), role(port)))
                        .toList(),
                    owner.warnings()))
        .sorted(Comparator.comparing(SwitchView::name))
        .toList();
  }

  private static SwitchView.Role role(Port port) {
    return switch (port.role()) {
      case PROBING -> port.up() ? SwitchView.Role.PROBING : SwitchView.Role.DOWN;
      case EDGE -> SwitchView.Role.EDGE;
      case LINK -> SwitchView.Role.LINK;
      case RESERVED -> SwitchView.Role.MIDDLEBOX;
    };
  }

  public List<LinkView> links() {
    PortNames names = controller.names();
    Network network = controller.snapshot().network();
    DocumentPortRules cabling = DocumentPortRules.of(controller.snapshot().deployment());
    return network.links().stream()
        .sorted()
        .map(
            link ->
                new LinkView(
                    names.name(link.a()),
                    names.name(link.b()),
                    link.direct(),
                    cabling
                        .declared(
                            owner(network, link.a()),
                            network.port(link.a()).orElseThrow(),
                            owner(network, link.b()),
                            network.port(link.b()).orElseThrow())
                        .map(DeclaredLink::mbps)
                        .orElse(null)))
        .toList();
  }

  private static Switch owner(Network network, Endpoint at) {
    return Objects.requireNonNull(network.switches().get(at.dpid()));
  }

  public List<HostView> hosts() {
    PortNames names = controller.names();
    return controller.snapshot().network().hosts().values().stream()
        .sorted(Comparator.comparingLong(Host::mac))
        .map(
            host ->
                new HostView(
                    Host.formatMac(host.mac()),
                    names.name(host.at()),
                    host.addresses().stream().map(InetAddresses::toAddrString).toList()))
        .toList();
  }

  public List<MiddleboxView> middleboxes() {
    Snapshot snapshot = controller.snapshot();
    CompiledVersion release = snapshot.deployment().inForce();
    Map<String, PlacedBox> boxes = new HashMap<>();
    snapshot.boxes().forEach(box -> boxes.put(box.instance().key(), box));
    Map<String, PlacedBox> placed = new HashMap<>();
    Map<String, Integer> buckets = new HashMap<>();
    for (Instance instance : release.fleet().instances()) {
      Optional.ofNullable(boxes.get(instance.key())).ifPresent(b -> placed.put(instance.name(), b));
    }
    for (Pool pool : release.fleet().buckets().keySet()) {
      BucketFlows choices = BucketFlows.of(snapshot, pool, box -> true);
      for (int bucket = 0; bucket < Buckets.COUNT; bucket++) {
        choices
            .taker(bucket, null)
            .ifPresent(b -> buckets.merge(b.instance().name(), 1, Integer::sum));
      }
    }
    List<MiddleboxView> views = new ArrayList<>();
    for (Middlebox listed : release.document().middleboxes()) {
      HealthVerdict verdict = health.monitor().verdict(listed.name());
      int held = buckets.getOrDefault(listed.name(), 0);
      views.add(
          MiddleboxView.of(
              listed,
              state(placed.get(listed.name()), held),
              release.fleet().drained().contains(listed.name()),
              new MiddleboxView.Health(
                  verdict.check(),
                  MiddleboxView.Verdict.valueOf(verdict.state().toUpperCase(Locale.ROOT)),
                  verdict.cause(),
                  verdict.since()),
              held));
    }
    return views;
  }

  private static MiddleboxView.State state(@Nullable PlacedBox box, int buckets) {
    if (box == null) {
      return MiddleboxView.State.ABSENT;
    }
    if (!box.alive()) {
      return MiddleboxView.State.DEAD;
    }
    if (box.drained()) {
      return MiddleboxView.State.DRAINING;
    }
    return box.instance().standby() && buckets == 0
        ? MiddleboxView.State.STANDBY
        : MiddleboxView.State.ACTIVE;
  }
}
