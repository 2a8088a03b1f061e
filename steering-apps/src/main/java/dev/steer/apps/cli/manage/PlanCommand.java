package dev.steer.apps.cli.manage;

import dev.steer.apps.cli.client.ApiReply;
import dev.steer.apps.cli.command.PolicyFile;
import dev.steer.apps.cli.terminal.CommonText;
import dev.steer.apps.cli.terminal.Terminal;
import dev.steer.apps.control.ChangeView;
import dev.steer.apps.control.Control;
import java.util.List;
import java.util.Map;
import picocli.CommandLine.Command;
import picocli.CommandLine.Parameters;

/** {@code steer plan}. */
@Command(
    name = "plan",
    description = "Show which traffic a document would change, and how, without applying it.",
    footer = "  steer plan policy.yaml")
public final class PlanCommand extends ChangeCommand {
  @Parameters(paramLabel = "FILE", description = PolicyFile.HELP)
  private PolicyFile file;

  PlanCommand(Terminal terminal) {
    super(terminal);
  }

  @Override
  protected String source() {
    return file.name();
  }

  @Override
  protected int run() {
    ApiReply reply = request("POST", "policy/plan", upload(file));
    return report(
        reply.json(),
        () -> {
          Control.Plan plan = reply.as(Control.Plan.class);
          List<ChangeView> changes = plan.changes();
          CommonText.findingsAside(terminal, source(), plan.findings());
          if (changes.isEmpty()) {
            terminal.say("No traffic would change its chain.");
          } else {
            CommonText.changes(terminal, changes);
          }
          for (Map.Entry<String, List<Integer>> box : plan.vlans().entrySet()) {
            List<String> ids = box.getValue().stream().map(String::valueOf).toList();
            terminal.say(
                box.getKey()
                    + " must pass VLANs: "
                    + (ids.isEmpty() ? "none" : String.join(", ", ids)));
          }
        });
  }
}
