package dev.steer.apps.cli.serve;

import dev.steer.apps.cli.command.CommandFailure;
import dev.steer.apps.cli.command.Exit;
import dev.steer.apps.cli.command.PolicyFile;
import dev.steer.apps.cli.terminal.CommonText;
import dev.steer.apps.cli.terminal.Terminal;
import dev.steer.policy.format.Format;
import dev.steer.policy.format.SettingsReader;
import dev.steer.policy.format.SettingsReader.Setting;
import dev.steer.policy.model.Finding;
import dev.steer.policy.model.Names;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Model.OptionSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.ParameterException;
import picocli.CommandLine.ParseResult;
import picocli.CommandLine.Spec;

/**
 * Takes a command's options from a file, whose keys are their long names. The settings become
 * arguments, so every option can be set there and is checked in the same way.
 */
final class ConfigFile {
  private static final Set<String> NOT_SETTINGS = Set.of("--config", "--help");

  @Spec(Spec.Target.MIXEE)
  private CommandSpec command;

  @Option(
      names = "--config",
      paramLabel = "FILE",
      description = "Read options from this YAML file, as in \"encap: nsh\". Those given here win.")
  private @Nullable Path file;

  /** Where in the file each option that came from it stands. */
  private final Map<String, String> places = new HashMap<>();

  /** Sets the options that the file has and the command line has not. */
  void load(Terminal terminal) {
    Path path = file;
    if (path == null) {
      return;
    }
    CommandLine parser = command.commandLine();
    ParseResult given = parser.getParseResult();
    List<String> typed = given.originalArgs();
    List<String> words = new ArrayList<>();
    for (Setting setting : read(path, terminal)) {
      String name = "--" + setting.key();
      if (!given.hasMatchedOption(name)) {
        String place = path + ":" + setting.at().line() + ":" + setting.at().column();
        List<String> more = words(command.findOption(name), setting, path, place);
        parse(parser, more, place);
        places.put(name, place);
        words.addAll(more);
      }
    }
    words.addAll(typed.subList(typed.indexOf(command.name()) + 1, typed.size()));
    parse(parser, words, path.toString());
  }

  /** The failure, with the place in the file of the option that it starts by naming. */
  CommandFailure locate(CommandFailure failure) {
    String message = String.valueOf(failure.getMessage());
    String place = places.get(message.split("[ :]", 2)[0]);
    return place == null
        ? failure
        : new CommandFailure(failure.status(), place + ": " + message.substring(2));
  }

  private List<Setting> read(Path path, Terminal terminal) {
    List<String> keys =
        command.options().stream()
            .map(OptionSpec::longestName)
            .filter(name -> !NOT_SETTINGS.contains(name))
            .map(name -> name.substring(2))
            .toList();
    SettingsReader.Result read =
        SettingsReader.read(
            new PolicyFile(path.toString()).bytes(terminal),
            Format.ofFileName(path.toString()).orElse(null),
            keys);
    for (Finding finding : read.findings()) {
      String line = finding.line() == null ? "" : ":" + finding.line() + ":" + finding.column();
      boolean secret =
          finding.message().matches("(?i)unknown key \"(\\w+[-_])?(token|password)\".*");
      terminal.complain(
          path
              + line
              + ": error: "
              + (secret
                  ? "secrets are not kept here; set STEER_TOKEN or STEER_ETCD_PASSWORD instead"
                  : finding.message()));
    }
    if (!read.findings().isEmpty()) {
      throw new CommandFailure(
          Exit.USAGE, path + " has " + CommonText.count(read.findings().size(), "error", "errors"));
    }
    return read.settings();
  }

  private static List<String> words(OptionSpec option, Setting setting, Path path, String place) {
    if (setting.values().size() > 1 && !option.isMultiValue()) {
      throw new CommandFailure(
          Exit.USAGE, place + ": " + setting.key() + " takes one value, not a list");
    }
    boolean isPath = option.auxiliaryTypes()[0] == Path.class;
    List<String> words = new ArrayList<>();
    for (String value : setting.values()) {
      if (isPath && value.startsWith("~")) {
        throw new CommandFailure(
            Exit.USAGE,
            place + ": " + Names.quote(value) + " starts with ~; write the path in full");
      }
      words.add(option.longestName() + "=" + (isPath ? path.resolveSibling(value) : value));
    }
    return words;
  }

  private static void parse(CommandLine parser, List<String> words, String place) {
    try {
      parser.parseArgs(words.toArray(String[]::new));
    } catch (ParameterException e) {
      throw new CommandFailure(Exit.USAGE, place + ": " + e.getMessage());
    }
  }
}
