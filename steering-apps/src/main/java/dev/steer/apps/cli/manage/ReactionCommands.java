package dev.steer.apps.cli.manage;

import dev.steer.apps.cli.client.ApiClient;
import dev.steer.apps.cli.client.ApiReply;
import dev.steer.apps.cli.client.RemoteCommand;
import dev.steer.apps.cli.terminal.CommonText;
import dev.steer.apps.cli.terminal.Terminal;
import dev.steer.apps.cli.terminal.TextTable;
import dev.steer.apps.control.AlertControl;
import java.util.List;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.ArgGroup;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

/** {@code steer reaction}. */
@Command(
    name = "reaction",
    description = "List the reactions to alerts that are in force, or lift them.",
    footer = {"  steer reaction list", "  steer reaction lift 3"},
    subcommands = {ReactionCommands.Listing.class, ReactionCommands.Lift.class})
public final class ReactionCommands {
  @Command(
      name = "list",
      description = "List the reactions in force.",
      footer = "  steer reaction list")
  static final class Listing extends RemoteCommand {
    Listing(Terminal terminal) {
      super(terminal);
    }

    @Override
    protected int run() {
      ApiReply reactions = client().get("reactions");
      return report(reactions.json(), () -> print(reactions.asList(AlertControl.View.class)));
    }

    private void print(List<AlertControl.View> reactions) {
      if (reactions.isEmpty()) {
        terminal.say("No reaction is in force.");
        return;
      }
      TextTable table =
          new TextTable("ID", "REACTION", "TRAFFIC", "EFFECT", "STATE", "UNTIL", "SID", "ALERT");
      for (AlertControl.View each : reactions) {
        table.add(
            String.valueOf(each.id()),
            each.reaction(),
            each.traffic(),
            each.effect(),
            CommonText.word(each.state()),
            each.until() != null ? CommonText.time(each.until()) : "lifted",
            String.valueOf(each.sid()),
            each.message());
      }
      table.print(terminal);
    }
  }

  @Command(
      name = "lift",
      description = "Put a reaction's traffic back under its policy.",
      footer = {"  steer reaction lift 3", "  steer reaction lift --all"})
  static final class Lift extends RemoteCommand {
    @ArgGroup(multiplicity = "1")
    private Which which = new Which();

    static final class Which {
      @Parameters(paramLabel = "ID", description = "As 'steer reaction list' shows it.")
      @Nullable Long id;

      @Option(names = "--all", description = "Lift every reaction.")
      boolean all;
    }

    Lift(Terminal terminal) {
      super(terminal);
    }

    @Override
    protected int run() {
      String path = which.all ? "reactions" : "reactions/" + which.id;
      ApiReply lifted = client().send("DELETE", path, ApiClient.Body.NONE);
      int count = lifted.json().size();
      return report(
          lifted.json(),
          () -> terminal.say("Lifted " + CommonText.count(count, "reaction", "reactions") + "."));
    }
  }
}
