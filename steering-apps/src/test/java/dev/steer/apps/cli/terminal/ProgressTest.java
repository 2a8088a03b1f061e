package dev.steer.apps.cli.terminal;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import java.io.ByteArrayOutputStream;
import java.io.PrintStream;
import java.time.Duration;
import java.util.concurrent.locks.LockSupport;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;

@Timeout(60)
class ProgressTest {
  private static final String ERASE = "\r\033[K";

  private final ByteArrayOutputStream screen = new ByteArrayOutputStream();

  @Test
  void longWorkShowsALineThatGivesWayToOutput() {
    Progress progress = new Progress(screen, Duration.ZERO);
    progress.detail(() -> "fence\033");
    PrintStream out = new PrintStream(progress.clearing(screen), true, UTF_8);
    progress.during(
        "steer apply",
        () -> {
          while (screen.size() == 0) {
            LockSupport.parkNanos(1_000_000);
          }
          out.print("done\n");
          return 0;
        });
    assertThat(screen.toString(UTF_8))
        .containsPattern("steer apply, \\d+ s: fence\\\\u001b")
        .contains(ERASE + "done\n");
  }

  @Test
  void quickWorkShowsNothing() {
    assertThat(new Progress(screen, Duration.ofHours(1)).during("steer check", () -> 7))
        .isEqualTo(7);
    assertThat(screen.size()).isZero();
  }
}
