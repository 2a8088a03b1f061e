package dev.steer.apps.cli;

import org.jspecify.annotations.Nullable;
import picocli.CommandLine.ArgGroup;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(
    name = "reaction",
    description = "List the reactions to alerts that are in force, or lift them.",
    footer = {"  steer reaction list", "  steer reaction lift 3"},
    subcommands = {ReactionCommands.Listing.class, ReactionCommands.Lift.class})
final class ReactionCommands {
  @Command(
      name = "list",
      description = "List the reactions in force.",
      footer = "  steer reaction list")
  static final class Listing extends RemoteCommand {
    Listing(Terminal terminal) {
      super(terminal);
    }

    @Override
    int run() {
      Node reactions = client().get("reactions");
      return report(reactions, () -> print(reactions));
    }

    private void print(Node reactions) {
      if (reactions.items().isEmpty()) {
        terminal.say("No reaction is in force.");
        return;
      }
      TextTable table =
          new TextTable("ID", "REACTION", "TRAFFIC", "EFFECT", "STATE", "UNTIL", "SID", "ALERT");
      for (Node each : reactions.items()) {
        table.add(
            each.text("id"),
            each.text("reaction"),
            each.text("traffic"),
            each.text("effect"),
            each.text("state"),
            each.has("until") ? CommonText.time(each.text("until")) : "lifted",
            each.text("sid"),
            each.text("message"));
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
    int run() {
      String path = which.all ? "reactions" : "reactions/" + which.id;
      Node lifted = client().send("DELETE", path, ApiClient.Body.NONE);
      int count = lifted.items().size();
      return report(
          lifted,
          () -> terminal.say("Lifted " + CommonText.count(count, "reaction", "reactions") + "."));
    }
  }
}
