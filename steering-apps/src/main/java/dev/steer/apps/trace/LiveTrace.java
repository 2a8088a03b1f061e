package dev.steer.apps.trace;

import com.google.common.collect.Iterables;
import dev.steer.apps.control.TraceRequest;
import dev.steer.apps.control.TraceView;
import dev.steer.apps.control.TraceView.Outcome;
import dev.steer.apps.control.TraceView.Waypoint;
import dev.steer.apps.deployment.CompiledVersion;
import dev.steer.apps.fleet.Instance;
import dev.steer.apps.fleet.PortNames;
import dev.steer.apps.pipeline.Pipeline;
import dev.steer.apps.pipeline.input.BlockedTraffic;
import dev.steer.apps.pipeline.input.PlacedBox;
import dev.steer.apps.pipeline.input.Snapshot;
import dev.steer.apps.pipeline.input.Tag;
import dev.steer.apps.pipeline.middlebox.BucketFlows;
import dev.steer.apps.pipeline.spec.DropReason;
import dev.steer.core.flow.FlowTable;
import dev.steer.core.network.Endpoint;
import dev.steer.core.network.Host;
import dev.steer.core.network.PortRole;
import dev.steer.policy.hashing.Buckets;
import dev.steer.policy.interpreter.Verdict;
import dev.steer.policy.model.BoxType;
import dev.steer.policy.model.Header;
import dev.steer.policy.model.PortRef;
import dev.steer.policy.table.FrameSource;
import dev.steer.policy.table.Rule;
import dev.steer.policy.table.Step;
import dev.steer.policy.table.Step.Pool;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.function.UnaryOperator;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * What the network as it stands would do with the first packet of a connection, and with its reply.
 * The document says which policy wins; the switches' flows say where the packet goes.
 */
public final class LiveTrace {
  private final Snapshot snapshot;
  private final Map<Long, FlowTable> tables;
  private final CompiledVersion release;
  private final PortNames names;

  /** The pools whose choice of instance depends on a header that some box has made. */
  private final Set<Pool> unknowable = new HashSet<>();

  private final List<String> remarks = new ArrayList<>();

  /** For one question. The tables are those of the snapshot. */
  public LiveTrace(Snapshot snapshot, Map<Long, FlowTable> tables) {
    this.snapshot = snapshot;
    this.tables = tables;
    release = snapshot.deployment().inForce();
    names = snapshot.names();
  }

  /** Takes a function that gives all names of one port the same spelling. */
  public TraceView trace(TraceRequest question, UnaryOperator<PortRef> spellings) {
    HopSequence.requirePossible(release.document(), question);
    TraceOrigin sender = TraceOrigin.of(release.document(), question, spellings);
    PortRef from = sender.source().port();
    Endpoint start = from == null ? null : TraceEndpoints.find(names, from).orElse(null);
    if (start != null && snapshot.network().port(start).orElseThrow().role() == PortRole.LINK) {
      String reason = from + " is a link between switches, where no traffic starts";
      return TraceView.of(
          new Verdict(null, false, List.of(), false, List.of(), reason),
          List.of(reason),
          new TraceView.Reply(Outcome.DROPPED, List.of(), List.of(), null),
          null);
    }
    if (start != null) {
      sender =
          sender.withMac(
              Host.formatMac(
                  TraceEndpoints.of(snapshot, names, start, sender.source().mac(), question, false)
                      .sender()));
    }
    Header packet = question.packet();
    Verdict verdict =
        BlockedTraffic.over(
            snapshot.blocks(), packet, sender.verdict(release.steered(), packet, spellings));
    HopSequence chain = itinerary(sender.firstStep(release.table(), verdict), question.on());
    remarks.add(verdict.reason());
    remarks.addAll(chain.remarks());
    if (start == null) {
      remarks.add(from == null ? "name a port to see its path" : "the network has no port " + from);
      return withoutPort(verdict, chain);
    }
    return follow(start, sender.source(), question, verdict, chain);
  }

