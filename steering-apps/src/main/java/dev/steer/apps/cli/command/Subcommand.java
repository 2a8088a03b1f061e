package dev.steer.apps.cli.command;

import dev.steer.apps.cli.terminal.CommonText;
import dev.steer.apps.cli.terminal.Terminal;
import dev.steer.apps.control.ViewJson;
import dev.steer.policy.model.Finding;
import java.util.List;
import java.util.concurrent.Callable;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.Spec;

/** A command that does one thing and reports it, in words or as JSON. */
public abstract class Subcommand implements Callable<Integer> {
  public final Terminal terminal;

  @Spec public CommandSpec spec;

  @Option(names = "--json", description = "Print the result, or the error, as JSON.")
  public boolean json;

  protected Subcommand(Terminal terminal) {
    this.terminal = terminal;
  }

  /** Does the work and returns the exit status, or throws a {@link CommandFailure}. */
  protected abstract int run();

  /** The name of the file that findings point into. */
  protected @Nullable String source() {
    return null;
  }

  @Override
  public final Integer call() {
    try {
      return terminal.progress().during(spec.qualifiedName(), this::run);
    } catch (CommandFailure failure) {
      if (json) {
        terminal.say(ViewJson.line(failure.json()));
      }
      List<Finding> findings = failure.findings();
      CommonText.findingsAside(terminal, source(), findings);
      boolean said = findings.stream().anyMatch(f -> f.message().equals(failure.getMessage()));
      terminal.complain("steer: " + (said ? "refused; nothing was changed" : failure.getMessage()));
      return failure.status();
    }
  }

  /** Prints a result as JSON if that was asked for, and otherwise in words. */
  protected final int report(Object result, Runnable inWords) {
    if (json) {
      terminal.say(ViewJson.line(result));
    } else {
      inWords.run();
    }
    return Exit.DONE;
  }
}
