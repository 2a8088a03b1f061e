package dev.steer.core.time;

import java.time.Duration;
import java.time.Instant;
import java.util.function.LongSupplier;
import java.util.function.Supplier;

/**
 * The only reader of the wall clock, which an operator or NTP may step at any moment.
 *
 * <p>Timers and deadlines use {@link #monotonic}. It starts at the wall clock's time and then
 * ignores steps, so its instants mean something only within this process: convert them with {@link
 * #toWall} to show or store them, and with {@link #restore} to load them.
 */
public final class Clocks {
  /** Smaller differences are ignored, so that a converted instant stays the same. */
  private static final Duration LEAST_STEP = Duration.ofMillis(500);

  private static final Clocks SYSTEM = new Clocks(Instant::now, System::nanoTime);

  private final Supplier<Instant> wallClock;
  private final LongSupplier nanos;
  private final Instant start;
  private final long startNanos;
  private Duration offset = Duration.ZERO;

  Clocks(Supplier<Instant> wallClock, LongSupplier nanos) {
    this.wallClock = wallClock;
    this.nanos = nanos;
    start = wallClock.get();
    startNanos = nanos.getAsLong();
  }

  /** The time for every timer and deadline. */
  public static Instant monotonic() {
    return SYSTEM.now();
  }

  /** The time of day, to show or to store. Nothing may wait for it. */
  public static Instant wall() {
    return SYSTEM.wallClock.get();
  }

  /** The sum of the wall clock's steps. When it changes, stored deadlines are out of date. */
  public static Duration stepped() {
    return SYSTEM.offset();
  }

  /** What the wall clock, as it is set now, reads at a monotonic instant. */
  public static Instant toWall(Instant monotonic) {
    return monotonic.plus(stepped());
  }

  /** The inverse of {@link #toWall}. A stored deadline needs {@link #restore} instead. */
  public static Instant fromWall(Instant wall) {
    return wall.minus(stepped());
  }

  /**
   * A stored deadline as a monotonic instant.
   *
   * @param longest the timer's whole length, which bounds the wait if the clock was set back since
   */
  public static Instant restore(Instant wall, Duration longest) {
    Instant deadline = fromWall(wall);
    Instant latest = monotonic().plus(longest);
    return deadline.isAfter(latest) ? latest : deadline;
  }

  Instant now() {
    return start.plusNanos(nanos.getAsLong() - startNanos);
  }

  synchronized Duration offset() {
    Instant before = now();
    Instant wall = wallClock.get();
    Instant after = now();
    Instant expected = wall.minus(offset);
    if (expected.isBefore(before.minus(LEAST_STEP)) || expected.isAfter(after.plus(LEAST_STEP))) {
      offset = Duration.between(after, wall);
    }
    return offset;
  }
}
