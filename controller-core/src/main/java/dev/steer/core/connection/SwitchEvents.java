package dev.steer.core.connection;

import dev.steer.core.wire.Incoming;
import dev.steer.core.wire.PortState;
import java.util.List;

/** What happens to switches that have been admitted, in order and on the state thread. */
public interface SwitchEvents {
  void connected(Connection connection, List<PortState> ports);

  void disconnected(Connection connection, String reason);

  void portChanged(Connection connection, Incoming.PortChange change);

  void packet(Connection connection, Incoming.Packet packet);

  /** Someone else has changed the flows. */
  void flowsChanged(Connection connection);

  void sentinelExpired(Connection connection, int priority);

  /** A peer was turned away. */
  void refused(String message);
}
