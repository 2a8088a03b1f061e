package dev.steer.apps.cli;

import dev.steer.apps.cli.command.CommandFailure;
import dev.steer.apps.cli.command.Exit;
import dev.steer.apps.cli.command.PolicyFile;
import dev.steer.apps.cli.manage.ApplyCommand;
import dev.steer.apps.cli.manage.ExportCommand;
import dev.steer.apps.cli.manage.HistoryCommand;
import dev.steer.apps.cli.manage.MiddleboxCommands;
import dev.steer.apps.cli.manage.PlanCommand;
import dev.steer.apps.cli.manage.ReactionCommands;
import dev.steer.apps.cli.manage.RollbackCommand;
import dev.steer.apps.cli.manage.SwitchCommands;
import dev.steer.apps.cli.monitor.AuditCommand;
import dev.steer.apps.cli.monitor.ClusterCommand;
import dev.steer.apps.cli.monitor.CountersCommand;
import dev.steer.apps.cli.monitor.StatusCommand;
import dev.steer.apps.cli.monitor.TagsCommand;
import dev.steer.apps.cli.monitor.TraceCommand;
import dev.steer.apps.cli.offline.CheckCommand;
import dev.steer.apps.cli.offline.CompileCommand;
import dev.steer.apps.cli.offline.ConvertCommand;
import dev.steer.apps.cli.offline.OptimizeCommand;
import dev.steer.apps.cli.serve.MigrateCommand;
import dev.steer.apps.cli.serve.ServeCommand;
import dev.steer.apps.cli.terminal.Terminal;
import dev.steer.apps.cli.terminal.TtyDetection;
import dev.steer.apps.control.ChangeOptions;
import dev.steer.policy.format.Format;
import dev.steer.policy.model.Names;
import dev.steer.policy.model.Suggestions;
import java.lang.reflect.Constructor;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Function;
import picocli.CommandLine;
import picocli.CommandLine.Command;
import picocli.CommandLine.Help.Ansi;
import picocli.CommandLine.ITypeConverter;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Model.OptionSpec;
import picocli.CommandLine.ParameterException;
import picocli.CommandLine.TypeConversionException;
import picocli.CommandLine.UnmatchedArgumentException;

/** The {@code steer} command. */
@Command(
    name = "steer",
    description = "Send traffic through the middleboxes that a policy names.",
    exitCodeListHeading = "%nExit status:%n",
    exitCodeList = {
      "0:done",
      "1:refused, or errors found",
      "2:bad usage or unreadable input",
      "3:no daemon"
    },
    footer = {
      "  steer check policy.yaml",
      "  steer serve",
      "  steer middlebox add fw1 --type fw --in s2:3 --out s2:4",
      "  steer apply policy.yaml",
      "  steer apply --help"
    })
public final class Main {
  private static final List<Class<?>> COMMANDS =
      List.of(
          ServeCommand.class,
          CheckCommand.class,
          CompileCommand.class,
          ConvertCommand.class,
          TraceCommand.class,
          OptimizeCommand.class,
          PlanCommand.class,
          ApplyCommand.class,
          ExportCommand.class,
          HistoryCommand.class,
          TagsCommand.class,
          RollbackCommand.class,
          StatusCommand.class,
          CountersCommand.class,
          AuditCommand.class,
          ClusterCommand.class,
          MigrateCommand.class,
          MiddleboxCommands.class,
          SwitchCommands.class,
          ReactionCommands.class,
          CompletionCommand.class);

  private Main() {}

  public static void main(String[] args) {
    System.setProperty("picocli.disable.closures", "true");
    System.setProperty("picocli.converters.excludes", "java.sql.*,java.time.*");
    // Netty wants this only to name channels, and warns if it finds no MAC address to use.
    System.setProperty("io.netty.machineId", "02:00:00:00:00:01");
    System.exit(run(TtyDetection.ofProcess(List.of(args).contains("-")), args));
  }

  static int run(Terminal terminal, String... args) {
    int status;
    try {
      String[] ordered = commandFirst(args);
      status = parser(terminal, ordered).execute(ordered);
    } catch (OutOfMemoryError e) {
      terminal.complain("steer: out of memory; allow more with STEER_JAVA_OPTS=-Xmx4g");
      status = Exit.REFUSED;
    } catch (StackOverflowError e) {
      status = report(terminal, e);
    }
    if (terminal.out().checkError() && status == Exit.DONE) {
      terminal.complain("steer: standard output could not be written in full");
      return Exit.REFUSED;
    }
    return status;
  }

  /** Lets people write {@code steer --json status} and {@code steer help apply}. */
  private static String[] commandFirst(String[] args) {
    List<String> words = new ArrayList<>(List.of(args));
    List<String> moved = new ArrayList<>();
    while (!words.isEmpty() && words.get(0).matches("help|--json|--api(=.*)?")) {
      String word = words.remove(0);
      moved.add(word.equals("help") ? "--help" : word);
      if (word.equals("--api") && !words.isEmpty()) {
        moved.add(words.remove(0));
      }
    }
    words.addAll(words.contains("--") ? words.indexOf("--") : words.size(), moved);
    return words.toArray(String[]::new);
  }

