package dev.steer.apps.cli;

import dev.steer.apps.control.ChangeOptions;
import java.util.Locale;
import java.util.Map;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** A command that makes, or plans, a new version. */
abstract class ChangeCommand extends RemoteCommand {
  @Option(
      names = "--existing",
      paramLabel = "move|keep",
      description =
          "Move live connections under the new policy at once (the default), or keep them on"
              + " their old chain for a while.")
  private ChangeOptions.Existing existing = ChangeOptions.Existing.MOVE;

  @Option(
      names = "--keep-seconds",
      paramLabel = "N",
      description = "How long to keep them. Default: " + ChangeOptions.DEFAULT_KEEP_SECONDS + ".")
  private @Nullable Integer keepSeconds;

  @Option(
      names = "--force",
      description = "Go ahead without absent switches, which are cut off until they catch up.")
  private boolean force;

  @Option(
      names = "--if-version",
      paramLabel = "VERSION",
      description = "Refuse unless this is still the current version.")
  private @Nullable Long ifVersion;

  ChangeCommand(Terminal terminal) {
    super(terminal);
  }

  /** Sends a request with this command's options. */
  final Node request(String method, String path, ApiClient.Body body) {
    String query = "?existing=" + existing.name().toLowerCase(Locale.ROOT) + "&force=" + force;
    if (keepSeconds != null) {
      if (existing != ChangeOptions.Existing.KEEP) {
        throw new CommandFailure(Exit.USAGE, "--keep-seconds needs --existing keep");
      }
      if (keepSeconds < 1 || keepSeconds > ChangeOptions.MAX_KEEP_SECONDS) {
        throw new CommandFailure(
            Exit.USAGE, "--keep-seconds must be from 1 to " + ChangeOptions.MAX_KEEP_SECONDS);
      }
      query += "&keepSeconds=" + keepSeconds;
    }
    Map<String, String> headers =
        ifVersion == null ? Map.of() : Map.of("If-Match", "\"" + ifVersion + "\"");
    terminal.progress().detail(this::phase);
    return client().send(method, path + query, headers, body);
  }

  /** Where the daemon has got to. A failure to learn that is left for the request to report. */
  private String phase() {
    try {
      Node status = client(warning -> {}).get("status");
      return status.has("rollout") ? "rolling out (" + status.text("rollout") + ")" : "checking";
    } catch (CommandFailure failure) {
      return "";
    }
  }

  /** Reports a change that was made; {@code done} says what it was. */
  final int reportApplied(Node applied, String done) {
    return report(
        applied,
        () -> {
          CommonText.findingsAside(terminal, source(), applied.items("findings"));
          if (!applied.items("changes").isEmpty()) {
            CommonText.changes(terminal, applied.items("changes"));
          }
          terminal.say(
              (applied.flag("changed") ? done + "; now at" : "Nothing to change; still at")
                  + " version "
                  + applied.text("version")
                  + ".");
        });
  }
}
