package dev.steer.apps.pipeline.input;

import com.google.common.collect.Sets;
import com.google.common.hash.Hashing;
import dev.steer.apps.deployment.Numbering;
import dev.steer.apps.fleet.PortNames;
import dev.steer.core.network.Network;
import dev.steer.core.network.Port;
import dev.steer.core.network.Switch;
import dev.steer.policy.table.Step;
import dev.steer.policy.table.Step.Pool;
import java.util.HashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * The conntrack zones: one for each switch and port, and two for each pool on a switch. They are
 * unique across the network, because bridges in one ovs-vswitchd share a table. Zero means none.
 */
public record Zones(Numbering numbering) {
  private static final int DPID_DIGITS = 16;

  /** The zones that this network needs, with those that it already had unchanged. */
  public Zones covering(Network network, List<PlacedBox> boxes, PolicyProgram program) {
    Set<String> keys = keys(network, boxes, program);
    Numbering covered = numbering.retaining(keys).including(keys);
    return covered.equals(numbering) ? this : new Zones(covered);
  }

  /** How many more zones the ports need under one program than under another. */
  public static int growth(Network network, PolicyProgram before, PolicyProgram after) {
    int vlans =
        Sets.difference(after.ingressClasses().vlans(), before.ingressClasses().vlans()).size();
    return vlans == 0
        ? 0
        : vlans * network.switches().values().stream().mapToInt(it -> it.ports().size()).sum();
  }

  /** The names of the zones that this network needs. */
  public static Set<String> keys(Network network, List<PlacedBox> boxes, PolicyProgram program) {
    Set<String> keys = new LinkedHashSet<>();
    network.switches().keySet().forEach(dpid -> keys.add(PortNames.formatDpid(dpid)));
    for (PlacedBox box : boxes) {
      for (long dpid : List.of(box.in().dpid(), box.out().dpid())) {
        keys.add(key(dpid, box.pool()));
        keys.add(endKey(dpid, box.pool()));
      }
    }
    for (Switch owner : network.switches().values()) {
      for (Integer vlan : IngressClassPairs.orNone(program.ingressClasses().vlans())) {
        owner.ports().values().forEach(port -> keys.add(key(owner.dpid(), port, vlan)));
      }
    }
    return keys;
  }

  /** By switch, a hash of which zone stands for what there. It is the same in every run. */
  public Map<Long, Integer> digests() {
    Map<Long, Integer> digests = new HashMap<>();
    numbering
        .ids()
        .forEach(
            (key, zone) -> {
              String owner = key.split(" ", 2)[0];
              if (owner.length() == DPID_DIGITS) {
                int hash = Hashing.murmur3_32_fixed(zone).hashUnencodedChars(key).asInt();
                digests.merge(Long.parseUnsignedLong(owner, 16), hash, Integer::sum);
              }
            });
    return digests;
  }

  /** A switch's own zone, which is also the number by which other switches route to it. */
  public int of(long dpid) {
    return numbering.of(PortNames.formatDpid(dpid));
  }

  public int of(long dpid, Port port, @Nullable Integer vlan) {
    return numbering.of(key(dpid, port, vlan));
  }

  public int of(long dpid, Pool pool) {
    return pool.role() == Step.Role.TERMINAL ? ofEnds(dpid, pool) : numbering.of(key(dpid, pool));
  }

  /** The zone of the connections that begin or end in a pool's boxes. */
  public int ofEnds(long dpid, Pool pool) {
    return numbering.of(endKey(dpid, pool));
  }

  private static String endKey(long dpid, Pool pool) {
    return PortNames.formatDpid(dpid) + " ends " + pool.pass() + " " + pool.type();
  }

  private static String key(long dpid, Port port, @Nullable Integer vlan) {
    return PortNames.formatDpid(dpid)
        + (vlan == null ? "" : " vlan " + vlan)
        + " port "
        + port.id();
  }

  private static String key(long dpid, Pool pool) {
    return PortNames.formatDpid(dpid) + " pool " + pool.pass() + " " + pool.type();
  }
}
