package dev.steer.agent.check;

import java.io.IOException;
import java.io.InterruptedIOException;
import java.time.Duration;

/** What one check found. The cause is a short, printable line even when it quotes the box. */
public record CheckResult(boolean up, String cause) {
  public static final CheckResult UP = new CheckResult(true, "");
  private static final int LONGEST_CAUSE = 300;

  public CheckResult {
    cause = cause.replaceAll("[\\p{Cc}\\p{Cf}\\p{Zl}\\p{Zp}]", "?");
    if (cause.length() > LONGEST_CAUSE) {
      cause = cause.substring(0, LONGEST_CAUSE - 3) + "...";
    }
  }

  public static CheckResult down(String cause) {
    return new CheckResult(false, cause);
  }

  static CheckResult silent(Duration timeout) {
    return down("no answer within " + timeout.toMillis() + " ms");
  }

  static CheckResult failed(IOException failure, Duration timeout) {
    if (failure instanceof InterruptedIOException) {
      return silent(timeout);
    }
    String message = failure.getMessage();
    return down(message == null ? failure.getClass().getSimpleName() : message);
  }
}
