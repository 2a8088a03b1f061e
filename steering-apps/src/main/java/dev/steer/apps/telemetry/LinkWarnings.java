package dev.steer.apps.telemetry;

import dev.steer.apps.fleet.PortNames;
import dev.steer.apps.pipeline.edge.EdgePortFlows;
import dev.steer.apps.pipeline.input.Encapsulation;
import dev.steer.apps.pipeline.input.Snapshot;
import dev.steer.apps.runtime.EventLog;
import dev.steer.apps.state.ControllerState;
import dev.steer.apps.state.Feature;
import dev.steer.core.Fabric;
import dev.steer.core.network.Endpoint;
import dev.steer.core.network.Link;
import dev.steer.core.network.Segment;
import dev.steer.core.network.Switch;
import dev.steer.core.time.Periodic;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.TreeMap;
import java.util.concurrent.ScheduledExecutorService;
import java.util.stream.Collectors;

/** Where the encapsulation loses frames: narrow links, shared segments, and hosts' own tags. */
public final class LinkWarnings implements Feature {
  private static final long INTERVAL_MS = 1000;

  private final ScheduledExecutorService loop;
  private final ControllerState controller;
  private final EventLog events;
  private final Map<Long, Map<Integer, Long>> tagged = new TreeMap<>();
  private final Set<Long> asking = new HashSet<>();
  private Set<Warning> announced = Set.of();

  private record Warning(String kind, String subject, String message) {}

  public LinkWarnings(ScheduledExecutorService loop, ControllerState controller, EventLog events) {
    this.loop = loop;
    this.controller = controller;
    this.events = events;
  }

  @Override
  public void start() {
    Periodic.schedule(loop, INTERVAL_MS, INTERVAL_MS, this::tick);
  }

  List<String> all() {
    List<String> all = new ArrayList<>();
    aboutLinks().forEach(warning -> all.add(warning.message));
    PortNames names = controller.names();
    tagged.forEach(
        (dpid, counts) ->
            counts.forEach(
                (port, count) -> {
                  if (count > 0) {
                    all.add(dropped(names.name(new Endpoint(dpid, port)), count));
                  }
                }));
    return all;
  }

  private void tick() {
    List<Warning> now = aboutLinks();
    for (Warning warning : now) {
      if (!announced.contains(warning)) {
        events.warn(warning.kind, warning.subject, warning.message);
      }
    }
    announced = Set.copyOf(now);

    Fabric fabric = controller.fabric();
    Map<Long, Switch> switches = fabric.network().switches();
    tagged.keySet().retainAll(switches.keySet());
    for (Switch owner : switches.values()) {
      long dpid = owner.dpid();
      if (owner.connected() && asking.add(dpid)) {
        fabric
            .packetsByPort(dpid, EdgePortFlows.HOST_TAG_COOKIE)
            .whenComplete(
                (counts, failure) -> {
                  asking.remove(dpid);
                  if (failure == null) {
                    tagged.put(dpid, counts);
                  }
                });
      }
    }
  }

  private String dropped(String port, long count) {
    String frames = count == 1 ? "1 frame" : count + " frames";
    return controller.snapshot().encap().carriesHostTags()
        ? "port %s: dropped %s tagged with VLAN id 0".formatted(port, frames)
        : "port %s: dropped %s with a host's own VLAN tag; to carry such frames, use --encap nsh"
            .formatted(port, frames);
  }

  private List<Warning> aboutLinks() {
    Snapshot snapshot = controller.snapshot();
    Encapsulation encap = snapshot.encap();
    PortNames names = controller.names();
    List<Warning> warnings = new ArrayList<>();
    snapshot
        .network()
        .narrow()
        .forEach(
            (link, mtu) -> {
              Map<Long, Switch> switches = snapshot.network().switches();
              int needed =
                  encap
                      .framing()
                      .mtu(
                          Objects.requireNonNull(switches.get(link.a().dpid())),
                          Objects.requireNonNull(switches.get(link.b().dpid())));
              String message =
                  "the link between " + ends(link, names) + " " + fault(mtu, needed, encap);
              warnings.add(new Warning("link-mtu", names.name(link.a()), message));
            });
    for (Segment segment : Segment.of(snapshot.network().links())) {
      if (segment.links().stream().anyMatch(snapshot.routes()::idle)) {
        String ports = segment.ports().stream().map(names::name).collect(Collectors.joining(", "));
        String use =
            segment.links().stream()
                .filter(link -> !snapshot.routes().idle(link))
                .findAny()
                .map(link -> "only " + ends(link, names) + " are used")
                .orElse("none of them is used");
        String message =
            "ports %s share a segment, and under --encap %s %s; to use them all, use --encap nsh"
                .formatted(ports, encap, use);
        warnings.add(new Warning("link-shared", names.name(segment.ports().get(0)), message));
      }
    }
    return warnings;
  }

  private static String fault(int mtu, int needed, Encapsulation encap) {
    if (mtu > 0) {
      return "has MTU %d and loses larger frames; --encap %s needs MTU %d on both ports and on everything between them"
          .formatted(mtu, encap, needed);
    }
    return encap.linkFault();
  }

  private static String ends(Link link, PortNames names) {
    return names.name(link.a()) + " and " + names.name(link.b());
  }
}
