package dev.steer.apps.cli.offline;

import dev.steer.apps.cli.terminal.CommonText;
import dev.steer.apps.cli.terminal.Terminal;
import java.util.Map;
import picocli.CommandLine.Command;

/** {@code steer check}. */
@Command(
    name = "check",
    description = "List a document's errors and warnings. Needs no daemon.",
    footer = {"  steer check policy.yaml", "  steer export | steer check -"})
public final class CheckCommand extends FileCommand {
  CheckCommand(Terminal terminal) {
    super(terminal);
  }

  @Override
  protected int run() {
    OfflineCheck result = OfflineCheck.thorough(file.parse(terminal)).withLostEntries();
    report(
        Map.of("findings", result.findings()),
        () -> {
          CommonText.findings(terminal, source(), result.findings());
          terminal.say(source() + ": " + summary(result));
        });
    return result.exitStatus();
  }

  private static String summary(OfflineCheck result) {
    if (result.findings().isEmpty()) {
      return "ok";
    }
    return CommonText.count(result.errors(), "error", "errors")
        + ", "
        + CommonText.count(result.findings().size() - result.errors(), "warning", "warnings");
  }
}
