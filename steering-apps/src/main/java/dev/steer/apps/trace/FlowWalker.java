package dev.steer.apps.trace;

import dev.steer.apps.control.TraceView;
import dev.steer.apps.control.TraceView.Kind;
import dev.steer.apps.control.TraceView.Waypoint;
import dev.steer.apps.fleet.PortNames;
import dev.steer.apps.pipeline.input.PlacedBox;
import dev.steer.apps.pipeline.input.Snapshot;
import dev.steer.apps.pipeline.spec.DropReason;
import dev.steer.apps.pipeline.spec.TableNames;
import dev.steer.core.flow.Field;
import dev.steer.core.flow.Flow;
import dev.steer.core.flow.FlowTable;
import dev.steer.core.network.Endpoint;
import dev.steer.core.network.Host;
import dev.steer.core.network.Port;
import dev.steer.core.network.Switch;
import dev.steer.core.simulation.SimulatedDatapath;
import dev.steer.core.simulation.SimulatedFrame;
import dev.steer.policy.model.Prefix;
import dev.steer.policy.table.Step;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.OptionalLong;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Follows frames through the switches' own flows, along links and through boxes. A box is taken to
 * pass each frame on, and to report only what the question says.
 */
final class FlowWalker {
  /** Far more than a chain of the greatest length crosses. */
  private static final int MOST_SWITCHES = 1000;

  private final Snapshot snapshot;
  private final PortNames names;
  private final SimulatedReports reporters;
  private final Map<Long, FlowTable> tables;
  private final Map<Long, SimulatedDatapath> switches = new HashMap<>();
  private int visits;

  /** A waypoint, and the box that it is, if it is one. */
  record Stop(Waypoint waypoint, @Nullable PlacedBox box) {}

  /** The frame as its receiver gets it. */
  record Arrival(Endpoint at, SimulatedFrame frame) {}

  /** The rest of a frame's way. One that is flooded or copied has neither drop nor arrival. */
  record Journey(List<Stop> stops, TraceView.@Nullable Drop drop, @Nullable Arrival arrival) {
    Journey after(Stop stop) {
      return new Journey(Stream.concat(Stream.of(stop), stops.stream()).toList(), drop, arrival);
    }

    /** Whether this is a tap's copy, whose way to the tap is not shown. */
    boolean isCopy() {
      return drop == null && stops.size() == 1 && stops.get(0).waypoint().kind() == Kind.TAP;
    }
  }

  /** Whom a frame is meant for, which a routed box finds out, and what each type reports of it. */
  record Goal(long mac, Prefix address, Map<String, String> reports) {}

  FlowWalker(
      Snapshot snapshot, PortNames names, Map<Long, FlowTable> tables, SimulatedReports reporters) {
    this.reporters = reporters;
    this.snapshot = snapshot;
    this.names = names;
    this.tables = tables;
  }

  /** The switches crossed so far that are not connected, and so may hold other flows. */
  List<String> absentSwitches() {
    return switches.keySet().stream()
        .filter(dpid -> !owner(dpid).connected())
        .map(names::name)
        .sorted()
        .toList();
  }

  Journey enter(Endpoint at, SimulatedFrame frame, Goal goal) {
    if (++visits > MOST_SWITCHES) {
      return lost(drop(at, "loop", "it goes round and round")).after(stop(at, null));
    }
    SimulatedDatapath.Passage passage =
        switches.computeIfAbsent(at.dpid(), this::datapath).receive(at.port(), frame);
    boolean flooded =
        passage.lookups().stream()
            .map(SimulatedDatapath.Lookup::table)
            .anyMatch(TableNames::floods);
    Journey onward =
        flooded
            ? end(new Waypoint(Kind.FLOOD, "every host", null, null, true), null, null)
            : lost(drop(at, passage));
    Endpoint exit = null;
    List<Stop> taps = new ArrayList<>();
    for (SimulatedDatapath.Sent sent : passage.sent()) {
      Endpoint out = new Endpoint(at.dpid(), sent.port());
      Journey rest = leave(at, out, sent.frame(), goal);
      if (rest.isCopy()) {
        if (passage.lookups().stream()
            .map(SimulatedDatapath.Lookup::table)
            .noneMatch(TableNames::dispatches)) {
          return rest;
        }
        taps.add(0, rest.stops().get(0));
      } else if (!flooded) {
        onward = rest;
        exit = out;
      }
    }
    for (Stop tap : taps) {
      onward = onward.after(tap);
    }
    return onward.after(stop(at, exit));
  }

  private SimulatedDatapath datapath(long dpid) {
    return new SimulatedDatapath(owner(dpid), tables.getOrDefault(dpid, FlowTable.EMPTY));
  }

