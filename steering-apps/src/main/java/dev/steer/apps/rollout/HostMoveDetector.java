package dev.steer.apps.rollout;

import com.google.common.cache.CacheBuilder;
import dev.steer.apps.pipeline.input.PortIngressClasses;
import dev.steer.apps.pipeline.input.Snapshot;
import dev.steer.apps.state.Feature;
import dev.steer.core.network.Endpoint;
import dev.steer.core.network.Host;
import java.util.Map;

/**
 * Notices hosts that move to another ingress class. Their conntrack entries at the boxes would keep
 * their connections out under that class's policy.
 */
public final class HostMoveDetector implements Feature {
  /** Outlives the fabric's knowledge of a host, which ends when its port goes down. */
  private final Map<Long, Endpoint> lastSeen =
      CacheBuilder.newBuilder().maximumSize(100_000).<Long, Endpoint>build().asMap();

  private final Runnable onMove;
  private Map<Long, Host> hosts = Map.of();

  /** {@code onMove} hears of each move that policies can tell. */
  public HostMoveDetector(Runnable onMove) {
    this.onMove = onMove;
  }

  @Override
  public void sent(Snapshot snapshot) {
    if (hosts == snapshot.network().hosts()) {
      return;
    }
    hosts = snapshot.network().hosts();
    PortIngressClasses starts = new PortIngressClasses(snapshot.program(), snapshot.names());
    boolean moved = false;
    for (Host host : snapshot.network().hosts().values()) {
      Endpoint before = lastSeen.put(host.mac(), host.at());
      moved |= before != null && !before.equals(host.at()) && starts.tellsApart(before, host.at());
    }
    if (moved) {
      onMove.run();
    }
  }
}
