package dev.steer.apps.pipeline;

import com.google.common.collect.Sets;
import dev.steer.apps.deployment.Deployment;
import dev.steer.apps.deployment.DeploymentIds;
import dev.steer.apps.deployment.Generations;
import dev.steer.apps.deployment.Numbering;
import dev.steer.apps.fleet.PortNames;
import dev.steer.apps.pipeline.classifier.StepFlows;
import dev.steer.apps.pipeline.classifier.VersionSelectionFlows;
import dev.steer.apps.pipeline.conntrack.ConntrackFlows;
import dev.steer.apps.pipeline.conntrack.EntryRenewalFlows;
import dev.steer.apps.pipeline.counters.CounterFlows;
import dev.steer.apps.pipeline.dsl.FlowBuilder;
import dev.steer.apps.pipeline.dsl.Memo;
import dev.steer.apps.pipeline.dsl.Memo.Same;
import dev.steer.apps.pipeline.edge.BlockFlows;
import dev.steer.apps.pipeline.edge.ControllerFlows;
import dev.steer.apps.pipeline.edge.EdgePortFlows;
import dev.steer.apps.pipeline.edge.EdgeTables;
import dev.steer.apps.pipeline.edge.EgressFlows;
import dev.steer.apps.pipeline.edge.HostFlows;
import dev.steer.apps.pipeline.edge.IngressFlows;
import dev.steer.apps.pipeline.edge.LanFlows;
import dev.steer.apps.pipeline.encap.LinkLabelFlows;
import dev.steer.apps.pipeline.input.BlockedTraffic;
import dev.steer.apps.pipeline.input.DeploymentLayout;
import dev.steer.apps.pipeline.input.Encapsulation;
import dev.steer.apps.pipeline.input.MacIds;
import dev.steer.apps.pipeline.input.PlacedBox;
import dev.steer.apps.pipeline.input.PolicyProgram;
import dev.steer.apps.pipeline.input.PortIngressClasses;
import dev.steer.apps.pipeline.input.Snapshot;
import dev.steer.apps.pipeline.input.Tag;
import dev.steer.apps.pipeline.input.Zones;
import dev.steer.apps.pipeline.middlebox.AffinityLookupFlows;
import dev.steer.apps.pipeline.middlebox.BoxEndpointFlows;
import dev.steer.apps.pipeline.middlebox.BoxEntryFlows;
import dev.steer.apps.pipeline.middlebox.BoxExitFlows;
import dev.steer.apps.pipeline.middlebox.BoxLabelFlows;
import dev.steer.apps.pipeline.middlebox.BoxPortFlows;
import dev.steer.apps.pipeline.middlebox.BucketFlows;
import dev.steer.apps.pipeline.middlebox.DispatchFlows;
import dev.steer.apps.pipeline.middlebox.DscpContext;
import dev.steer.apps.pipeline.middlebox.TagFlows;
import dev.steer.apps.pipeline.spec.Section;
import dev.steer.apps.pipeline.transit.LinkFlows;
import dev.steer.apps.pipeline.transit.MultipathFlows;
import dev.steer.apps.pipeline.transit.ShortestPathFlows;
import dev.steer.core.flow.Flow;
import dev.steer.core.flow.FlowTable;
import dev.steer.core.flow.Sentinels;
import dev.steer.core.network.Host;
import dev.steer.core.network.Routes;
import dev.steer.core.network.Switch;
import dev.steer.policy.balance.Balance;
import dev.steer.policy.model.BoxType;
import dev.steer.policy.model.Document;
import dev.steer.policy.table.Step.Pool;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.function.Consumer;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/**
 * Works out every switch's flows from a snapshot. It remembers its last results only so that an
 * unchanged section stays the same object, which spares the reconciler a look at it.
 */
public final class Pipeline {
  private static final List<Flow> ENTRY = flows(EdgeTables::start);
  private static final List<Flow> MISSES = flows(Pipeline::misses);
  private static final List<Flow> DISPATCH = flows(DispatchFlows::write);
  private static final List<Flow> FLUSHING = StateFlow.flows(StateFlow.FLUSHING);
  private static final List<Flow> CONNTRACK = ConntrackFlows.flows();
  private static final List<Flow> LOOKUPS_ONLY = ConntrackFlows.lookupsOnly();

