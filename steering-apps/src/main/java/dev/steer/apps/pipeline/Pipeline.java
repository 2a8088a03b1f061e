package dev.steer.apps.pipeline;

import com.google.common.collect.Sets;
import dev.steer.apps.deployment.Deployment;
import dev.steer.apps.deployment.DeploymentIds;
import dev.steer.apps.deployment.Generations;
import dev.steer.apps.fleet.PortNames;
import dev.steer.apps.pipeline.classifier.PolicyFlows;
import dev.steer.apps.pipeline.classifier.StepFlows;
import dev.steer.apps.pipeline.classifier.VersionSelectionFlows;
import dev.steer.apps.pipeline.conntrack.CtLabelLayout;
import dev.steer.apps.pipeline.conntrack.EntryRenewalFlows;
import dev.steer.apps.pipeline.counters.CounterFlows;
import dev.steer.apps.pipeline.dsl.Actions;
import dev.steer.apps.pipeline.dsl.FlowBuilder;
import dev.steer.apps.pipeline.dsl.Memo;
import dev.steer.apps.pipeline.dsl.Memo.Same;
import dev.steer.apps.pipeline.edge.BlockedTraffic;
import dev.steer.apps.pipeline.edge.ControllerFlows;
import dev.steer.apps.pipeline.edge.EdgePortFlows;
import dev.steer.apps.pipeline.edge.EgressFlows;
import dev.steer.apps.pipeline.edge.HostFlows;
import dev.steer.apps.pipeline.edge.IngressFlows;
import dev.steer.apps.pipeline.edge.LanFlows;
import dev.steer.apps.pipeline.encap.mac.MacPathFlows;
import dev.steer.apps.pipeline.encap.nsh.NshContext;
import dev.steer.apps.pipeline.encap.vlan.VlanContext;
import dev.steer.apps.pipeline.input.PlacedBox;
import dev.steer.apps.pipeline.input.PortIngressClasses;
import dev.steer.apps.pipeline.input.Snapshot;
import dev.steer.apps.pipeline.middlebox.AffinityLookupFlows;
import dev.steer.apps.pipeline.middlebox.BoxEndpointFlows;
import dev.steer.apps.pipeline.middlebox.BoxEntryFlows;
import dev.steer.apps.pipeline.middlebox.BoxExitFlows;
import dev.steer.apps.pipeline.middlebox.BoxPortFlows;
import dev.steer.apps.pipeline.middlebox.BucketFlows;
import dev.steer.apps.pipeline.middlebox.DscpContext;
import dev.steer.apps.pipeline.middlebox.TagFlows;
import dev.steer.apps.pipeline.spec.DropReason;
import dev.steer.apps.pipeline.spec.Table;
import dev.steer.apps.pipeline.transit.LinkFlows;
import dev.steer.apps.pipeline.transit.MultipathFlows;
import dev.steer.apps.pipeline.transit.ShortestPathFlows;
import dev.steer.core.flow.Flow;
import dev.steer.core.flow.FlowTable;
import dev.steer.core.flow.Sentinels;
import dev.steer.core.network.Endpoint;
import dev.steer.core.network.Port;
import dev.steer.core.network.Role;
import dev.steer.core.network.Switch;
import dev.steer.policy.model.BoxType;
import dev.steer.policy.model.Document;
import dev.steer.policy.table.Step.Pool;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.OptionalLong;
import java.util.Set;
import java.util.function.Predicate;
import java.util.regex.Pattern;

/**
 * Works out every switch's flows from a snapshot. It remembers its last results only so that an
 * unchanged section stays the same object, which spares the reconciler a look at it.
 */
public final class Pipeline {
  private static final List<Flow> DEFAULTS = StepFlows.defaults();

  /** The sections that have no say in any frame's chain. */
  private static final Pattern CHAINLESS =
      Pattern.compile("state|renewal|residents|(receivers|senders) \\d+");

  private static final List<Flow> ENTRY = entry();
  private static final List<Flow> FLUSHING = StateFlow.flows(StateFlow.FLUSHING);
  private static final List<Flow> SLOTS = CtLabelLayout.flows();

  private final Memo<List<Flow>> memo = new Memo<>();
  private List<Object> wiring = List.of();
  private Map<Long, Wired> wired = Map.of();
  private final ShortestPathFlows paths = new ShortestPathFlows();
  private List<Object> population = List.of();
  private HostFlows hosts = HostFlows.NONE;

  private record Wired(Map<String, List<Flow>> sections, boolean hasEdges) {}

