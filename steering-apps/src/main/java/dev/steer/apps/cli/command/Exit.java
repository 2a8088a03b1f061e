package dev.steer.apps.cli.command;

/** The exit statuses that scripts rely on. */
public final class Exit {
  public static final int DONE = 0;

  /** Refused, or errors were found. */
  public static final int REFUSED = 1;

  /** Bad usage or unreadable input. */
  public static final int USAGE = 2;

  public static final int NO_DAEMON = 3;

  private Exit() {}
}
