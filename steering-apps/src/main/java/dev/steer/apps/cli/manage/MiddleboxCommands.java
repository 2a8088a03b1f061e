package dev.steer.apps.cli.manage;

import dev.steer.apps.cli.client.ApiClient;
import dev.steer.apps.cli.client.ApiReply;
import dev.steer.apps.cli.client.RemoteCommand;
import dev.steer.apps.cli.terminal.CommonText;
import dev.steer.apps.cli.terminal.Terminal;
import dev.steer.apps.control.MiddleboxView;
import java.util.LinkedHashMap;
import java.util.Map;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

/** {@code steer middlebox}. */
@Command(
    name = "middlebox",
    description = "Register, list, drain, resume or remove middleboxes.",
    footer = {
      "  steer middlebox add fw1 --type fw --in s2:3 --out s2:4",
      "  steer middlebox drain fw1"
    },
    subcommands = {
      MiddleboxCommands.Add.class,
      MiddleboxCommands.Listing.class,
      MiddleboxCommands.Drain.class,
      MiddleboxCommands.Resume.class,
      MiddleboxCommands.Remove.class
    })
public final class MiddleboxCommands {
  private static String path(String name) {
    return "middleboxes/" + ApiClient.segment(name);
  }

  @Command(
      name = "add",
      description = "Register a middlebox, or replace the settings of the one with that name.",
      footer = {
        "  steer middlebox add fw1 --type fw --in s2:3 --out s2:4",
        "  steer middlebox add fw2 --type fw --in s3:3 --out s3:4 --standby"
      })
  static final class Add extends ChangeCommand {
    private final Map<String, Object> fields = new LinkedHashMap<>();

    @Parameters(paramLabel = "NAME", description = "A name for this instance.")
    private String name;

    @Option(names = "--type", required = true, description = "The type that policies name.")
    private @Nullable String type;

    @Option(
        names = "--in",
        required = true,
        paramLabel = "PORT",
        description = "The switch port that faces the sender, such as s2:3.")
    private @Nullable String in;

    @Option(names = "--out", paramLabel = "PORT", description = "Its other port, if it has two.")
    private @Nullable String out;

    @Option(names = "--mac", description = "Its MAC address. Refused for a transparent box.")
    private @Nullable String mac;

    @Option(names = "--ip", description = "Its address, for health checks.")
    private @Nullable String ip;

    @Option(names = "--weight", paramLabel = "N", description = "Its share of traffic. Default: 1.")
    private @Nullable Integer weight;

    @Option(names = "--standby", description = "Use it only in place of a dead instance.")
    private boolean standby;

    @Option(names = "--description", paramLabel = "TEXT", description = "A note for people.")
    private @Nullable String description;

    Add(Terminal terminal) {
      super(terminal);
    }

    @Override
    protected int run() {
      put("type", type);
      put("in", in);
      put("out", out);
      put("mac", mac);
      put("ip", ip);
      put("weight", weight);
      put("standby", standby);
      put("description", description);
      return reportApplied(
          request("PUT", path(name), ApiClient.Body.json(fields)), "Registered " + name);
    }

    private void put(String key, @Nullable Object value) {
      if (value != null) {
        fields.put(key, value);
      }
    }
  }

  @Command(
      name = "list",
      description = "List the middleboxes and their health.",
      footer = "  steer middlebox list")
  static final class Listing extends RemoteCommand {
    Listing(Terminal terminal) {
      super(terminal);
    }

    @Override
    protected int run() {
      ApiReply boxes = client().get("middleboxes");
      return report(
          boxes.json(), () -> CommonText.middleboxes(terminal, boxes.asList(MiddleboxView.class)));
    }
  }

  @Command(
      name = "drain",
      description = "Send a middlebox no new connections; those that it has stay.",
      footer = "  steer middlebox drain fw1")
  static final class Drain extends RemoteCommand {
    @Parameters(paramLabel = "NAME", description = "The middlebox.")
    private String name;

    Drain(Terminal terminal) {
      super(terminal);
    }

    @Override
    protected int run() {
      ApiReply box = client().send("POST", path(name) + "/drain", ApiClient.Body.NONE);
      return report(
          box.json(), () -> terminal.say("Draining " + name + "; it gets no new connections."));
    }
  }

  @Command(
      name = "resume",
      description = "Let a drained middlebox take new connections again.",
      footer = "  steer middlebox resume fw1")
  static final class Resume extends RemoteCommand {
    @Parameters(paramLabel = "NAME", description = "The middlebox.")
    private String name;

    Resume(Terminal terminal) {
      super(terminal);
    }

    @Override
    protected int run() {
      ApiReply box = client().send("POST", path(name) + "/resume", ApiClient.Body.NONE);
      return report(
          box.json(),
          () ->
              terminal.say(
                  "Resumed "
                      + name
                      + "; it is "
                      + CommonText.word(box.as(MiddleboxView.class).state())
                      + "."));
    }
  }

  @Command(
      name = "remove",
      description = "Remove a middlebox. Drain it first to spare its connections.",
      footer = "  steer middlebox remove fw1")
  static final class Remove extends ChangeCommand {
    @Parameters(paramLabel = "NAME", description = "The middlebox.")
    private String name;

    Remove(Terminal terminal) {
      super(terminal);
    }

    @Override
    protected int run() {
      return reportApplied(request("DELETE", path(name), ApiClient.Body.NONE), "Removed " + name);
    }
  }
}