  private final Memo<List<Flow>> memo = new Memo<>();
  private final ShortestPathFlows paths = new ShortestPathFlows();
  private @Nullable WiringKey wiring;
  private Map<Long, Wired> wired = Map.of();
  private @Nullable HostsKey population;
  private HostFlows hosts = HostFlows.NONE;

  /** The sections of one switch that no stage of a change alters. */
  private record Wired(Map<String, List<Flow>> sections, boolean hasEdges) {}

  // Each key holds all that its sections depend on.
  private record WiringKey(
      Encapsulation encap,
      Same<DeploymentLayout> layout,
      Same<Map<Long, Switch>> switches,
      Same<Routes> routes,
      List<PlacedBox> boxes,
      Zones zones,
      MacIds macs,
      Set<Long> cutOff,
      Map<String, Numbering> codes) {}

  private record HostsKey(Same<WiringKey> wiring, Same<Map<Long, Host>> hosts) {}

  private record MultipathKey(Same<Balance> balance, Same<WiringKey> wiring, long dpid) {}

  private record AgesKey(Generations generations) {}

  private record PassageKey(Generations.Stamp generation, boolean changing) {}

  private record VersionsKey(PolicyProgram program, Same<Deployment> deployment) {}

  private record AdmissionKey(
      Same<DeploymentLayout> layout, Generations generations, boolean changing, boolean entries) {}

  private record TagsKey(
      Same<DeploymentLayout> layout, Same<List<Tag>> tags, List<TagFlows.Reader> readers) {}

  private record BlocksKey(Same<List<BlockedTraffic>> blocks) {}

  private record LanKey(int deliver, int zone) {}

  private record BucketsKey(int pool, BucketFlows buckets) {}

  public Map<Long, FlowTable> render(Snapshot snapshot) {
    memo.age();
    List<Flow> state = StateFlow.flows(snapshot.deployment().fingerprint());
    Same<WiringKey> cabling = rewire(snapshot);
    Map<Long, FlowTable> tables = new HashMap<>();
    for (Switch owner : snapshot.network().switches().values()) {
      long dpid = owner.dpid();
      Wired fixed = Objects.requireNonNull(wired.get(dpid));
      Map<String, List<Flow>> sections = new LinkedHashMap<>(fixed.sections);
      boolean flushing = snapshot.flushing().contains(dpid);
      if (flushing) {
        sections.keySet().retainAll(Set.of(Section.PORTS.key()));
      } else if (snapshot.zones().of(dpid) != 0) {
        sections.put(Section.ROUTES.key(), paths.of(dpid));
        hosts.addTo(sections, dpid, fixed.hasEdges);
        if (!snapshot.balance().trees().isEmpty()) {
          sections.put(
              Section.MULTIPATH.key(),
              memo.get(
                  new MultipathKey(new Same<>(snapshot.balance()), cabling, dpid),
                  () -> MultipathFlows.flows(snapshot, dpid)));
        }
        boolean classifies = snapshot.classifies(owner);
        if (Snapshot.hasOuterPorts(owner)) {
          steer(snapshot, dpid, sections);
          pools(snapshot, dpid, classifies, sections);
        }
        if (classifies) {
          classify(snapshot, dpid, sections);
        }
      }
      sections.put(Section.SENTINELS.key(), Sentinels.FLOWS);
      sections.put(Section.STATE.key(), flushing ? FLUSHING : state);
      sections.put(FlowTable.ENTRY, ENTRY);
      tables.put(dpid, new FlowTable(sections, ControllerFlows.METERS));
    }
    return tables;
  }

  /** Whether two tables give every frame the same chain. They may know different hosts. */
  public static boolean steerAlike(FlowTable one, FlowTable other) {
    return Sets.union(one.sections().keySet(), other.sections().keySet()).stream()
        .filter(Section::affectsChains)
        .allMatch(name -> Objects.equals(one.sections().get(name), other.sections().get(name)));
  }

  /** Whether a table is that of a switch that is being flushed, and so passes nothing. */
  public static boolean shut(FlowTable table) {
    return FLUSHING.equals(table.sections().get(Section.STATE.key()));
  }

