package dev.steer.apps.cli.terminal;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.FileDescriptor;
import java.io.FileOutputStream;
import java.io.IOException;
import java.io.PrintWriter;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;

/** Finds out which of the process's streams a person is looking at. */
public final class TtyDetection {
  private TtyDetection() {}

  /** With {@code readsInput}, a person may be typing, and is not to be interrupted. */
  public static Terminal ofProcess(boolean readsInput) {
    boolean capable = !"dumb".equals(System.getenv("TERM"));
    boolean colour =
        capable && isTerminal(1) && System.getenv().getOrDefault("NO_COLOR", "").isEmpty();
    FileOutputStream err = new FileOutputStream(FileDescriptor.err);
    Progress progress =
        capable && isTerminal(2) && !(readsInput && isTerminal(0))
            ? new Progress(err, Duration.ofSeconds(1))
            : Progress.NONE;
    return new Terminal(
        System.in,
        new PrintWriter(progress.clearing(new FileOutputStream(FileDescriptor.out)), false, UTF_8),
        new PrintWriter(progress.clearing(err), true, UTF_8),
        System.getenv(),
        colour,
        progress);
  }

  /** Java itself can tell only whether standard input and output both are. */
  private static boolean isTerminal(int descriptor) {
    try {
      String device = Files.readSymbolicLink(Path.of("/proc/self/fd/" + descriptor)).toString();
      return device.startsWith("/dev/pts/") || device.startsWith("/dev/tty");
    } catch (IOException e) {
      return descriptor < 2 && System.console() != null;
    }
  }
}
