package dev.steer.agent.console;

import java.util.concurrent.Callable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;
import picocli.CommandLine.Spec;
import tools.jackson.databind.node.JsonNodeFactory;

/** {@code steer-agent completion}. */
@Command(
    name = "completion",
    description = "Print a script that completes commands and options in a shell.",
    footer = {"%nExamples:", "  source <(steer-agent completion bash)"})
public final class AgentCompletionCommand implements Callable<Integer> {
  @Spec CommandSpec spec;

  @Parameters(paramLabel = "bash|zsh", description = "The shell.")
  String shell = "";

  @Option(names = "--json", description = "Print the result, or the error, as JSON.")
  boolean json;

  @Override
  public Integer call() {
    try {
      String script = Completion.script(spec.root(), shell);
      System.out.println(
          json ? JsonNodeFactory.instance.objectNode().put("script", script) : script);
      return 0;
    } catch (IllegalArgumentException e) {
      throw AgentFailure.usage(String.valueOf(e.getMessage()));
    }
  }
}
