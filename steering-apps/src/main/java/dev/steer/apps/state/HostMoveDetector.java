package dev.steer.apps.state;

import com.google.common.cache.CacheBuilder;
import dev.steer.apps.pipeline.input.PortIngressClasses;
import dev.steer.apps.pipeline.input.Snapshot;
import dev.steer.core.network.Endpoint;
import dev.steer.core.network.Host;
import java.util.Map;

/**
 * Notices hosts that move to another start. Their records at the boxes would keep their connections
 * out under that start's policy.
 */
final class HostMoveDetector {
  /** Outlives the fabric's knowledge of a host, which ends when its port goes down. */
  private final Map<Long, Endpoint> lastSeen =
      CacheBuilder.newBuilder().maximumSize(100_000).<Long, Endpoint>build().asMap();

  /** Notes where the hosts are, and says whether policies can tell that any has moved. */
  boolean notice(Snapshot snapshot) {
    PortIngressClasses starts = new PortIngressClasses(snapshot.program(), snapshot.names());
    boolean moved = false;
    for (Host host : snapshot.network().hosts().values()) {
      Endpoint before = lastSeen.put(host.mac(), host.at());
      moved |= before != null && !before.equals(host.at()) && starts.tellsApart(before, host.at());
    }
    return moved;
  }
}
