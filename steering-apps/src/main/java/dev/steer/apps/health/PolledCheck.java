package dev.steer.apps.health;

import dev.steer.agent.check.Check;
import dev.steer.agent.check.CheckHistory;
import dev.steer.agent.check.Checks;
import dev.steer.agent.check.Poller;
import dev.steer.core.network.Endpoint;
import dev.steer.policy.model.Health;
import java.util.Locale;
import org.jspecify.annotations.Nullable;

/**
 * The answers to a check that asks the box itself. They have control-path probes too, because a
 * daemon that cannot hear the box's switch may well be cut off from the box too.
 */
record PolledCheck(Health health, Poller poller, HealthProber prober, Endpoint in, Endpoint out)
    implements CheckSource {

  /** Throws {@link IllegalArgumentException} if the settings make no check. */
  static Check check(Health health, String ip) {
    return switch (health.check()) {
      case ICMP -> Checks.icmp(ip);
      case TCP -> Checks.tcp(ip, health.port());
      case HTTP ->
          Checks.http(ip, health.port(), health.path(), health.expectStatus(), health.expectBody());
      case SNMP ->
          Checks.snmp(ip, health.port(), health.community(), health.oid(), health.expectValue());
      case AUTO, LINK, WIRE, NONE ->
          throw new IllegalArgumentException(health.check() + " does not ask the box");
    };
  }

  @Override
  public void tick(long now) {
    CheckHistory.Attempt attempt = poller.poll(now);
    if (attempt != null) {
      prober.confirmControlPath(attempt, in, out);
    }
  }

  @Override
  public void stalled(long from, long to) {
    poller.history().stalled(from, to);
  }

  @Override
  public @Nullable String failure(long now) {
    return poller.history().failing(now)
        ? health.check().name().toLowerCase(Locale.ROOT) + ": " + poller.failure()
        : null;
  }

  @Override
  public boolean answered() {
    return poller.history().answered();
  }

  @Override
  public boolean recovered(long now) {
    return poller.history().recovered(now);
  }
}