  static CommandLine parser(Terminal terminal, String[] args) {
    CommandLine root = new CommandLine(new Main(), factory(terminal));
    // Describing a command to picocli takes time, so only the one in use is, if we can tell which.
    List<Class<?>> named =
        COMMANDS.stream()
            .filter(c -> args.length > 0 && c.getAnnotation(Command.class).name().equals(args[0]))
            .toList();
    (named.isEmpty() || named.contains(CompletionCommand.class) ? COMMANDS : named)
        .forEach(root::addSubcommand);
    addHelp(root);
    return root.setOut(terminal.out())
        .setErr(terminal.err())
        .setColorScheme(CommandLine.Help.defaultColorScheme(terminal.colour() ? Ansi.ON : Ansi.OFF))
        .setUsageHelpWidth(100)
        .setUsageHelpLongOptionsMaxWidth(26)
        .setExpandAtFiles(false)
        .registerConverter(ChangeOptions.Existing.class, converter(Main::existing))
        .registerConverter(Long.class, converter(Main::version))
        .registerConverter(PolicyFile.class, PolicyFile::new)
        .registerConverter(Format.class, converter(Main::format))
        .setParameterExceptionHandler((error, all) -> misused(terminal, error))
        .setExecutionExceptionHandler((error, command, parsed) -> report(terminal, error));
  }

  private static CommandLine.IFactory factory(Terminal terminal) {
    return new CommandLine.IFactory() {
      @Override
      public <K> K create(Class<K> type) throws Exception {
        try {
          Constructor<K> constructor = type.getDeclaredConstructor(Terminal.class);
          constructor.setAccessible(true);
          return constructor.newInstance(terminal);
        } catch (NoSuchMethodException needsNoTerminal) {
          return CommandLine.defaultFactory().create(type);
        }
      }
    };
  }

  private static void addHelp(CommandLine command) {
    CommandSpec spec = command.getCommandSpec();
    spec.addOption(
        OptionSpec.builder("-h", "--help").usageHelp(true).description("Show this help.").build());
    spec.usageMessage()
        .parameterListHeading("%nArguments:%n")
        .optionListHeading("%nOptions:%n")
        .commandListHeading("%nCommands:%n")
        .footerHeading("%nExamples:%n");
    command.getSubcommands().values().forEach(Main::addHelp);
  }

  private static Format format(String name) {
    return Format.named(name)
        .orElseThrow(
            () -> new IllegalArgumentException(Names.quote(name) + " is not json, xml or yaml"));
  }

  private static ChangeOptions.Existing existing(String word) {
    for (ChangeOptions.Existing known : ChangeOptions.Existing.values()) {
      if (known.name().equalsIgnoreCase(word)) {
        return known;
      }
    }
    throw new IllegalArgumentException(Names.quote(word) + " is not move or keep");
  }

  private static Long version(String number) {
    if (!number.matches("\\d{1,18}")) {
      throw new IllegalArgumentException(
          Names.quote(number) + " is not a version; steer history lists their numbers");
    }
    return Long.valueOf(number);
  }

  private static <T> ITypeConverter<T> converter(Function<String, T> parser) {
    return text -> {
      try {
        return parser.apply(text);
      } catch (IllegalArgumentException e) {
        throw new TypeConversionException(e.getMessage());
      }
    };
  }

  private static int misused(Terminal terminal, ParameterException error) {
    CommandLine command = error.getCommandLine();
    String message = String.valueOf(error.getMessage());
    if (error instanceof UnmatchedArgumentException unmatched) {
      message = explain(unmatched);
    } else if (!command.getSubcommands().isEmpty()) {
      command.usage(terminal.err(), Ansi.OFF);
      return Exit.USAGE;
    }
    terminal.complain("steer: " + message);
    terminal.complain("See " + command.getCommandSpec().qualifiedName() + " --help.");
    return Exit.USAGE;
  }

  private static String explain(UnmatchedArgumentException error) {
    CommandLine command = error.getCommandLine();
    String word = error.getUnmatched().get(0);
    if (error.isUnknownOption()) {
      List<String> options =
          command.getCommandSpec().options().stream().map(OptionSpec::longestName).toList();
      String option = word.split("=", 2)[0];
      return "there is no option " + Names.quote(option) + Suggestions.hint(option, options);
    }
    if (command.getSubcommands().isEmpty()) {
      return "unexpected argument " + Names.quote(word);
    }

    return "there is no command "
        + Names.quote(word)
        + Suggestions.hint(word, command.getSubcommands().keySet());
  }

  private static int report(Terminal terminal, Throwable error) {
    if (error instanceof CommandFailure failure) {
      terminal.complain("steer: " + failure.getMessage());
      return failure.status();
    }
    StackTraceElement[] stack = error.getStackTrace();
    terminal.complain(
        "steer: internal error, please report it: "
            + error
            + (stack.length > 0 ? " in " + stack[0] : ""));
    return Exit.REFUSED;
  }
}
