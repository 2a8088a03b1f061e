package dev.steer.apps.cli;

import dev.steer.apps.cli.Terminal.Style;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** The pieces of text that several commands print. */
final class CommonText {
  private CommonText() {}

  /** Prints findings that are the command's result. */
  static void findings(Terminal terminal, @Nullable String file, List<Node> findings) {
    for (Node finding : findings) {
      String severity = finding.text("severity");
      terminal
          .out()
          .println(
              terminal.paint(place(file, finding), Style.BOLD)
                  + terminal.paint(severity, severity.equals("error") ? Style.BAD : Style.DOUBTFUL)
                  + terminal.paint(description(finding), Style.PLAIN));
    }
  }

  /** Prints findings on standard error, where they stay out of the result. */
  static void findingsAside(Terminal terminal, @Nullable String file, List<Node> findings) {
    for (Node finding : findings) {
      terminal.complain(place(file, finding) + finding.text("severity") + description(finding));
    }
  }

  private static String place(@Nullable String file, Node finding) {
    if (file == null) {
      return "";
    }
    return finding.has("line")
        ? file + ":" + finding.text("line") + ":" + finding.text("column") + ": "
        : file + ": ";
  }

  private static String description(Node finding) {
    String message = finding.text("message");
    String example = finding.text("example");
    return ": "
        + finding.text("kind")
        + ": "
        + (message.contains(example) ? message : message + " (for example " + example + ")");
  }

  static void changes(Terminal terminal, List<Node> changes) {
    TextTable table = new TextTable("POLICIES", "FROM", "TO", "METHOD", "PAUSE", "EXAMPLE");
    for (Node change : changes) {
      String pause = change.text("pauseMs");
      table.add(
          String.join(", ", change.texts("policies")),
          change.text("from"),
          change.text("to"),
          change.text("method"),
          pause.equals("0") ? "none" : pause + " ms",
          change.text("example"));
    }
    table.print(terminal);
  }

  static void middleboxes(Terminal terminal, List<Node> boxes) {
    TextTable table =
        new TextTable(
            "NAME", "TYPE", "IN", "OUT", "WEIGHT", "BUCKETS", "STATE", "HEALTH", "CHECK", "CAUSE");
    for (Node box : boxes) {
      Node health = box.get("health");
      table.add(
          box.text("name"),
          box.text("type"),
          box.text("in"),
          box.text("out"),
          box.text("weight"),
          box.text("buckets"),
          state(box),
          health.text("state"),
          health.text("check"),
          health.text("cause"));
    }
    table.print(terminal);
  }

  /** A time from the API, to the second. */
  static String time(String iso) {
    return iso.replaceFirst("\\.\\d+", "");
  }

  static String count(long number, String one, String many) {
    return number + " " + (number == 1 ? one : many);
  }

  private static String state(Node box) {
    String state = box.text("state");
    return box.flag("drained") && !state.equals("draining") ? state + ", drained" : state;
  }
}
