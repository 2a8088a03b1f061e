package dev.steer.agent.check;

import java.time.Duration;

/** One way of asking a box whether it is well. Safe to run from several threads at once. */
public interface Check {
  /** Asks once, blocking for about {@code timeout} at most. A failure is an outcome. */
  CheckResult run(Duration timeout);
}
