package dev.steer.agent.bridge;

import dev.steer.agent.console.AgentFailure;
import dev.steer.agent.console.Console;
import dev.steer.agent.console.Environment;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.SortedSet;
import java.util.TreeSet;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;
import tools.jackson.databind.node.ArrayNode;
import tools.jackson.databind.node.JsonNodeFactory;
import tools.jackson.databind.node.ObjectNode;

/** {@code steer-agent join}. */
@Command(
    name = "join",
    description = "Prepares an Open vSwitch bridge for steer, and says what it changed.",
    sortOptions = false)
public final class JoinCommand implements Runnable {
  private static final String DEFAULT_CONTROLLER = "tcp:127.0.0.1:6653";
  private static final Pattern TARGET =
      Pattern.compile(
          "(?:(tcp|ssl):)?(\\[[\\p{XDigit}:.]+]|(?!(?:tcp|ssl|ptcp|pssl)\\b:?\\d*$)[\\w.-]+)(?::(\\d{1,5}))?");

  @Parameters(paramLabel = "BRIDGE", description = "The bridge's name.")
  String name;

  @Option(
      names = "--controller",
      paramLabel = "tcp|ssl:HOST:PORT",
      description =
          "The daemon's OpenFlow address; repeat for several. Default: " + DEFAULT_CONTROLLER)
  List<String> controllers = new ArrayList<>();

  @Mixin TlsOptions tls;

  @Option(
      names = "--db",
      paramLabel = "unix:PATH|tcp:HOST:PORT",
      description = "The switch's database. Default: db.sock in OVS_RUNDIR or /var/run/openvswitch")
  @Nullable String db;

  @Option(names = "--dry-run", description = "Say what would change, and change nothing.")
  boolean dryRun;

  @Option(names = "--json", description = "Answer in JSON.")
  boolean json;

  @Override
  public void run() {
    SortedSet<String> targets = new TreeSet<>();
    (controllers.isEmpty() ? List.of(DEFAULT_CONTROLLER) : controllers)
        .forEach(controller -> targets.add(target(controller)));
    Map<String, String> files = tls.columns(db == null || db.startsWith("unix:"));
    try (Ovsdb database = Ovsdb.open(db == null ? defaultDatabase() : db)) {
      Join join = new Join(Bridge.read(database, name), targets, files);
      List<String> notes = new ArrayList<>();
      if (join.clearsFlows()) {
        notes.add(
            "a bridge loses its flows when it gets its first controller, and forwards nothing until"
                + " steer connects");
      }
      if (!dryRun && !join.changes().isEmpty() && !join.apply(database)) {
        notes.add("the change is saved, but ovs-vswitchd has not taken it up. Is it running?");
      }
      show(join, notes);
    }
  }

  private void show(Join join, List<String> notes) {
    ObjectNode answer = JsonNodeFactory.instance.objectNode();
    answer.put("bridge", name).put("dpid", join.datapathId()).put("dryRun", dryRun);
    ArrayNode changes = answer.putArray("changes");
    List<String> lines = new ArrayList<>();
    if (join.changes().isEmpty()) {
      lines.add(name + ": already joined, nothing to change");
    } else {
      lines.add(name + (dryRun ? ": would change" : ": changed"));
    }
    for (Join.Change change : join.changes()) {
      String from = change.from().isEmpty() ? null : change.from();
      changes.addObject().put("setting", change.setting()).put("from", from).put("to", change.to());
      lines.add(
          "  %s: %s -> %s"
              .formatted(change.setting(), from == null ? "not set" : from, change.to()));
    }
    notes.forEach(answer.putArray("notes")::add);
    notes.forEach(note -> lines.add("note: " + note));
    new Console(json).answer(answer, lines);
  }

  /** Writes a target out in full, so that two spellings of one address compare equal. */
  private static String target(String given) {
    Matcher target = TARGET.matcher(given);
    if (target.matches()) {
      int port = target.group(3) == null ? 6653 : Integer.parseInt(target.group(3));
      if (port >= 1 && port <= 65_535) {
        return (target.group(1) == null ? "tcp" : target.group(1))
            + ":"
            + target.group(2)
            + ":"
            + port;
      }
    }
    throw AgentFailure.usage(
        "--controller is an address such as " + DEFAULT_CONTROLLER + ", not \"" + given + "\"");
  }

  private static String defaultDatabase() {
    String folder = Environment.get("OVS_RUNDIR");
    return "unix:" + (folder == null ? "/var/run/openvswitch" : folder) + "/db.sock";
  }
}
