package dev.steer.apps.cli;

import java.util.Map;

/** Ends a command with a message and an exit status. */
final class CommandFailure extends RuntimeException {
  private final int status;
  private final Node problem;

  /** A failure described like one of the API's: a {@code detail}, and perhaps {@code findings}. */
  CommandFailure(int status, Node problem) {
    super(problem.text("detail"), null, false, false);
    this.status = status;
    this.problem = problem;
  }

  CommandFailure(int status, String message) {
    this(status, new Node(Map.of("detail", message)));
  }

  int status() {
    return status;
  }

  Node problem() {
    return problem;
  }
}
