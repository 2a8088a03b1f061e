package dev.steer.apps.pipeline.input;

import com.google.common.collect.Sets;
import dev.steer.apps.deployment.Deployment;
import dev.steer.apps.fleet.PortNames;
import dev.steer.core.network.Endpoint;
import dev.steer.core.network.Host;
import dev.steer.core.network.Network;
import dev.steer.core.network.Port;
import dev.steer.core.network.PortRole;
import dev.steer.core.network.Routes;
import dev.steer.core.network.Switch;
import dev.steer.policy.balance.Balance;
import dev.steer.policy.table.Step.Pool;
import java.time.Instant;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;

/**
 * Everything that the flows depend on, at one moment.
 *
 * @param cutOff switches that missed a change; they carry nothing until they have caught up
 * @param flushing those of them that hold nothing but the flows that shut their ports
 */
public record Snapshot(
    Encapsulation encap,
    Deployment deployment,
    PolicyProgram program,
    Network network,
    Routes routes,
    Balance balance,
    List<PlacedBox> boxes,
    Zones zones,
    MacIds macs,
    List<Tag> tags,
    Set<Long> cutOff,
    Set<Long> flushing,
    List<BlockedTraffic> blocks,
    Instant time) {
  /** How the version in force names switches and ports. */
  public PortNames names() {
    return new PortNames(deployment.inForce().document(), network);
  }

  /** The pools that new traffic crosses. */
  public Set<Pool> pools() {
    return program.pools(deployment.inForce() != deployment.current() && deployment.kept() == null);
  }

  /** Whether frames can get from a switch to both ports of a box. */
  public boolean reaches(long dpid, PlacedBox box) {
    return routes.reachable(dpid, box.in().dpid()) && routes.reachable(dpid, box.out().dpid());
  }

  /** The snapshot as it would be once these hosts had been heard and numbered, with these tags. */
  public Snapshot supposing(List<Host> more, List<Tag> supposed) {
    Map<Long, Host> hosts = new HashMap<>(network.hosts());
    more.forEach(host -> hosts.put(host.mac(), host));
    MacIds numbered =
        encap.numbersMacs()
            ? macs.covering(Sets.union(hosts.keySet(), PlacedBox.macs(boxes)))
            : macs;
    return new Snapshot(
        encap,
        deployment,
        program,
        new Network(network.switches(), network.links(), hosts, network.narrow()),
        routes,
        balance,
        boxes,
        zones,
        numbered.confirming(numbered, numbered.macs()),
        supposed,
        cutOff,
        flushing,
        blocks,
        time);
  }

  /** A switch with only links, or only boxes that carry the path, holds nothing of any policy. */
  public boolean classifies(Switch owner) {
    Set<Endpoint> onPath = new HashSet<>();
    for (PlacedBox box : boxes) {
      if (!box.isOn(owner.dpid())) {
        continue;
      }
      if (!box.wiring().carriesPath()) {
        return true;
      }
      onPath.addAll(List.of(box.in(), box.out()));
    }
    return owner.ports().values().stream()
        .anyMatch(
            port ->
                leadsOutside(port) && !onPath.contains(new Endpoint(owner.dpid(), port.number())));
  }

  /** Whether a switch has a port for a host or a box. */
  public static boolean hasOuterPorts(Switch owner) {
    return owner.ports().values().stream().anyMatch(Snapshot::leadsOutside);
  }

  private static boolean leadsOutside(Port port) {
    return port.role() != PortRole.LINK && (port.up() || port.number() != Port.LOCAL);
  }

  public boolean hasBoxes(long dpid) {
    return boxes.stream().anyMatch(box -> box.isOn(dpid));
  }

  /** Whether a switch may have to read or write what conntrack entries hold. */
  public boolean usesEntries(long dpid) {
    return program.tracksAnything() || hasBoxes(dpid);
  }
}
