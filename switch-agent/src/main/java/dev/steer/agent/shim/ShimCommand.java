package dev.steer.agent.shim;

import dev.steer.agent.console.AgentFailure;
import dev.steer.agent.console.Console;
import dev.steer.agent.flowtags.Cable;
import dev.steer.agent.flowtags.FlowTags;
import java.io.IOException;
import java.util.concurrent.Callable;
import java.util.concurrent.CompletableFuture;
import java.util.function.Consumer;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

/** {@code steer-agent shim}. */
@Command(
    name = "shim",
    description =
        "Handles FlowTags for a box that cannot be changed. It sits on both sides of the box, and needs root.",
    sortOptions = false,
    footerHeading = "%nExample:%n",
    footer = {
      "  steer-agent shim fw1 --in eth1 --box-in veth1 --box-out veth2 --out eth2",
      "%nThe API's token, if it has one, is read from STEER_TOKEN."
    })
public final class ShimCommand implements Callable<Integer> {
  @Parameters(paramLabel = "NAME", description = "The middlebox's name.")
  String name;

  @Option(
      names = "--in",
      required = true,
      paramLabel = "INTERFACE",
      description = "The one cabled to the middlebox's 'in' port of the switch.")
  String in = "";

  @Option(
      names = "--box-in",
      required = true,
      paramLabel = "INTERFACE",
      description = "The one by which requests enter the box.")
  String boxIn = "";

  @Option(
      names = "--box-out",
      required = true,
      paramLabel = "INTERFACE",
      description = "The one by which they leave it.")
  String boxOut = "";

  @Option(
      names = "--out",
      required = true,
      paramLabel = "INTERFACE",
      description = "The one cabled to its 'out' port of the switch.")
  String out = "";

  @Option(
      names = "--api",
      paramLabel = "URL",
      description = "The daemon. Default: STEER_API, or http://127.0.0.1:8080")
  @Nullable String api;

  @Option(names = "--json", description = "Log one JSON object a line.")
  boolean json;

  @Override
  public Integer call() {
    if (Stream.of(in, boxIn, boxOut, out).distinct().count() < 4) {
      throw AgentFailure.usage(
          "--in, --box-in, --box-out and --out must be four different interfaces");
    }
    Console console = new Console(json);
    Consumer<String> complaints = message -> console.event("dropped", message);
    try {
      Shim shim =
          new Shim(
              api == null
                  ? FlowTags.connect(name)
                  : new FlowTags(name, api, System.getenv().getOrDefault("STEER_TOKEN", "")));
      Cable front = new Cable(in);
      Cable entrance = new Cable(boxIn);
      Cable exit = new Cable(boxOut);
      Cable back = new Cable(out);
      CompletableFuture<Object> ended =
          CompletableFuture.anyOf(
              front.forward(entrance, shim::requestEnters, complaints),
              exit.forward(back, shim::requestLeaves, complaints),
              back.forward(exit, shim::replyEnters, complaints),
              entrance.forward(front, shim::replyLeaves, complaints));
      console.event("ready", "the shim of " + name + " is forwarding");
      ended.join();
      return 0;
    } catch (IOException | IllegalArgumentException e) {
      throw AgentFailure.usage(String.valueOf(e.getMessage()));
    }
  }
}
