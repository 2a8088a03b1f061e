package dev.steer.agent;

import dev.steer.agent.alerts.WatchCommand;
import dev.steer.agent.box.RunCommand;
import dev.steer.agent.bridge.JoinCommand;
import dev.steer.agent.console.AgentCompletionCommand;
import dev.steer.agent.console.AgentFailure;
import dev.steer.agent.console.Console;
import dev.steer.agent.shim.ShimCommand;
import java.util.List;
import picocli.CommandLine;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.ScopeType;

/** The {@code steer-agent} command line. */
@Command(
    name = "steer-agent",
    description = "Runs beside a switch or a middlebox.",
    subcommands = {
      JoinCommand.class,
      RunCommand.class,
      WatchCommand.class,
      ShimCommand.class,
      AgentCompletionCommand.class
    },
    footer = "%nExit status: 0 done, 1 refused, 2 bad usage, 3 no daemon or database.")
public final class Main {
  @Option(
      names = {"-h", "--help"},
      usageHelp = true,
      scope = ScopeType.INHERIT,
      description = "Show this help.")
  boolean help;

  private Main() {}

  public static void main(String[] args) {
    boolean json = List.of(args).contains("--json");
    CommandLine commands = new CommandLine(new Main()).setExpandAtFiles(false);
    commands.setCaseInsensitiveEnumValuesAllowed(true);
    commands.setParameterExceptionHandler(
        (problem, given) -> {
          String command = problem.getCommandLine().getCommandSpec().qualifiedName();
          return new Console(json)
              .fail(AgentFailure.usage(problem.getMessage() + "; see " + command + " --help"));
        });
    commands.setExecutionExceptionHandler(
        (problem, command, parsed) ->
            new Console(json)
                .fail(
                    problem instanceof AgentFailure failure
                        ? failure
                        : AgentFailure.refused("internal error: " + problem)));
    System.exit(commands.execute(args));
  }
}
