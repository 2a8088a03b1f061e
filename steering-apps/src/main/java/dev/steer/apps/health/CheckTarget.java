package dev.steer.apps.health;

import dev.steer.core.network.Endpoint;
import dev.steer.policy.model.Health;
import org.jspecify.annotations.Nullable;

/**
 * A box to watch, and what the network shows of it now.
 *
 * @param in null while the port has not appeared
 * @param out likewise; equal to {@code in} for a box with one port
 * @param wasDead what was known before a restart; read only when the box is first watched
 * @param wireSeen likewise
 */
public record CheckTarget(
    String name,
    Health health,
    @Nullable Endpoint in,
    @Nullable Endpoint out,
    boolean portsUp,
    boolean switchesConnected,
    @Nullable String ip,
    boolean checkedByAgent,
    int maxHoldMs,
    boolean wasDead,
    boolean wireSeen) {}