  /** Brings up to date the sections that no stage of a change alters, so that a fence is short. */
  private Same<WiringKey> rewire(Snapshot snapshot) {
    WiringKey inputs =
        new WiringKey(
            snapshot.encap(),
            new Same<>(snapshot.program().layout()),
            new Same<>(snapshot.network().switches()),
            new Same<>(snapshot.routes()),
            snapshot.boxes(),
            snapshot.zones(),
            snapshot.macs(),
            snapshot.cutOff(),
            snapshot.deployment().numbers().codes());
    if (wiring == null || !inputs.equals(wiring)) {
      PortIngressClasses classes = ingressClasses(snapshot);
      wired = new HashMap<>();
      Map<Long, Integer> zones = snapshot.zones().digests();
      for (Switch owner : snapshot.network().switches().values()) {
        Wired fixed = wire(snapshot, classes, owner);
        fixed.sections.put(
            Section.ZONES.key(), StateFlow.zoneFlows(zones.getOrDefault(owner.dpid(), 0)));
        wired.put(owner.dpid(), fixed);
      }
      paths.update(snapshot);
      wiring = inputs;
    }
    HostsKey present = new HostsKey(new Same<>(wiring), new Same<>(snapshot.network().hosts()));
    if (!present.equals(population)) {
      hosts = hosts.next(snapshot, ingressClasses(snapshot));
      population = present;
    }
    return present.wiring;
  }

  private static PortIngressClasses ingressClasses(Snapshot snapshot) {
    return new PortIngressClasses(
        snapshot.program(), new PortNames(Document.EMPTY, snapshot.network()));
  }

  private static Wired wire(Snapshot snapshot, PortIngressClasses classes, Switch owner) {
    long dpid = owner.dpid();
    Map<String, List<Flow>> sections = new LinkedHashMap<>();
    FlowBuilder ports = new FlowBuilder();
    ControllerFlows.write(ports, owner);
    if (snapshot.cutOff().contains(dpid)) {
      EdgeTables.shutPorts(ports);
    }
    sections.put(Section.PORTS.key(), ports.flows());
    if (snapshot.zones().of(dpid) == 0) {
      return new Wired(sections, false);
    }
    sections.put(Section.TRANSIT.key(), LinkFlows.flows(snapshot, owner));
    EdgePortFlows edges = new EdgePortFlows(snapshot, classes, owner);
    sections.put(Section.EDGES.key(), edges.flows());
    sections.put(Section.BOX_CONTEXTS.key(), BoxContexts.flows(snapshot, owner));
    sections.put(Section.BOXES.key(), BoxPortFlows.flows(snapshot, dpid));
    sections.put(Section.BOX_ENDPOINTS.key(), BoxEndpointFlows.flows(snapshot, dpid));
    sections.put(Section.MISSES.key(), MISSES);
    sections.put(Section.BOX_COUNTERS.key(), CounterFlows.boxes(snapshot, dpid));
    if (snapshot.encap().needsLabelsInTransit() || snapshot.classifies(owner)) {
      sections.put(Section.LABELS.key(), snapshot.program().labelFlows());
    }
    return new Wired(sections, edges.anyOpen());
  }

  /**
   * Adds what a switch with hosts or boxes needs to take a frame along its chain. The flows that
   * lead into a part come and go in the same bundle as the part, so a frame that returns from
   * conntrack after it has gone matches nothing.
   */
  private void steer(Snapshot snapshot, long dpid, Map<String, List<Flow>> sections) {
    Generations generations = snapshot.deployment().generations();
    boolean changing = snapshot.deployment().oldTable() != null;
    sections.put(Section.DISPATCH.key(), DISPATCH);
    if (!snapshot.usesEntries(dpid)) {
      sections.put(Section.CONNTRACK.key(), LOOKUPS_ONLY);
      return;
    }
    sections.put(Section.CONNTRACK.key(), CONNTRACK);
    sections.put(
        Section.AGES.key(),
        memo.get(new AgesKey(generations), () -> ConntrackFlows.ages(generations)));
    if (snapshot.hasBoxes(dpid)) {
      sections.put(
          Section.BOX_PASSAGE.key(),
          memo.get(new PassageKey(generations.box(), changing), () -> passage(snapshot)));
      sections.put(Section.RENEWAL.key(), EntryRenewalFlows.flows(snapshot));
    }
  }

