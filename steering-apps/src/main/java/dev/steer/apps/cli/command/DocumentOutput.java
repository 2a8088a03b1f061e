package dev.steer.apps.cli.command;

import dev.steer.apps.control.ViewJson;
import dev.steer.policy.format.Format;
import java.util.Locale;
import java.util.Map;
import java.util.TreeMap;

/** Prints a whole document for {@code convert} and {@code export}. */
public final class DocumentOutput {
  private DocumentOutput() {}

  /** Under {@code --json}, a document in another format is wrapped in an object. */
  public static int print(Subcommand command, Format format, String text) {
    if (command.json && format != Format.JSON) {
      String name = format.name().toLowerCase(Locale.ROOT);
      command.terminal.say(ViewJson.line(new TreeMap<>(Map.of("format", name, "text", text))));
    } else {
      command.terminal.out().print(text.endsWith("\n") ? text : text + "\n");
    }
    return Exit.DONE;
  }
}
