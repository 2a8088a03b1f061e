package dev.steer.apps.cli.terminal;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.steer.policy.model.Names;
import java.io.FilterOutputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.io.PrintStream;
import java.time.Duration;
import java.util.concurrent.TimeUnit;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** A line on the screen that shows a silent command to be at work, and gives way to its output. */
public final class Progress {
  /** For when standard error is not a terminal. */
  public static final Progress NONE = new Progress(null, Duration.ZERO);

  private static final String ERASE = "\r\033[K";
  private static final String SPINNER = "|/-\\";
  private static final long FRAME_MS = 250;

  private final @Nullable PrintStream screen;
  private final Duration patience;
  private volatile Supplier<String> detail = () -> "";
  private long quietSince = System.nanoTime();
  private boolean shown;
  private boolean running;

  /** The line appears once the command has printed nothing for as long as {@code patience}. */
  Progress(@Nullable OutputStream screen, Duration patience) {
    this.screen = screen == null ? null : new PrintStream(screen, true, UTF_8);
    this.patience = patience;
  }

  /** Does the work, showing a name, the time so far and any detail. */
  public int during(String name, Supplier<Integer> work) {
    if (screen == null) {
      return work.get();
    }
    running(true);
    Thread painter = new Thread(() -> paint(name), "progress");
    painter.setDaemon(true);
    painter.start();
    try {
      return work.get();
    } finally {
      running(false);
    }
  }

  /** Says more from now on. The supplier is asked on another thread, and may block. */
  public void detail(Supplier<String> supplier) {
    detail = supplier;
  }

  /** The stream, made to take the line away before anything is written. */
  OutputStream clearing(OutputStream stream) {
    return new FilterOutputStream(stream) {
      @Override
      public void write(byte[] bytes, int from, int length) throws IOException {
        synchronized (Progress.this) {
          erase();
          out.write(bytes, from, length);
        }
      }
    };
  }

  private void paint(String name) {
    long started = System.nanoTime();
    try {
      for (int frame = 0; awaitFrame(); frame++) {
        String more = detail.get();
        long seconds = TimeUnit.NANOSECONDS.toSeconds(System.nanoTime() - started);
        show(
            SPINNER.charAt(frame % SPINNER.length())
                + " "
                + name
                + ", "
                + seconds
                + " s"
                + (more.isEmpty() ? "" : ": " + Names.escape(more)));
      }
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
    }
  }

  private synchronized boolean awaitFrame() throws InterruptedException {
    do {
      wait(FRAME_MS);
    } while (running && !overdue());
    return running;
  }

  private boolean overdue() {
    return System.nanoTime() - quietSince >= patience.toNanos();
  }

  private synchronized void show(String line) {
    if (screen != null && running && overdue()) {
      screen.print(ERASE + line);
      screen.flush();
      shown = true;
    }
  }

  private synchronized void running(boolean now) {
    running = now;
    erase();
  }

  private synchronized void erase() {
    quietSince = System.nanoTime();
    if (screen != null && shown) {
      screen.print(ERASE);
      screen.flush();
      shown = false;
    }
  }
}