  /** Adds the policy itself. */
  private void classify(Snapshot snapshot, long dpid, Map<String, List<Flow>> sections) {
    Deployment deployment = snapshot.deployment();
    PolicyProgram program = snapshot.program();
    boolean entries = snapshot.usesEntries(dpid);
    Same<DeploymentLayout> layout = new Same<>(program.layout());
    sections.put(
        Section.VERSIONS.key(),
        memo.get(
            new VersionsKey(program, new Same<>(deployment)),
            () -> VersionSelectionFlows.flows(deployment, program)));
    sections.put(
        Section.ADMISSION.key(),
        memo.get(
            new AdmissionKey(
                layout, deployment.generations(), deployment.oldTable() != null, entries),
            () -> admission(snapshot, entries)));
    sections.put(Section.CLASSIFIER.key(), program.classifierFlows());
    if (!snapshot.tags().isEmpty()) {
      List<TagFlows.Reader> readers = TagFlows.readersOn(snapshot, dpid);
      sections.put(
          Section.TAGS.key(),
          memo.get(
              new TagsKey(layout, new Same<>(snapshot.tags()), readers),
              () -> TagFlows.flows(snapshot, readers)));
    }
    List<BlockedTraffic> blocks = snapshot.blocks();
    sections.put(
        Section.BLOCKS.key(),
        memo.get(new BlocksKey(new Same<>(blocks)), () -> BlockFlows.flows(blocks)));
    if (snapshot.hasBoxes(dpid)) {
      sections.put(Section.RECLASSIFICATION.key(), program.reclassificationFlows());
    }
    sections.put(Section.MAC_PATHS.key(), program.pathFlows());
    LanKey lan = new LanKey(program.id(DeploymentIds.PLAIN), snapshot.zones().of(dpid));
    sections.put(Section.LAN.key(), memo.get(lan, () -> LanFlows.flows(lan.deliver, lan.zone)));
  }

  /** Adds the choice of an instance: in all pools, or only in those that a MAC path can name. */
  private void pools(Snapshot snapshot, long dpid, boolean all, Map<String, List<Flow>> sections) {
    PolicyProgram program = snapshot.program();
    Predicate<PlacedBox> reachable = box -> snapshot.reaches(dpid, box);
    FlowBuilder affinity = new FlowBuilder();
    for (Pool pool : program.pools()) {
      if (all
          || snapshot.deployment().current().document().type(pool.type()).context()
              == BoxType.Context.MAC) {
        int id = program.numbers().of(pool);
        BucketFlows buckets = BucketFlows.of(snapshot, pool, reachable);
        sections.put(
            Section.BUCKETS.key(id),
            memo.get(new BucketsKey(id, buckets), () -> buckets.flows(id)));
        AffinityLookupFlows.write(affinity, snapshot, dpid, pool, reachable);
      }
    }
    sections.put(Section.AFFINITY.key(), affinity.flows());
  }

  /** The ends of the frames that no other flow takes. */
  private static void misses(FlowBuilder out) {
    EdgeTables.misses(out);
    StepFlows.misses(out);
    DispatchFlows.misses(out);
    BoxLabelFlows.misses(out);
    LinkFlows.misses(out);
    LinkLabelFlows.misses(out);
  }

  /** How frames get into boxes and out of them. */
  private static List<Flow> passage(Snapshot snapshot) {
    Deployment deployment = snapshot.deployment();
    FlowBuilder out = new FlowBuilder();
    BoxEntryFlows.write(out, deployment.generations());
    BoxExitFlows.write(out, deployment, snapshot.encap());
    DscpContext.keepDscp(out);
    return out.flows();
  }

  /** How frames get their first step and are delivered. */
  private static List<Flow> admission(Snapshot snapshot, boolean entries) {
    Deployment deployment = snapshot.deployment();
    FlowBuilder out = new FlowBuilder();
    IngressFlows.write(out, snapshot.program(), deployment.generations());
    if (entries) {
      EgressFlows.write(out, deployment, snapshot.program().id(DeploymentIds.PLAIN));
    } else {
      EgressFlows.writeUntracked(out);
    }
    return out.flows();
  }

  private static List<Flow> flows(Consumer<FlowBuilder> writer) {
    FlowBuilder out = new FlowBuilder();
    writer.accept(out);
    return out.flows();
  }
}