  public Map<Long, FlowTable> render(Snapshot snapshot) {
    memo.age();
    List<Flow> state = StateFlow.flows(snapshot.deployment().fingerprint());
    rewire(snapshot);
    Map<Long, FlowTable> tables = new HashMap<>();
    for (Switch owner : snapshot.network().switches().values()) {
      Wired fixed = Objects.requireNonNull(wired.get(owner.dpid()));
      Map<String, List<Flow>> sections = new LinkedHashMap<>(fixed.sections);
      boolean flushing = snapshot.flushing().contains(owner.dpid());
      if (flushing) {
        sections.keySet().retainAll(Set.of("ports"));
      } else if (snapshot.zones().of(owner.dpid()) != 0) {
        sections.put("routes", paths.of(owner.dpid()));
        hosts.addTo(sections, owner.dpid(), fixed.hasEdges);
        steer(snapshot, owner, sections);
      }
      sections.put("sentinels", Sentinels.FLOWS);
      sections.put("state", flushing ? FLUSHING : state);
      sections.put(FlowTable.ENTRY, ENTRY);
      tables.put(owner.dpid(), new FlowTable(sections, ControllerFlows.METERS));
    }
    return tables;
  }

  /** Whether two tables give every frame the same chain. They may know different hosts. */
  public static boolean steerAlike(FlowTable one, FlowTable other) {
    return Sets.union(one.sections().keySet(), other.sections().keySet()).stream()
        .filter(name -> !CHAINLESS.matcher(name).matches())
        .allMatch(name -> Objects.equals(one.sections().get(name), other.sections().get(name)));
  }

  /** Whether a table is that of a switch that is being flushed, and so passes nothing. */
  public static boolean shut(FlowTable table) {
    return FLUSHING.equals(table.sections().get("state"));
  }

  private static List<Flow> entry() {
    FlowBuilder out = new FlowBuilder();
    out.entry(Table.START).then(Actions.run(Table.PORT));
    return out.flows();
  }

  /** Brings up to date the sections that no stage of a change alters, so that a fence is short. */
  private void rewire(Snapshot snapshot) {
    List<Object> inputs =
        List.of(
            snapshot.encap(),
            new Same(snapshot.program().setting()),
            new Same(snapshot.network().switches()),
            new Same(snapshot.routes()),
            snapshot.boxes(),
            snapshot.zones(),
            snapshot.macs(),
            snapshot.cutOff(),
            snapshot.deployment().numbers().codes());
    if (!inputs.equals(wiring)) {
      PortIngressClasses starts = starts(snapshot);
      wired = new HashMap<>();
      Map<Long, Integer> zones = snapshot.zones().digests();
      for (Switch owner : snapshot.network().switches().values()) {
        Wired fixed = wire(snapshot, starts, owner);
        fixed.sections.put("zones", StateFlow.zoneFlows(zones.getOrDefault(owner.dpid(), 0)));
        wired.put(owner.dpid(), fixed);
      }
      paths.update(snapshot);
      wiring = inputs;
    }
    List<Object> present = List.of(new Same(wiring), new Same(snapshot.network().hosts()));
    if (!present.equals(population)) {
      hosts = hosts.next(snapshot, starts(snapshot));
      population = present;
    }
  }

  private static PortIngressClasses starts(Snapshot snapshot) {
    return new PortIngressClasses(
        snapshot.program(), new PortNames(Document.EMPTY, snapshot.network()));
  }

  private static Wired wire(Snapshot snapshot, PortIngressClasses starts, Switch owner) {
    long dpid = owner.dpid();
    Map<String, List<Flow>> sections = new LinkedHashMap<>();
    FlowBuilder ports = new FlowBuilder();
    ControllerFlows.write(ports, owner);
    if (snapshot.cutOff().contains(dpid)) {
      ports.ranked(Table.PORT, 2).drop(DropReason.CUT_OFF);
    }
    sections.put("ports", ports.flows());
    if (snapshot.zones().of(dpid) == 0) {
      return new Wired(sections, false);
    }
    sections.put("transit", LinkFlows.flows(snapshot, owner));
    EdgePortFlows edges = new EdgePortFlows(snapshot, starts, owner);
    sections.put("edges", edges.flows());
    sections.put("nsh context", NshContext.flows(snapshot, dpid));
    sections.put("boxes", BoxPortFlows.flows(snapshot, dpid));
    sections.put("ends", BoxEndpointFlows.flows(snapshot, dpid));
    sections.put("defaults", DEFAULTS);
    sections.put("drops", CounterFlows.DROPS);
    sections.put("box counters", CounterFlows.boxes(snapshot, dpid));
    boolean classifies = classifies(snapshot, owner);
    // Only MACs have the room to say where a frame is bound. A label must be looked up.
    if (classifies || !snapshot.encap().numbersMacs()) {
      sections.put("labels", snapshot.program().labelFlows());
    }
    if (snapshot.encap().numbersMacs()) {
      sections.put("paths", MacPathFlows.flows(snapshot, classifies, resolver(snapshot, dpid)));
    }
    return new Wired(sections, edges.anyOpen());
  }