  private HopSequence itinerary(Step first, Map<String, String> reports) {
    return HopSequence.of(first, reports, pool -> BucketFlows.bypassed(snapshot, pool));
  }

  /** A policy can be tried out before its network starts. */
  private TraceView withoutPort(Verdict verdict, HopSequence chain) {
    List<TraceView.Hop> hops =
        chain.calls().stream().map(call -> call.view(takers(call.pool(), null), null)).toList();
    Optional<Pool> vacant =
        chain.calls().stream()
            .map(HopSequence.Call::pool)
            .filter(pool -> pool.role() != Step.Role.TAP && takers(pool, null).isEmpty())
            .findFirst();
    vacant.ifPresent(pool -> remarks.add("no instance of " + pool.type() + " can take it"));
    Outcome outcome = Outcome.of(chain.delivered() && vacant.isEmpty());
    return TraceView.of(
        verdict, remarks, new TraceView.Reply(outcome, hops, List.of(), null), null);
  }

  private TraceView follow(
      Endpoint start,
      FrameSource source,
      TraceRequest question,
      Verdict verdict,
      HopSequence chain) {
    Header packet = question.packet();
    TraceEndpoints ends =
        TraceEndpoints.of(
            snapshot, names, start, source.mac(), question, survey(chain.calls(), start));
    HopSequence planned =
        itinerary(
            chain.ending().firstReply().orElseGet(() -> opposite(verdict)), question.onReply());
    SimulatedReports reporters = new SimulatedReports(snapshot);
    reporters.prepare(chain, question.on());
    reporters.prepare(planned, question.onReply());
    FlowWalker walk =
        new FlowWalker(snapshot, names, tablesWith(ends.imagined(), reporters.tags()), reporters);
    FlowWalker.Journey out =
        walk.enter(
            start,
            TracePackets.first(packet, source.vlan(), ends),
            new FlowWalker.Goal(ends.receiver(), packet.dst(), question.on()));
    TraceView.Reply there = leg(out, chain.calls(), start, List.of());
    TraceView.Reply back = null;
    FlowWalker.Arrival arrival = out.arrival();
    TraceView.Drop drop = out.drop();
    if (arrival != null) {
      FlowWalker.Journey reply =
          walk.answer(
              arrival, new FlowWalker.Goal(ends.sender(), packet.src(), question.onReply()));
      // A reply that starts in a box which reports on it has that box for its first hop.
      List<Instance> crossed = boxes(out);
      List<Instance> origin =
          planned.startsInBox() && !crossed.isEmpty()
              ? List.of(crossed.get(crossed.size() - 1))
              : List.of();
      back = leg(reply, wayBack(planned, origin, reply), arrival.at(), origin);
      if (!question.onReply().isEmpty()) {
        remarks.addAll(planned.replyRemarks());
      }
    } else if (drop == null && ends.receiver() == TraceEndpoints.NOBODY) {
      remarks.add("its receiver is not known, so name that one's port or MAC to trace further");
    } else if (drop != null && chain.delivered()) {
      remarks.add("but " + vacancy(there).orElse(drop.description()));
    }
    walk.absentSwitches()
        .forEach(name -> remarks.add(name + " is not connected, and may hold other flows"));
    return TraceView.of(verdict, remarks, there, back);
  }

  /** Finds the unknowable pools, and says whether some box changes the destination. */
  private boolean survey(List<HopSequence.Call> chain, Endpoint start) {
    Set<BoxType.Rewrite> rewritten = new HashSet<>();
    for (HopSequence.Call hop : chain) {
      if (!rewritten.isEmpty() && takers(hop.pool(), start).size() > 1) {
        unknowable.add(hop.pool());
        remarks.add("which " + hop.pool().type() + " it crosses depends on how it is rewritten");
      }
      if (!hop.pool().terminal()) {
        rewritten.addAll(release.document().type(hop.pool().type()).rewrites());
      }
    }
    return rewritten.contains(BoxType.Rewrite.DST);
  }

