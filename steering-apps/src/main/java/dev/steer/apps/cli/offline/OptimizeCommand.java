package dev.steer.apps.cli.offline;

import dev.steer.apps.cli.command.CommandFailure;
import dev.steer.apps.cli.command.Exit;
import dev.steer.apps.cli.command.PolicyFile;
import dev.steer.apps.cli.command.Subcommand;
import dev.steer.apps.cli.terminal.CommonText;
import dev.steer.apps.cli.terminal.Terminal;
import dev.steer.policy.format.Format;
import dev.steer.policy.format.Parsed;
import dev.steer.policy.format.ProblemReader;
import dev.steer.policy.model.Finding;
import dev.steer.policy.model.Names;
import dev.steer.policy.model.Suggestions;
import dev.steer.policy.routing.Objective;
import dev.steer.policy.routing.Optimizer;
import dev.steer.policy.routing.Problem;
import dev.steer.policy.routing.Routing;
import java.time.Duration;
import java.util.List;
import java.util.Locale;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

/** {@code steer optimize}. */
@Command(
    name = "optimize",
    description = "Route demands so that the busiest link or box is idlest. Needs no daemon.",
    footer = {
      "  steer optimize network.json",
      "  steer optimize network.json --method exact --time-limit 60 --json"
    })
public final class OptimizeCommand extends Subcommand {
  private static final List<String> METHODS = List.of("split", "shortest", "anneal", "exact");
  private static final List<String> OBJECTIVES = List.of("utilization", "cost");
  private static final double DEFAULT_SECONDS = 10;
  private static final double MOST_SECONDS = 1e6;

  @Parameters(
      paramLabel = "FILE",
      description = "Links, middleboxes and demands in JSON, XML or YAML, or - for standard input.")
  PolicyFile file;

  @Option(
      names = "--method",
      paramLabel = "METHOD",
      description = "split (the default), or one path a demand by shortest, anneal or exact.")
  String method = "split";

  @Option(
      names = "--objective",
      paramLabel = "WHAT",
      description = "What to keep low: utilization (the default), or cost without overload.")
  String objective = "utilization";

  @Option(names = "--seed", paramLabel = "N", description = "For anneal and exact. Default: 1.")
  @Nullable String seed;

  @Option(
      names = "--time-limit",
      paramLabel = "SECONDS",
      description = "How long the solver of exact may search. Default: 10.")
  @Nullable String seconds;

  OptimizeCommand(Terminal terminal) {
    super(terminal);
  }

  @Override
  protected String source() {
    return file.name();
  }

  @Override
  protected int run() {
    String how = oneOf("--method", method, METHODS);
    String what = oneOf("--objective", objective, OBJECTIVES);
    Objective goal = Objective.valueOf(what.toUpperCase(Locale.ROOT));
    long start = seed(how);
    Duration limit = limit(how);
    Problem problem = read();
    Routing routing =
        switch (how) {
          case "shortest" -> Optimizer.shortest(problem, goal);
          case "anneal" -> Optimizer.anneal(problem, goal, start);
          case "exact" -> exact(problem, goal, start, limit);
          default -> Optimizer.split(problem, goal);
        };
    RoutingReport report = new RoutingReport(how, goal, routing);
    return report(report.json(), () -> report.print(terminal));
  }

  private Problem read() {
    ProblemReader.Result read =
        ProblemReader.read(file.bytes(terminal), Format.ofFileName(file.argument()).orElse(null));
    List<Finding> findings = read.findings();
    Problem problem = read.problem();
    if (problem == null) {
      int status = read.status() == Parsed.Status.UNREADABLE ? Exit.USAGE : Exit.REFUSED;
      throw CommandFailure.inFile(status, file.name(), findings.size(), findings);
    }
    CommonText.findingsAside(terminal, source(), findings);
    return problem;
  }

  private static Routing exact(Problem problem, Objective goal, long seed, Duration limit) {
    try {
      return Optimizer.exact(problem, goal, seed, limit);
    } catch (LinkageError e) {
      throw new CommandFailure(
          Exit.REFUSED,
          "the solver for --method exact could not be loaded. It needs Linux on x86-64 or ARM64"
              + " and a temporary folder that allows programs (STEER_JAVA_OPTS=-Djava.io.tmpdir=DIR);"
              + " the other methods do not");
    }
  }

  private long seed(String how) {
    if (seed == null) {
      return 1;
    }
    if (!how.equals("anneal") && !how.equals("exact")) {
      throw new CommandFailure(
          Exit.USAGE, "--seed is for --method anneal or exact; " + how + " has none");
    }
    try {
      return Long.parseLong(seed);
    } catch (NumberFormatException e) {
      throw new CommandFailure(
          Exit.USAGE, "--seed: " + Names.quote(seed) + " is not a whole number");
    }
  }

  private Duration limit(String how) {
    double limit = DEFAULT_SECONDS;
    if (seconds != null) {
      if (!how.equals("exact")) {
        throw new CommandFailure(
            Exit.USAGE, "--time-limit is for --method exact; " + how + " has none");
      }
      limit = seconds.matches("\\d*\\.?\\d+s?") ? Double.parseDouble(seconds.replace("s", "")) : 0;
      if (limit <= 0 || limit > MOST_SECONDS) {
        throw new CommandFailure(
            Exit.USAGE,
            "--time-limit: "
                + Names.quote(seconds)
                + " must be seconds, above 0 and up to 1000000");
      }
    }
    return Duration.ofMillis(Math.round(1000 * limit));
  }

  private static String oneOf(String option, String word, List<String> known) {
    String lower = word.toLowerCase(Locale.ROOT);
    if (!known.contains(lower)) {
      throw new CommandFailure(
          Exit.USAGE,
          option + ": " + Names.quote(word) + " is unknown" + Suggestions.hint(word, known));
    }
    return lower;
  }
}
