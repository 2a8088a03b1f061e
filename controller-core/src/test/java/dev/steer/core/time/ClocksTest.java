package dev.steer.core.time;

import static org.assertj.core.api.Assertions.assertThat;

import java.time.Duration;
import java.time.Instant;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class ClocksTest {
  private static final Instant START = Instant.parse("2030-01-01T00:00:00Z");

  private Instant wall = START;
  private long nanos = -5;
  private final Clocks clocks = new Clocks(() -> wall, () -> nanos);

  @ParameterizedTest
  @ValueSource(ints = {-3600, 3600})
  void aStepChangesTheOffsetAndNotTheMonotonicTime(int step) {
    nanos += 2_000_000_000L;
    wall = START.plusSeconds(2 + step);
    assertThat(clocks.now()).isEqualTo(START.plusSeconds(2));
    assertThat(clocks.offset()).isEqualTo(Duration.ofSeconds(step));
  }

  @Test
  void jitterIsNoStep() {
    wall = START.plusMillis(3);
    assertThat(clocks.offset()).isZero();
  }

  @Test
  void aRestoredDeadlineIsNoFurtherOffThanItsTimerIsLong() {
    Duration length = Duration.ofMinutes(10);
    Instant soon = Clocks.monotonic().plusSeconds(60);
    assertThat(Clocks.restore(Clocks.toWall(soon), length)).isEqualTo(soon);
    assertThat(Clocks.restore(Clocks.wall().plusSeconds(3600), length))
        .isBetween(soon, Clocks.monotonic().plus(length));
  }
}
