package dev.steer.agent.console;

/** Ends a command with a message for the user and an exit status. */
public final class AgentFailure extends RuntimeException {
  private final int status;

  private AgentFailure(int status, String message) {
    super(message, null, false, false);
    this.status = status;
  }

  public static AgentFailure refused(String message) {
    return new AgentFailure(1, message);
  }

  public static AgentFailure usage(String message) {
    return new AgentFailure(2, message);
  }

  public static AgentFailure unreachable(String message) {
    return new AgentFailure(3, message);
  }

  public int status() {
    return status;
  }
}
