package dev.steer.apps.cli;

import java.util.List;
import picocli.CommandLine.Command;
import picocli.CommandLine.Parameters;

@Command(
    name = "plan",
    description = "Show which traffic a document would change, and how, without applying it.",
    footer = "  steer plan policy.yaml")
final class PlanCommand extends ChangeCommand {
  @Parameters(paramLabel = "FILE", description = PolicyFile.HELP)
  private PolicyFile file;

  PlanCommand(Terminal terminal) {
    super(terminal);
  }

  @Override
  String source() {
    return file.name();
  }

  @Override
  int run() {
    Node plan = request("POST", "policy/plan", file.upload(terminal));
    List<Node> changes = plan.items("changes");
    return report(
        plan,
        () -> {
          CommonText.findingsAside(terminal, source(), plan.items("findings"));
          if (changes.isEmpty()) {
            terminal.say("No traffic would change its chain.");
          } else {
            CommonText.changes(terminal, changes);
          }
          Node vlans = plan.get("vlans");
          for (String box : vlans.keys()) {
            List<String> ids = vlans.items(box).stream().map(Node::text).toList();
            terminal.say(
                box + " must pass VLANs: " + (ids.isEmpty() ? "none" : String.join(", ", ids)));
          }
        });
  }
}
