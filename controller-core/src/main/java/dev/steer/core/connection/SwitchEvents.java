package dev.steer.core.connection;

import dev.steer.core.wire.Incoming;
import dev.steer.core.wire.PortState;
import java.util.List;

/** What happens to switches that have been admitted, in order and on the state thread. */
public interface SwitchEvents {
  void connected(SwitchConnection connection, List<PortState> ports);

  void disconnected(SwitchConnection connection, String reason);

  void portChanged(SwitchConnection connection, Incoming.PortChange change);

  void packet(SwitchConnection connection, Incoming.Packet packet);

  /** Someone else has changed the flows. */
  void flowsChanged(SwitchConnection connection);

  void sentinelExpired(SwitchConnection connection, int priority);

  /** A peer was turned away. */
  void refused(String message);
}
