package dev.steer.apps.cli.offline;

import dev.steer.apps.cli.command.Exit;
import dev.steer.apps.cli.terminal.CommonText;
import dev.steer.apps.cli.terminal.Terminal;
import dev.steer.apps.cli.terminal.Terminal.Style;
import dev.steer.apps.cli.terminal.TextTable;
import dev.steer.apps.control.ViewJson;
import dev.steer.policy.model.Document;
import dev.steer.policy.model.Finding;
import dev.steer.policy.table.SwitchTables;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import picocli.CommandLine.Command;

/** {@code steer compile}. */
@Command(
    name = "compile",
    description = "Print each switch's rule table. Needs no daemon.",
    footer = "  steer compile policy.yaml")
public final class CompileCommand extends FileCommand {
  private record Output(List<Switch> switches, List<Finding> findings) {}

  private record Switch(String name, List<SwitchTables.Row> rules) {}

  CompileCommand(Terminal terminal) {
    super(terminal);
  }

  @Override
  protected int run() {
    OfflineCheck result = OfflineCheck.thorough(file.parse(terminal));
    Document document = result.accepted(file);
    List<Switch> switches =
        SwitchTables.of(document, Objects.requireNonNull(result.table())).stream()
            .map(table -> new Switch(table.switchName(), table.rows()))
            .toList();
    if (json) {
      terminal.say(ViewJson.line(new Output(switches, result.findings())));
      return Exit.DONE;
    }
    CommonText.findingsAside(terminal, source(), result.findings());
    for (int i = 0; i < switches.size(); i++) {
      if (i > 0) {
        terminal.say("");
      }
      print(switches.get(i), switches.size() == 1);
    }
    return Exit.DONE;
  }

  private void print(Switch each, boolean alone) {
    String title = "Switch " + each.name();
    if (each.name().equals(SwitchTables.ANY_OTHER)) {
      title = alone ? "Every switch" : "Every other switch";
    }
    terminal.out().println(terminal.paint(title, Style.BOLD));
    TextTable table = new TextTable("PREVIOUS HOP", "SELECTOR", "NEXT HOP", "POLICY");
    Map<List<String>, String> boxes = new IdentityHashMap<>();
    for (SwitchTables.Row row : each.rules()) {
      String policy = Objects.requireNonNullElse(row.policy(), "(default)");
      table.add(
          row.previous(),
          row.selector(),
          row.instances().isEmpty()
              ? row.next()
              : row.next() + " " + boxes.computeIfAbsent(row.instances(), List::toString),
          row.direction().equals("forward") ? policy : policy + " (" + row.direction() + ")");
    }
    table.print(terminal);
  }
}
