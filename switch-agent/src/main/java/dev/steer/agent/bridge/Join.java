package dev.steer.agent.bridge;

import dev.steer.agent.console.AgentFailure;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.SortedSet;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.regex.Pattern;
import tools.jackson.databind.JsonNode;

/** What must change for a bridge to be steered, and the one transaction that changes it. */
final class Join {
  private static final List<String> NEEDED_PROTOCOLS = List.of("OpenFlow13", "OpenFlow14");
  private static final List<String> DEFAULT_PROTOCOLS =
      List.of("OpenFlow10", "OpenFlow11", "OpenFlow12", "OpenFlow13", "OpenFlow14", "OpenFlow15");
  private static final Pattern DATAPATH_ID =
      Pattern.compile("(?!(0x)?0+$)(\\p{XDigit}{16}|0x\\p{XDigit}{1,16})");
  private static final int BACKOFF_MS = 1000;
  private static final Map<String, Object> CONTROLLER_SETTINGS =
      Map.of("connection_mode", "out-of-band", "max_backoff", BACKOFF_MS);
  private static final int APPLY_TIMEOUT_MS = 5000;

  private final Bridge bridge;
  private final List<Change> changes = new ArrayList<>();
  private final List<Map<String, Object>> otherRows = new ArrayList<>();
  private final Map<String, Object> columns = new LinkedHashMap<>();
  private final Map<String, String> otherConfig;

  /** One setting's old and new value; the empty string is "not set". */
  record Change(String setting, String from, String to) {}

  Join(Bridge bridge, SortedSet<String> targets, Map<String, String> tls) {
    this.bridge = bridge;
    this.otherConfig = new TreeMap<>(bridge.otherConfig());
    planTls(tls, targets.stream().anyMatch(target -> target.startsWith("ssl:")));
    planControllers(targets);
    planProtocols();
    if (differs("fail_mode", bridge.failMode(), "secure")) {
      columns.put("fail_mode", "secure");
    }
    planOtherConfig("disable-in-band", "true");
    if (!DATAPATH_ID.matcher(datapathId()).matches()) {
      if (bridge.datapathId().isEmpty()) {
        throw AgentFailure.refused(
            "the bridge has no datapath id to pin yet. Is ovs-vswitchd running, and could it create the bridge? Nothing was changed");
      }
      planOtherConfig("datapath-id", bridge.datapathId());
    }
  }

  List<Change> changes() {
    return List.copyOf(changes);
  }

  /** The id that the bridge keeps from now on. */
  String datapathId() {
    return otherConfig.getOrDefault("datapath-id", "");
  }

  /** Open vSwitch empties the flow tables when a bridge gets its first controller. */
  boolean clearsFlows() {
    return bridge.controllers().stream().noneMatch(Bridge.Controller::primary);
  }

  /** Commits the changes, and returns whether ovs-vswitchd took them up within a few seconds. */
  boolean apply(Ovsdb database) {
    List<Object> thisBridge = where(bridge.row().path("_uuid"));
    Map<String, Object> asRead = new LinkedHashMap<>();
    for (String column : List.of("controller", "protocols", "other_config")) {
      asRead.put(column, bridge.row().path(column));
    }
    List<Map<String, Object>> operations = new ArrayList<>();
    operations.add(waitFor("Bridge", thisBridge, List.copyOf(asRead.keySet()), List.of(asRead), 0));
    operations.addAll(otherRows);
    operations.add(Map.of("op", "update", "table", "Bridge", "where", thisBridge, "row", columns));
    operations.add(
        Map.of(
            "op",
            "mutate",
            "table",
            "Open_vSwitch",
            "where",
            List.of(),
            "mutations",
            List.of(List.of("next_cfg", "+=", 1))));
    operations.add(
        Map.of(
            "op",
            "select",
            "table",
            "Open_vSwitch",
            "where",
            List.of(),
            "columns",
            List.of("next_cfg")));
    JsonNode results = database.transact(operations);
    if (results.path(0).has("error")) {
      throw AgentFailure.refused(
          "someone changed the bridge meanwhile, so nothing was done. Run again");
    }
    for (JsonNode result : results) {
      if (result.has("error")) {
        throw AgentFailure.refused(
            "the database refused the change, so nothing was done: " + result);
      }
    }
    long wanted = results.path(operations.size() - 1).at("/rows/0/next_cfg").asLong(0);
    List<Object> behind = List.of(List.of("cur_cfg", "<", wanted));
    Map<String, Object> caughtUp =
        waitFor("Open_vSwitch", behind, List.of("cur_cfg"), List.of(), APPLY_TIMEOUT_MS);
    return !database.transact(List.of(caughtUp)).path(0).has("error");
  }

