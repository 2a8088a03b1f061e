package dev.steer.apps.pipeline;

import dev.steer.apps.pipeline.input.Snapshot;
import dev.steer.core.flow.Field;
import dev.steer.core.network.Endpoint;
import dev.steer.core.simulation.SimulatedDatapath;
import dev.steer.core.simulation.SimulatedFrame;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Stream;

/**
 * Runs frames through a snapshot's switches, links and boxes. Each box passes a frame on unchanged.
 */
final class SimulatedRing {
  private final Snapshot snapshot;
  private final Map<Long, SimulatedDatapath> switches = new HashMap<>();

  /** One pass through a switch. */
  record Visit(Endpoint in, SimulatedDatapath.Passage passage) {}

  SimulatedRing(Snapshot snapshot) {
    this.snapshot = snapshot;
    new Pipeline()
        .render(snapshot)
        .forEach(
            (dpid, table) ->
                switches.put(
                    dpid, new SimulatedDatapath(snapshot.network().switches().get(dpid), table)));
  }

  /** An IPv4 frame between two hosts, each of which has its number in its MAC and its address. */
  static SimulatedFrame frame(int from, int to, int proto, int fromPort, int toPort) {
    boolean tcp = proto == 6;
    return new SimulatedFrame()
        .set(Field.ETH_SRC, from)
        .set(Field.ETH_DST, to)
        .set(Field.ETH_TYPE, 0x0800)
        .set(Field.IP_PROTO, proto)
        .set(Field.IPV4_SRC, 0x0a000000 + from)
        .set(Field.IPV4_DST, 0x0a000000 + to)
        .set(tcp ? Field.TCP_SRC : Field.UDP_SRC, fromPort)
        .set(tcp ? Field.TCP_DST : Field.UDP_DST, toPort);
  }

  List<Visit> send(Endpoint in, SimulatedFrame frame) {
    SimulatedDatapath.Passage passage = switches.get(in.dpid()).receive(in.port(), frame);
    List<Visit> visits = new ArrayList<>(List.of(new Visit(in, passage)));
    for (SimulatedDatapath.Sent sent : passage.sent()) {
      beyond(new Endpoint(in.dpid(), sent.port()))
          .ifPresent(next -> visits.addAll(send(next, sent.frame())));
    }
    return visits;
  }

  private Optional<Endpoint> beyond(Endpoint out) {
    return Stream.concat(
            snapshot.network().links().stream().map(link -> List.of(link.a(), link.b())),
            snapshot.boxes().stream()
                .filter(box -> box.wiring().transparent())
                .map(box -> List.of(box.in(), box.out())))
        .filter(ends -> ends.contains(out))
        .map(ends -> ends.get(1 - ends.indexOf(out)))
        .findFirst();
  }
}
