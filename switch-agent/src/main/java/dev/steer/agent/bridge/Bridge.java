package dev.steer.agent.bridge;

import dev.steer.agent.console.AgentFailure;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.stream.Collectors;
import tools.jackson.databind.JsonNode;

/**
 * The settings of a bridge that matter to steer, as read from the database. One that is not set is
 * the empty string.
 *
 * @param row the database's row, against which a change is guarded
 * @param datapathId the id in use now
 * @param ssl the host's row of the SSL table, which is missing if it has none
 */
record Bridge(
    JsonNode row,
    String failMode,
    List<String> protocols,
    Map<String, String> otherConfig,
    String datapathId,
    List<Controller> controllers,
    JsonNode ssl) {

  /** A row of the Controller table. */
  record Controller(
      JsonNode uuid, String target, String type, String connectionMode, String maxBackoff) {
    /** A service connection is a listener for tools such as ovs-ofctl, not a controller. */
    boolean primary() {
      return type.isEmpty() ? !target.startsWith("p") : type.equals("primary");
    }
  }

  static Bridge read(Ovsdb database, String name) {
    JsonNode results =
        database.transact(List.of(selectAll("Bridge"), selectAll("Controller"), selectAll("SSL")));
    List<JsonNode> bridges = results.path(0).path("rows").valueStream().toList();
    JsonNode row =
        bridges.stream()
            .filter(bridge -> text(bridge, "name").equals(name))
            .findFirst()
            .orElseThrow(() -> missing(name, bridges));
    List<JsonNode> attached = set(row.path("controller"));
    Map<String, String> otherConfig = new TreeMap<>();
    for (JsonNode pair : row.path("other_config").path(1)) {
      otherConfig.put(pair.path(0).asString(), pair.path(1).asString());
    }
    return new Bridge(
        row,
        text(row, "fail_mode"),
        set(row.path("protocols")).stream().map(JsonNode::asString).sorted().toList(),
        otherConfig,
        text(row, "datapath_id"),
        results
            .path(1)
            .path("rows")
            .valueStream()
            .filter(controller -> attached.contains(controller.path("_uuid")))
            .map(Bridge::controller)
            .toList(),
        results.at("/2/rows/0"));
  }

  private static Controller controller(JsonNode row) {
    return new Controller(
        row.path("_uuid"),
        text(row, "target"),
        text(row, "type"),
        text(row, "connection_mode"),
        text(row, "max_backoff"));
  }

  private static Map<String, Object> selectAll(String table) {
    return Map.of("op", "select", "table", table, "where", List.of());
  }

  private static AgentFailure missing(String name, List<JsonNode> bridges) {
    String known =
        bridges.stream().map(row -> text(row, "name")).sorted().collect(Collectors.joining(", "));
    return AgentFailure.refused(
        "there is no bridge \"%s\"; %s"
            .formatted(
                name, known.isEmpty() ? "make one with ovs-vsctl add-br" : "there is " + known));
  }

  /** A set of one may be written as its bare element. */
  private static List<JsonNode> set(JsonNode value) {
    if (value.isMissingNode()) {
      return List.of();
    }
    return value.path(0).asString("").equals("set")
        ? value.path(1).valueStream().toList()
        : List.of(value);
  }

  private static String text(JsonNode row, String column) {
    return set(row.path(column)).stream().findFirst().map(JsonNode::asString).orElse("");
  }
}
