package dev.steer.apps.cli.command;

import dev.steer.apps.cli.terminal.CommonText;
import dev.steer.policy.model.Finding;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;

/** Ends a command with a message and an exit status. */
public final class CommandFailure extends RuntimeException {
  private final int status;
  private final List<Finding> findings;
  private final Object json;

  /** A failure for which {@code --json} prints {@code json}, such as the daemon's own answer. */
  public CommandFailure(int status, String message, List<Finding> findings, Object json) {
    super(message, null, false, false);
    this.status = status;
    this.findings = findings;
    this.json = json;
  }

  public CommandFailure(int status, String message) {
    this(status, message, List.of(), Map.of("detail", message));
  }

  /** A file has errors. The JSON has the keys that the API's problem documents use. */
  public static CommandFailure inFile(
      int status, String file, long errors, List<Finding> findings) {
    String detail = file + " has " + CommonText.count(errors, "error", "errors");
    return new CommandFailure(
        status, detail, findings, new TreeMap<>(Map.of("detail", detail, "findings", findings)));
  }

  public int status() {
    return status;
  }

  List<Finding> findings() {
    return findings;
  }

  Object json() {
    return json;
  }
}
