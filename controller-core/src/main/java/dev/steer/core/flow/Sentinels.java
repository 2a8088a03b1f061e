package dev.steer.core.flow;

import java.util.List;
import java.util.stream.IntStream;

/**
 * Flows that no frame reaches. In a switch that holds them, the controller can tell when the
 * datapath's cache has caught up, by letting some expire.
 */
public final class Sentinels {
  public static final long COOKIE = 0x7dL << 56;

  /**
   * They differ in their priorities alone, which are their places here. A wait uses three, and each
   * must then rest for a second, so these serve some twenty waits a second.
   */
  public static final FlowPartition FLOWS =
      new FlowPartition(
          IntStream.range(0, 64)
              .mapToObj(place -> new Flow(Flow.LAST_TABLE, place, Match.ANY, List.of(), COOKIE))
              .toList());

  private Sentinels() {}
}
