package dev.steer.apps.cli;

import dev.steer.apps.cli.terminal.Progress;
import dev.steer.apps.cli.terminal.Terminal;
import java.io.IOException;
import java.io.InputStream;
import java.io.PrintWriter;
import java.io.Writer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import picocli.CommandLine;
import picocli.CommandLine.Help;
import picocli.CommandLine.Model.ArgSpec;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Model.OptionSpec;

/**
 * Writes a manual page for every command, from what its {@code --help} is made of. scripts/package
 * runs it with a folder and the version.
 */
public final class ManualPages {
  private final CommandSpec command;
  private final StringBuilder page = new StringBuilder();

  private ManualPages(CommandSpec command) {
    this.command = command;
  }

  public static void main(String[] args) throws IOException {
    Path pages = Files.createDirectories(Path.of(args[0]));
    PrintWriter nowhere = new PrintWriter(Writer.nullWriter());
    Terminal silent =
        new Terminal(
            InputStream.nullInputStream(), nowhere, nowhere, Map.of(), false, Progress.NONE);
    CommandLine agent = new CommandLine(dev.steer.agent.Main.class);
    write(Main.parser(silent, new String[0]).getCommandSpec(), pages, args[1]);
    write(agent.getCommandSpec(), pages, args[1]);
  }

  private static void write(CommandSpec command, Path folder, String version) throws IOException {
    Files.writeString(
        folder.resolve(title(command) + ".1"), new ManualPages(command).render(version));
    for (CommandSpec child : children(command)) {
      write(child, folder, version);
    }
  }

  private String render(String version) {
    String description = words(command.usageMessage().description());
    request(
        "TH %s 1 \"\" \"steer %s\" \"steer manual\""
            .formatted(title(command).toUpperCase(Locale.ROOT), version));
    request("ad l");
    request("nh");
    request("SH NAME");
    text(title(command) + " - " + description.split("(?<=\\.) ", 2)[0]);
    request("SH SYNOPSIS");
    Help help = new Help(command, Help.defaultColorScheme(Help.Ansi.OFF));
    text(help.synopsis(0).replaceAll("\\s+", " "));
    request("SH DESCRIPTION");
    text(description);
    arguments("ARGUMENTS", command.positionalParameters());
    arguments("OPTIONS", command.options());
    Map<String, String> statuses = command.root().usageMessage().exitCodeList();
    heading("COMMANDS", children(command).isEmpty());
    children(command)
        .forEach(child -> item(child.name(), words(child.usageMessage().description())));
    heading("EXIT STATUS", statuses.isEmpty());
    statuses.forEach(this::item);
    footer();
    List<CommandSpec> related = new ArrayList<>(children(command));
    if (command.parent() != null) {
      related.add(command.parent());
    }
    request("SH SEE ALSO");
    text(related.stream().map(other -> title(other) + "(1)").collect(Collectors.joining(", ")));
    return page.toString();
  }

  private void arguments(String heading, List<? extends ArgSpec> arguments) {
    heading(heading, arguments.isEmpty());
    for (ArgSpec argument : arguments) {
      String name = argument.paramLabel();
      if (argument instanceof OptionSpec option) {
        name = String.join(", ", option.names()) + (option.arity().max() > 0 ? " " + name : "");
      }
      if (!argument.hidden()) {
        item(name, words(argument.description()));
      }
    }
  }

  /** Indented lines of a footer are examples, and others are prose. */
  private void footer() {
    Map<Boolean, List<String>> indented =
        Stream.of(command.usageMessage().footer())
            .filter(line -> !words(line).equals("Examples:"))
            .collect(Collectors.partitioningBy(line -> line.startsWith("  ")));
    paragraphs("EXAMPLES", indented.getOrDefault(true, List.of()));
    paragraphs("NOTES", indented.getOrDefault(false, List.of()));
  }

  private void paragraphs(String heading, List<String> lines) {
    heading(heading, lines.isEmpty());
    for (String line : lines) {
      request("PP");
      text(words(line));
    }
  }

  private void heading(String heading, boolean empty) {
    if (!empty) {
      request("SH " + heading);
    }
  }

  private void item(String name, String meaning) {
    request("TP");
    page.append("\\fB").append(escape(name)).append("\\fR\n");
    text(meaning);
  }

  private void request(String request) {
    page.append('.').append(request).append('\n');
  }

  /** A line that starts with a dot or a quote would be taken for a request. */
  private void text(String text) {
    page.append(text.startsWith(".") ? "\\&" : "").append(escape(text.strip())).append('\n');
  }

  private static String escape(String text) {
    return text.replace("\\", "\\e").replace("-", "\\-").replace("'", "\\(aq");
  }

  private static String words(String... lines) {
    return String.join(" ", lines).replace("%n", " ").replace("%%", "%").strip();
  }

  private static String title(CommandSpec command) {
    return command.qualifiedName("-");
  }

  private static List<CommandSpec> children(CommandSpec command) {
    return command.subcommands().values().stream()
        .map(CommandLine::getCommandSpec)
        .filter(child -> !child.usageMessage().hidden())
        .distinct()
        .toList();
  }
}