  private void planTls(Map<String, String> wanted, boolean needed) {
    if (!needed && !wanted.isEmpty()) {
      throw AgentFailure.usage("certificates are for a --controller that starts with ssl:");
    }
    if (needed && wanted.isEmpty() && bridge.ssl().isMissingNode()) {
      throw AgentFailure.refused(
          "an ssl: controller needs --certificate, --private-key and --ca-cert. Nothing was changed");
    }
    int before = changes.size();
    wanted.forEach(
        (column, file) -> differs("ssl:" + column, bridge.ssl().path(column).asString(""), file));
    if (changes.size() == before) {
      return;
    }
    if (bridge.ssl().isMissingNode()) {
      otherRows.add(Map.of("op", "insert", "table", "SSL", "row", wanted, "uuid-name", "tls"));
      Map<String, Object> link = Map.of("ssl", List.of("named-uuid", "tls"));
      otherRows.add(
          Map.of("op", "update", "table", "Open_vSwitch", "where", List.of(), "row", link));
    } else {
      otherRows.add(Map.of("op", "update", "table", "SSL", "where", List.of(), "row", wanted));
    }
  }

  private void planControllers(SortedSet<String> targets) {
    List<Object> kept = new ArrayList<>();
    SortedSet<String> before = new TreeSet<>();
    for (Bridge.Controller controller : bridge.controllers()) {
      if (!controller.primary()) {
        kept.add(controller.uuid());
      } else if (before.add(controller.target()) && targets.contains(controller.target())) {
        kept.add(controller.uuid());
        planSettings(controller);
      }
    }
    for (String target : targets) {
      if (!before.contains(target)) {
        String id = "controller" + kept.size();
        Map<String, Object> row = new LinkedHashMap<>(CONTROLLER_SETTINGS);
        row.put("target", target);
        otherRows.add(Map.of("op", "insert", "table", "Controller", "row", row, "uuid-name", id));
        kept.add(List.of("named-uuid", id));
      }
    }
    if (differs("controller", String.join(",", before), String.join(",", targets))) {
      columns.put("controller", List.of("set", kept));
    }
  }

  /** Edits the row in place, which leaves the connection up. */
  private void planSettings(Bridge.Controller controller) {
    String of = " of " + controller.target();
    boolean mode = differs("connection_mode" + of, controller.connectionMode(), "out-of-band");
    boolean backoff = differs("max_backoff" + of, controller.maxBackoff(), "" + BACKOFF_MS);
    if (mode || backoff) {
      otherRows.add(
          Map.of(
              "op",
              "update",
              "table",
              "Controller",
              "where",
              where(controller.uuid()),
              "row",
              CONTROLLER_SETTINGS));
    }
  }

  /** An empty column means every version, so naming only ours would take the others away. */
  private void planProtocols() {
    SortedSet<String> wanted =
        new TreeSet<>(bridge.protocols().isEmpty() ? DEFAULT_PROTOCOLS : bridge.protocols());
    wanted.addAll(NEEDED_PROTOCOLS);
    if (differs("protocols", String.join(",", bridge.protocols()), String.join(",", wanted))) {
      columns.put("protocols", List.of("set", wanted));
    }
  }

  private void planOtherConfig(String key, String value) {
    String before = Objects.requireNonNullElse(otherConfig.put(key, value), "");
    if (differs("other_config:" + key, before, value)) {
      List<List<String>> pairs =
          otherConfig.entrySet().stream().map(e -> List.of(e.getKey(), e.getValue())).toList();
      columns.put("other_config", List.of("map", pairs));
    }
  }

  /** Notes the change, if it is one. */
  private boolean differs(String setting, String from, String to) {
    return !from.equals(to) && changes.add(new Change(setting, from, to));
  }

  private static List<Object> where(JsonNode uuid) {
    return List.of(List.of("_uuid", "==", uuid));
  }

  private static Map<String, Object> waitFor(
      String table, List<Object> where, List<String> columns, List<Object> rows, int timeoutMs) {
    return Map.of(
        "op", "wait",
        "table", table,
        "where", where,
        "columns", columns,
        "until", "==",
        "rows", rows,
        "timeout", timeoutMs);
  }
}
