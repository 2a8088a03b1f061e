package dev.steer.apps.cli.manage;

import dev.steer.apps.cli.client.ApiClient;
import dev.steer.apps.cli.client.ApiReply;
import dev.steer.apps.cli.client.RemoteCommand;
import dev.steer.apps.cli.command.CommandFailure;
import dev.steer.apps.cli.command.Exit;
import dev.steer.apps.cli.command.PolicyFile;
import dev.steer.apps.cli.terminal.CommonText;
import dev.steer.apps.cli.terminal.Terminal;
import dev.steer.apps.control.ChangeOptions;
import dev.steer.apps.control.Control;
import dev.steer.apps.control.Status;
import dev.steer.policy.format.DocumentReader;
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

  /** The file's bytes as they are, so that the daemon's findings point to the right lines. */
  final ApiClient.Body upload(PolicyFile file) {
    byte[] bytes = file.bytes(terminal);
    if (bytes.length > DocumentReader.MAX_BYTES) {
      throw new CommandFailure(
          Exit.REFUSED,
          file.name()
              + " is larger than the limit of "
              + (DocumentReader.MAX_BYTES >> 20)
              + " MiB");
    }
    return new ApiClient.Body(file.mediaType(), bytes);
  }

  /** Sends a request with this command's options. */
  final ApiReply request(String method, String path, ApiClient.Body body) {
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
      Status status = client(warning -> {}).get("status").as(Status.class);
      return status.rollout() != null ? "rolling out (" + status.rollout() + ")" : "checking";
    } catch (CommandFailure failure) {
      return "";
    }
  }

  /** Reports a change that was made; {@code done} says what it was. */
  final int reportApplied(ApiReply reply, String done) {
    return report(
        reply.json(),
        () -> {
          Control.Applied applied = reply.as(Control.Applied.class);
          CommonText.findingsAside(terminal, source(), applied.findings());
          if (!applied.changes().isEmpty()) {
            CommonText.changes(terminal, applied.changes());
          }
          terminal.say(
              (applied.changed() ? done + "; now at" : "Nothing to change; still at")
                  + " version "
                  + applied.version()
                  + ".");
        });
  }
}
