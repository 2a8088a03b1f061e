package dev.steer.agent.box;

import dev.steer.agent.console.AgentFailure;
import java.util.List;
import java.util.Locale;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;
import tools.jackson.databind.node.JsonNodeFactory;
import tools.jackson.databind.node.ObjectNode;

/** The options of {@code run} that describe a check. */
final class CheckOptions {
  private static final List<String> KINDS = List.of("icmp", "tcp", "http", "snmp");

  @Option(
      names = "--check",
      paramLabel = "icmp|tcp|http|snmp",
      description = "How to ask the box. Default: its type's check, from the daemon")
  @Nullable String check;

  @Option(
      names = "--interval-ms",
      paramLabel = "MS",
      description = "Time between checks. Default: 100")
  @Nullable Integer intervalMs;

  @Option(
      names = "--misses",
      paramLabel = "N",
      description = "Failures in a row that mean down. Default: 3")
  @Nullable Integer misses;

  @Option(names = "--port", paramLabel = "N", description = "For tcp, http (80) and snmp (161).")
  @Nullable Integer port;

  @Option(names = "--path", paramLabel = "PATH", description = "For http. Default: /")
  @Nullable String path;

  @Option(names = "--expect-status", paramLabel = "N", description = "For http. Default: any 2xx")
  @Nullable Integer expectStatus;

  @Option(
      names = "--expect-body",
      paramLabel = "TEXT",
      description = "For http: text that the body must contain.")
  @Nullable String expectBody;

  @Option(
      names = "--oid",
      paramLabel = "OID",
      description =
          "For snmp. Default: sysUpTime.0. The community is read from STEER_SNMP_COMMUNITY.")
  @Nullable String oid;

  @Option(
      names = "--expect-value",
      paramLabel = "TEXT",
      description = "For snmp: the value that the object must have.")
  @Nullable String expectValue;

  /** The settings given, or null to follow the type's. */
  @Nullable CheckSettings settings() {
    ObjectNode health = JsonNodeFactory.instance.objectNode();
    if (check != null) {
      if (!KINDS.contains(check.toLowerCase(Locale.ROOT))) {
        throw AgentFailure.usage("--check is icmp, tcp, http or snmp, not \"" + check + "\"");
      }
      health.put("check", check.toLowerCase(Locale.ROOT));
    }
    within("--interval-ms", intervalMs, 10, 3_600_000);
    within("--misses", misses, 1, 1000);
    put(health, "intervalMs", intervalMs, KINDS);
    put(health, "misses", misses, KINDS);
    put(health, "port", port, List.of("tcp", "http", "snmp"));
    put(health, "path", path, List.of("http"));
    put(health, "expectStatus", expectStatus, List.of("http"));
    put(health, "expectBody", expectBody, List.of("http"));
    put(health, "oid", oid, List.of("snmp"));
    put(health, "expectValue", expectValue, List.of("snmp"));
    return check == null ? null : new CheckSettings(health);
  }

  private static void within(String option, @Nullable Integer value, int least, int most) {
    if (value != null && (value < least || value > most)) {
      throw AgentFailure.usage("%s is from %d to %d, not %d".formatted(option, least, most, value));
    }
  }

  private static void put(
      ObjectNode health, String key, @Nullable Object value, List<String> kinds) {
    if (value == null) {
      return;
    }
    if (!kinds.contains(health.path("check").asString(""))) {
      String option = "--" + key.replaceAll("[A-Z]", "-$0").toLowerCase(Locale.ROOT);
      throw AgentFailure.usage(option + " needs --check " + String.join("|", kinds));
    }
    if (value instanceof Integer number) {
      health.put(key, number);
    } else {
      health.put(key, value.toString());
    }
  }
}