  private Journey leave(Endpoint in, Endpoint out, SimulatedFrame frame, Goal goal) {
    if (snapshot.network().port(out).filter(Port::up).isEmpty()) {
      return lost(drop(in, "port-down", "port " + names.name(out) + " is down"));
    }
    Optional<Endpoint> peer = peer(out, frame);
    if (peer.isPresent()) {
      return enter(peer.get(), frame, goal);
    }
    PlacedBox box = box(out, frame);
    String port = names.name(out);
    Arrival arrival = new Arrival(out, frame);
    if (box == null) {
      return end(
          new Waypoint(Kind.HOST, Host.formatMac(frame.get(Field.ETH_DST)), port, null, true),
          null,
          arrival);
    }
    String name = box.instance().name();
    Step.Pool pool = box.instance().pool();
    if (pool.role() == Step.Role.TAP) {
      return end(new Waypoint(Kind.TAP, name, port, null, true), box, null);
    }
    if (pool.terminal() || TraceEndpoints.has(box, goal.address())) {
      return end(new Waypoint(Kind.MIDDLEBOX, name, port, null, true), box, arrival);
    }
    boolean forward = box.in().equals(out);
    Endpoint back = forward ? box.out() : box.in();
    if (box.instance().wiring().routed()) {
      frame.set(
          Field.ETH_SRC, (forward ? box.outMac() : box.inMac()).orElse(TraceEndpoints.NOBODY));
      frame.set(Field.ETH_DST, goal.mac());
    }
    return enter(back, reported(pool, frame, goal), goal)
        .after(new Stop(new Waypoint(Kind.MIDDLEBOX, name, port, names.name(back), true), box));
  }

  /** Follows the answer to a frame that has arrived. */
  Journey answer(Arrival arrival, Goal goal) {
    SimulatedFrame frame = TracePackets.answer(arrival.frame());
    PlacedBox box = box(arrival.at(), arrival.frame());
    return enter(
        arrival.at(), box == null ? frame : reported(box.instance().pool(), frame, goal), goal);
  }

  private SimulatedFrame reported(Step.Pool pool, SimulatedFrame frame, Goal goal) {
    String context = goal.reports().get(pool.type());
    if (context != null) {
      reporters.report(pool.type(), context, frame);
    }
    return frame;
  }

  /** On a segment with several switches, the frame is addressed to one. */
  private Optional<Endpoint> peer(Endpoint out, SimulatedFrame frame) {
    return snapshot.network().links().stream()
        .filter(
            link -> !snapshot.routes().idle(link) && (link.a().equals(out) || link.b().equals(out)))
        .map(link -> link.a().equals(out) ? link.b() : link.a())
        .max(Comparator.comparing(far -> far.address() == frame.get(Field.ETH_DST)));
  }

  private @Nullable PlacedBox box(Endpoint at, SimulatedFrame frame) {
    OptionalLong addressed = OptionalLong.of(frame.get(Field.ETH_DST));
    return snapshot.boxes().stream()
        .filter(box -> box.holdsPorts() && (box.in().equals(at) || box.out().equals(at)))
        .max(
            Comparator.comparing(
                box -> box.inMac().equals(addressed) || box.outMac().equals(addressed)))
        .orElse(null);
  }

  private TraceView.Drop drop(Endpoint at, SimulatedDatapath.Passage passage) {
    SimulatedDatapath.Lookup last = passage.lookups().get(passage.lookups().size() - 1);
    Optional<DropReason> known =
        Optional.ofNullable(last.flow()).map(Flow::cookie).flatMap(DropReason::ofCookie);
    if (known.isPresent()) {
      return drop(at, known.get().word(), known.get().description());
    }
    int table = last.table();
    return TableNames.turnsBack(table)
        ? drop(at, "same-port", "its receiver is behind the port by which it came")
        : drop(at, "other", "no flow takes it on from the table " + TableNames.name(table));
  }

  private TraceView.Drop drop(Endpoint at, String reason, String description) {
    return new TraceView.Drop(names.name(at.dpid()), names.name(at), reason, description);
  }

  private static Journey lost(TraceView.Drop drop) {
    return new Journey(List.of(), drop, null);
  }

  private static Journey end(
      Waypoint waypoint, @Nullable PlacedBox box, @Nullable Arrival arrival) {
    return new Journey(List.of(new Stop(waypoint, box)), null, arrival);
  }

  private Stop stop(Endpoint in, @Nullable Endpoint out) {
    return new Stop(
        new Waypoint(
            Kind.SWITCH,
            names.name(in.dpid()),
            names.name(in),
            out == null ? null : names.name(out),
            true),
        null);
  }

  private Switch owner(long dpid) {
    return Objects.requireNonNull(snapshot.network().switches().get(dpid));
  }
}