  private void steer(Snapshot snapshot, Switch owner, Map<String, List<Flow>> sections) {
    Deployment deployment = snapshot.deployment();
    PolicyFlows program = snapshot.program();
    boolean classifies = classifies(snapshot, owner);
    boolean changing = deployment.oldTable() != null;
    Generations generations = deployment.generations();
    if (!snapshot.balance().trees().isEmpty()) {
      List<Object> inputs = List.of(new Same(snapshot.balance()), new Same(wiring), owner.dpid());
      sections.put("lanes", memo.get(inputs, () -> MultipathFlows.flows(snapshot, owner.dpid())));
    }
    if (owner.ports().values().stream().anyMatch(Pipeline::leadsOutside)) {
      sections.put("slots", SLOTS);
      sections.put("ages", memo.get(generations, () -> CtLabelLayout.ages(generations)));
      sections.put(
          "passage", memo.get(List.of(generations.box(), changing), () -> passage(snapshot)));
      sections.put("renewal", EntryRenewalFlows.flows(snapshot));
      pools(snapshot, owner.dpid(), classifies, sections);
    }
    if (classifies) {
      sections.put(
          "versions",
          memo.get(
              List.of(program, new Same(deployment)),
              () -> VersionSelectionFlows.flows(deployment, program)));
      sections.put(
          "admission",
          memo.get(
              List.of(new Same(program.setting()), generations, changing),
              () -> admission(snapshot)));
      sections.put("classifier", program.classifierFlows());
      if (!snapshot.tags().isEmpty()) {
        List<TagFlows.Reader> readers = TagFlows.readersOn(snapshot, owner.dpid());
        sections.put(
            "tags",
            memo.get(
                List.of(new Same(program.setting()), new Same(snapshot.tags()), readers),
                () -> TagFlows.flows(snapshot, readers)));
      }
      List<BlockedTraffic> blocks = snapshot.blocks();
      sections.put("blocks", memo.get(new Same(blocks), () -> BlockedTraffic.flows(blocks)));
      sections.put("voices", program.voiceFlows());
      sections.put("runs", program.pathFlows());
      int plain = program.id(DeploymentIds.PLAIN);
      int zone = snapshot.zones().of(owner.dpid());
      sections.put("lan", memo.get(List.of(plain, zone), () -> LanFlows.flows(plain, zone)));
    }
  }

  /** A switch with only links, or only boxes that carry the path, holds nothing of any policy. */
  private static boolean classifies(Snapshot snapshot, Switch owner) {
    Set<Endpoint> onPath = new HashSet<>();
    for (PlacedBox box : snapshot.boxes()) {
      if (box.in().dpid() != owner.dpid() && box.out().dpid() != owner.dpid()) {
        continue;
      }
      if (box.wiring().context() != BoxType.Context.MAC) {
        return true;
      }
      onPath.addAll(List.of(box.in(), box.out()));
    }
    return owner.ports().values().stream()
        .anyMatch(
            port ->
                leadsOutside(port) && !onPath.contains(new Endpoint(owner.dpid(), port.number())));
  }

  /** All switches refer to the same one, so a referral makes no loop. */
  private static OptionalLong resolver(Snapshot snapshot, long dpid) {
    return snapshot.network().switches().values().stream()
        .filter(
            other -> snapshot.routes().reachable(dpid, other.dpid()) && classifies(snapshot, other))
        .mapToLong(Switch::dpid)
        .min();
  }

  private static boolean leadsOutside(Port port) {
    return port.role() != Role.LINK && (port.up() || port.number() != Port.LOCAL);
  }

  private void pools(Snapshot snapshot, long dpid, boolean all, Map<String, List<Flow>> sections) {
    PolicyFlows program = snapshot.program();
    Predicate<PlacedBox> reachable = box -> snapshot.reaches(dpid, box);
    FlowBuilder tours = new FlowBuilder();
    for (Pool pool : program.pools()) {
      if (all
          || snapshot.deployment().current().document().type(pool.type()).context()
              == BoxType.Context.MAC) {
        int id = program.numbers().of(pool);
        BucketFlows choices = BucketFlows.of(snapshot, pool, reachable);
        sections.put("pool " + id, memo.get(List.of(id, choices), () -> choices.flows(id)));
        AffinityLookupFlows.write(tours, snapshot, dpid, pool, reachable);
      }
    }
    sections.put("tours", tours.flows());
  }

  /** How frames get into boxes and out of them. */
  private static List<Flow> passage(Snapshot snapshot) {
    Deployment deployment = snapshot.deployment();
    FlowBuilder out = new FlowBuilder();
    BoxEntryFlows.write(out, deployment.generations());
    BoxExitFlows.write(out, deployment, snapshot.encap());
    VlanContext.write(out);
    DscpContext.write(out);
    return out.flows();
  }

  /** How frames begin and end their journeys. */
  private static List<Flow> admission(Snapshot snapshot) {
    Deployment deployment = snapshot.deployment();
    FlowBuilder out = new FlowBuilder();
    IngressFlows.write(out, snapshot.program(), deployment.generations());
    EgressFlows.write(out, deployment, snapshot.program().id(DeploymentIds.PLAIN));
    return out.flows();
  }
}
