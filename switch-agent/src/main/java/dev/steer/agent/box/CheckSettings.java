package dev.steer.agent.box;

import dev.steer.agent.check.Check;
import dev.steer.agent.check.Checks;
import dev.steer.agent.console.AgentFailure;
import org.jspecify.annotations.Nullable;
import tools.jackson.databind.JsonNode;

/** A {@code health} object as a document writes it, whether from a type or the command line. */
record CheckSettings(JsonNode health) {
  private static final String THIS_MACHINE = "127.0.0.1";

  String kind() {
    return health.path("check").asString("auto");
  }

  int intervalMs() {
    return health.path("intervalMs").asInt(100);
  }

  int misses() {
    return health.path("misses").asInt(3);
  }

  /**
   * The check, or null for the kinds that only the daemon can run.
   *
   * @param ip null when the agent runs on the box itself
   * @param community overrides the settings' own
   */
  @Nullable Check check(@Nullable String ip, @Nullable String community) {
    String address = ip == null ? THIS_MACHINE : ip;
    if (ip == null && kind().equals("icmp")) {
      throw AgentFailure.usage("an icmp check needs --ip");
    }
    try {
      return switch (kind()) {
        case "icmp" -> Checks.icmp(address);
        case "tcp" -> Checks.tcp(address, number("port"));
        case "http" ->
            Checks.http(
                address, number("port"), text("path"), number("expectStatus"), text("expectBody"));
        case "snmp" ->
            Checks.snmp(
                address,
                number("port"),
                community == null ? text("community") : community,
                text("oid"),
                text("expectValue"));
        default -> null;
      };
    } catch (IllegalArgumentException e) {
      throw AgentFailure.usage(String.valueOf(e.getMessage()));
    }
  }

  /** Leaves out the settings, among which is the SNMP community. */
  @Override
  public String toString() {
    return kind() + " every " + intervalMs() + " ms";
  }

  private @Nullable Integer number(String key) {
    return health.hasNonNull(key) ? health.path(key).asInt() : null;
  }

  private @Nullable String text(String key) {
    return health.hasNonNull(key) ? health.path(key).asString() : null;
  }
}
