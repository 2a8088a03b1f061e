package dev.steer.apps.cli;

import dev.steer.agent.console.Completion;
import dev.steer.apps.cli.command.CommandFailure;
import dev.steer.apps.cli.command.Exit;
import dev.steer.apps.cli.command.Subcommand;
import dev.steer.apps.cli.terminal.Terminal;
import java.util.Map;
import picocli.CommandLine.Command;
import picocli.CommandLine.Parameters;

/** {@code steer completion}. */
@Command(
    name = "completion",
    description = "Print a script that completes commands, options and file names in a shell.",
    footer = {
      "  source <(steer completion bash)",
      "  steer completion zsh > ~/.steer.zsh && echo 'source ~/.steer.zsh' >> ~/.zshrc"
    })
final class CompletionCommand extends Subcommand {

  @Parameters(paramLabel = "bash|zsh", description = "The shell.")
  private String shell = "";

  CompletionCommand(Terminal terminal) {
    super(terminal);
  }

  @Override
  protected int run() {
    String script;
    try {
      script = Completion.script(spec.root(), shell);
    } catch (IllegalArgumentException e) {
      throw new CommandFailure(Exit.USAGE, String.valueOf(e.getMessage()));
    }
    return report(Map.of("script", script), () -> terminal.out().print(script));
  }
}
