package dev.steer.apps.cli;

import picocli.CommandLine.Command;

@Command(
    name = "check",
    description = "List a document's errors and warnings. Needs no daemon.",
    footer = {"  steer check policy.yaml", "  steer export | steer check -"})
final class CheckCommand extends FileCommand {
  CheckCommand(Terminal terminal) {
    super(terminal);
  }

  @Override
  int run() {
    Examination result = Examination.thorough(file.parse(terminal)).withLostEntries();
    Node report = result.report();
    report(
        report,
        () -> {
          Reports.findings(terminal, source(), report.items("findings"));
          terminal.say(source() + ": " + summary(result));
        });
    return result.exitStatus();
  }

  private static String summary(Examination result) {
    if (result.findings().isEmpty()) {
      return "ok";
    }
    return Reports.count(result.errors(), "error", "errors")
        + ", "
        + Reports.count(result.findings().size() - result.errors(), "warning", "warnings");
  }
}
