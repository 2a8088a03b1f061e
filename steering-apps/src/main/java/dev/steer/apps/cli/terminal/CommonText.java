package dev.steer.apps.cli.terminal;

import dev.steer.apps.cli.terminal.Terminal.Style;
import dev.steer.apps.control.ChangeView;
import dev.steer.apps.control.MiddleboxView;
import dev.steer.policy.model.Finding;
import java.time.Instant;
import java.time.temporal.ChronoUnit;
import java.util.List;
import java.util.Locale;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** The pieces of text that several commands print. */
public final class CommonText {
  private CommonText() {}

  /** Prints findings that are the command's result. */
  public static void findings(Terminal terminal, @Nullable String file, List<Finding> findings) {
    for (Finding finding : findings) {
      String severity = word(finding.severity());
      terminal
          .out()
          .println(
              terminal.paint(place(file, finding), Style.BOLD)
                  + terminal.paint(severity, severity.equals("error") ? Style.BAD : Style.DOUBTFUL)
                  + terminal.paint(description(finding), Style.PLAIN));
    }
  }

  /** Prints findings on standard error, where they stay out of the result. */
  public static void findingsAside(
      Terminal terminal, @Nullable String file, List<Finding> findings) {
    for (Finding finding : findings) {
      terminal.complain(place(file, finding) + word(finding.severity()) + description(finding));
    }
  }

  private static String place(@Nullable String file, Finding finding) {
    if (file == null) {
      return "";
    }
    return finding.line() != null
        ? file + ":" + finding.line() + ":" + finding.column() + ": "
        : file + ": ";
  }

  private static String description(Finding finding) {
    String message = finding.message();
    String example = Objects.toString(finding.example(), "");
    return ": "
        + word(finding.kind())
        + ": "
        + (message.contains(example) ? message : message + " (for example " + example + ")");
  }

  public static void changes(Terminal terminal, List<ChangeView> changes) {
    TextTable table = new TextTable("POLICIES", "FROM", "TO", "METHOD", "PAUSE", "EXAMPLE");
    for (ChangeView change : changes) {
      table.add(
          String.join(", ", change.policies()),
          change.from(),
          change.to(),
          change.method(),
          change.pauseMs() == 0 ? "none" : change.pauseMs() + " ms",
          change.example());
    }
    table.print(terminal);
  }

  public static void middleboxes(Terminal terminal, List<MiddleboxView> boxes) {
    TextTable table =
        new TextTable(
            "NAME", "TYPE", "IN", "OUT", "WEIGHT", "BUCKETS", "STATE", "HEALTH", "CHECK", "CAUSE");
    for (MiddleboxView box : boxes) {
      MiddleboxView.Health health = box.health();
      table.add(
          box.name(),
          box.type(),
          box.in(),
          Objects.toString(box.out(), ""),
          String.valueOf(box.weight()),
          String.valueOf(box.buckets()),
          state(box),
          word(health.state()),
          health.check(),
          health.cause());
    }
    table.print(terminal);
  }

  /** A time from the API, to the second. */
  public static String time(@Nullable Instant time) {
    return time == null ? "" : time.truncatedTo(ChronoUnit.SECONDS).toString();
  }

  /**
   * An enum as the API writes it. It is null if a newer daemon has sent a value that is new too.
   */
  public static String word(@Nullable Enum<?> value) {
    return value == null ? "unknown" : value.toString().toLowerCase(Locale.ROOT);
  }

  public static String count(long number, String one, String many) {
    return number + " " + (number == 1 ? one : many);
  }

  private static String state(MiddleboxView box) {
    String state = word(box.state());
    return box.drained() && !state.equals("draining") ? state + ", drained" : state;
  }
}