  /** The first step of the same policy's rule for the other direction, if it has one. */
  private Step opposite(Verdict verdict) {
    return release.table().rules().stream()
        .filter(
            rule -> rule.policy().equals(verdict.policy()) && rule.reverse() != verdict.reverse())
        .map(Rule::step)
        .findFirst()
        .orElse(Step.DROP);
  }

  /** The hops that a reply was seen to cross, with the branches that its policy gives them. */
  private static List<HopSequence.Call> wayBack(
      HopSequence planned, List<Instance> origin, FlowWalker.Journey reply) {
    List<HopSequence.Call> left = new ArrayList<>(planned.calls());
    List<HopSequence.Call> calls = new ArrayList<>();
    for (Instance box : Iterables.concat(origin, boxes(reply))) {
      Optional<HopSequence.Call> call =
          left.stream().filter(it -> it.pool().equals(box.pool())).findFirst();
      call.ifPresent(left::remove);
      calls.add(call.orElse(new HopSequence.Call(box.pool(), Step.DROP)));
    }
    return calls;
  }

  private TraceView.Reply leg(
      FlowWalker.Journey journey,
      List<HopSequence.Call> chain,
      Endpoint start,
      List<Instance> origin) {
    List<Instance> crossed = boxes(journey);
    crossed.addAll(0, origin);
    List<TraceView.Hop> hops = new ArrayList<>();
    for (HopSequence.Call hop : chain) {
      Optional<Instance> taken =
          crossed.stream().filter(box -> box.pool().equals(hop.pool())).findFirst();
      taken.ifPresent(crossed::remove);
      String known =
          taken.filter(box -> !unknowable.contains(box.pool())).map(Instance::name).orElse(null);
      hops.add(hop.view(takers(hop.pool(), start), known));
    }
    return new TraceView.Reply(
        Outcome.of(journey.drop() == null), hops, path(journey.stops()), journey.drop());
  }

  /** The way is in doubt from the switch that chooses an unknowable instance. */
  private List<Waypoint> path(List<FlowWalker.Stop> stops) {
    int certain = stops.size();
    int afterBox = 0;
    for (int index = 0; index < certain; index++) {
      PlacedBox box = stops.get(index).box();
      if (box != null) {
        certain = unknowable.contains(box.instance().pool()) ? afterBox : certain;
        afterBox = index + 1;
      }
    }
    List<Waypoint> path = new ArrayList<>();
    for (FlowWalker.Stop stop : stops) {
      Waypoint at = stop.waypoint();
      path.add(new Waypoint(at.kind(), at.name(), at.in(), at.out(), path.size() < certain));
    }
    return path;
  }

  private static List<Instance> boxes(FlowWalker.Journey journey) {
    return journey.stops().stream()
        .map(FlowWalker.Stop::box)
        .filter(Objects::nonNull)
        .map(PlacedBox::instance)
        .collect(Collectors.toCollection(ArrayList::new));
  }

  private static Optional<String> vacancy(TraceView.Reply leg) {
    TraceView.Drop drop = leg.drop();
    return leg.hops().stream()
        .filter(
            hop ->
                drop != null
                    && drop.reason().equals(DropReason.NO_INSTANCE.word())
                    && hop.instances().isEmpty())
        .findFirst()
        .map(hop -> "no instance of " + hop.type() + " can take it");
  }

  private List<String> takers(Pool pool, @Nullable Endpoint start) {
    BucketFlows choices =
        BucketFlows.of(snapshot, pool, box -> start == null || snapshot.reaches(start.dpid(), box));
    return IntStream.range(0, Buckets.COUNT)
        .mapToObj(bucket -> choices.taker(bucket, null))
        .flatMap(Optional::stream)
        .map(box -> box.instance().name())
        .distinct()
        .sorted()
        .toList();
  }

  /** The flows that the switches would hold once they had learned these hosts and tags. */
  private Map<Long, FlowTable> tablesWith(List<Host> imagined, List<Tag> tags) {
    return imagined.isEmpty() && tags.equals(snapshot.tags())
        ? tables
        : new Pipeline().render(snapshot.supposing(imagined, tags));
  }
}
