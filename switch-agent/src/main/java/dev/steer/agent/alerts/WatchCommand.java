package dev.steer.agent.alerts;

import dev.steer.agent.box.DaemonClient;
import dev.steer.agent.console.AgentFailure;
import dev.steer.agent.console.Console;
import java.io.IOException;
import java.nio.file.AccessDeniedException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.concurrent.Callable;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

/** {@code steer-agent watch}. */
@Command(
    name = "watch",
    description = "Follows an intrusion detector's log, and posts its alerts to the daemon.",
    sortOptions = false,
    abbreviateSynopsis = true,
    footer = {
      "%n  steer-agent watch /var/log/suricata/eve.json",
      "  steer-agent watch /var/log/snort/alert_json.txt",
      "  steer-agent watch /var/log/syslog",
      "%nThe API's token, if it has one, is read from STEER_TOKEN."
    })
public final class WatchCommand implements Callable<Integer> {
  private static final long POLL_MS = 5;
  private static final int EXCERPT = 80;

  /** Reading these first loads the parsers, which the first real alert would otherwise wait for. */
  private static final String[] SAMPLES = {
    "{\"event_type\": \"alert\", \"src_ip\": \"192.0.2.1\", \"alert\": {\"signature\": \"\"}}",
    "[**] [1:1:1] sample [**] [Priority: 1] {TCP} 192.0.2.1:1 -> 192.0.2.2:2"
  };

  @Parameters(
      paramLabel = "FILE",
      description = "Suricata's eve.json, Snort 3's alert_json, a fast log, or a system log.")
  Path file = Path.of("");

  @Option(names = "--from-start", description = "Also post the alerts that are in it already.")
  boolean fromStart;

  @Option(
      names = "--api",
      paramLabel = "URL",
      description = "The daemon. Default: STEER_API, or http://127.0.0.1:8080")
  @Nullable String api;

  @Option(names = "--json", description = "Log one JSON object a line.")
  boolean json;

  /** Runs until the process is signalled. */
  @Override
  public Integer call() throws InterruptedException {
    Console console = new Console(json);
    RateLimitedLog warnings = new RateLimitedLog(console);
    AlertQueue queue = new AlertQueue(DaemonClient.at(api), console);
    Path folder = file.toAbsolutePath().getParent();
    if (folder != null && Files.notExists(folder)) {
      throw AgentFailure.usage("cannot read " + file + ": there is no folder " + folder);
    }
    try (LogFollower log = new LogFollower(file, fromStart, note -> console.event("log", note))) {
      for (String sample : SAMPLES) {
        LogLines.read(sample);
      }
      console.event("watching", "watching " + file);
      while (true) {
        boolean more = poll(log, queue, warnings);
        queue.flush();
        if (!more) {
          Thread.sleep(POLL_MS);
        }
      }
    } catch (IOException e) {
      throw AgentFailure.usage(unreadable(e));
    }
  }

  /** A new file may be unreadable until the rotation has given it its owner, so this goes on. */
  private boolean poll(LogFollower log, AlertQueue queue, RateLimitedLog warnings) {
    try {
      return log.poll(line -> take(line, queue, warnings));
    } catch (IOException e) {
      warnings.warn("unreadable", unreadable(e));
      return false;
    }
  }

  private void take(String line, AlertQueue queue, RateLimitedLog warnings) {
    try {
      LogLines.read(line).ifPresent(queue::add);
    } catch (IllegalArgumentException e) {
      String excerpt = line.length() > EXCERPT ? line.substring(0, EXCERPT) + "..." : line.strip();
      warnings.warn(
          "skipped", "skipped a line of " + file + ", since " + e.getMessage() + ": " + excerpt);
    }
  }

  private String unreadable(IOException e) {
    return "cannot read "
        + file
        + ": "
        + (e instanceof AccessDeniedException ? "permission denied" : e.getMessage());
  }
}
