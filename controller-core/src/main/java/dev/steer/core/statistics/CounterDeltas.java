package dev.steer.core.statistics;

import java.time.Duration;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;

/**
 * Turns one switch's counters, which start again whenever a flow or port is made anew, into the
 * growth between readings.
 */
public final class CounterDeltas {
  /** Allows for two clocks that tick coarsely, and not quite alike. */
  private static final Duration SLACK = Duration.ofMillis(250);

  private Map<Long, FlowCount> flows = Map.of();
  private final Map<Integer, Count> ports = new HashMap<>();
  private long answeredAt;

  /**
   * By cookie, what the flows have matched since the last reading.
   *
   * @param asked when this reading was requested, and {@code answered} when it came, in nanoseconds
   */
  public Map<Long, Count> flows(List<FlowCount> reading, long asked, long answered) {
    Duration between = Duration.ofNanos(asked - answeredAt);
    Duration aged = between.minus(between.dividedBy(100)).minus(SLACK);
    Map<Long, FlowCount> latest = new HashMap<>();
    Map<Long, Count> growth = new HashMap<>();
    for (FlowCount now : reading) {
      if (now.count().packets() > 0) {
        FlowCount before = flows.get(now.identity());
        Count from =
            before != null && now.age().compareTo(before.age().plus(aged)) >= 0
                ? before.count()
                : Count.ZERO;
        growth.merge(now.cookie(), since(from, now.count()), Count::plus);
        latest.put(now.identity(), now);
      }
    }
    flows = latest;
    answeredAt = answered;
    return growth;
  }

  /** What a port has sent since the last reading. A device's counters may outlive the switch's. */
  public Count sent(PortCount now) {
    Count before = ports.put(now.port(), now.sent());
    return since(Objects.requireNonNullElse(before, Count.ZERO), now.sent());
  }

  private static Count since(Count before, Count now) {
    Count growth = now.minus(before);
    return growth.packets() < 0 || growth.bytes() < 0 ? now : growth;
  }
}
