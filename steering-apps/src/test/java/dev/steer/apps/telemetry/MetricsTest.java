package dev.steer.apps.telemetry;

import static org.assertj.core.api.Assertions.assertThat;

import dev.steer.apps.control.CountersView;
import dev.steer.apps.http.FakeControl;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

class MetricsTest {
  private static final String SERIES = "steer_policy_packets_total{";

  private final Metrics metrics = new Metrics(new EventCounts());

  /** A scrape in which the policies with these numbers have had traffic. */
  private List<String> scrape(IntStream numbers) {
    CountersView.Total none = new CountersView.Total(0, 0, 0);
    CountersView counters =
        new CountersView(
            Instant.EPOCH,
            numbers.mapToObj(n -> new CountersView.Policy("p" + n, 1, 60, 0)).toList(),
            none,
            none,
            List.of(),
            List.of(),
            List.of(),
            List.of(),
            List.of());
    Metrics.State state =
        new Metrics.State(new FakeControl().status().join(), List.of(), Map.of(), Map.of());
    return metrics.scrape(state, counters).lines().toList();
  }

  private static List<String> policies(List<String> lines) {
    return lines.stream().filter(line -> line.startsWith(SERIES)).toList();
  }

  @Test
  void tenThousandPoliciesMakeABoundedAndSteadySetOfSeries() {
    List<String> first = scrape(IntStream.range(0, 10_000));
    assertThat(policies(first)).hasSize(Metrics.MOST_SERIES);
    assertThat(first).contains("steer_series_omitted{family=\"policy\"} 9500.0");
    assertThat(policies(scrape(IntStream.range(0, 10_000).map(n -> 9_999 - n))))
        .isEqualTo(policies(first));
  }

  @Test
  void aPolicyThatHasGoneGivesUpItsPlace() {
    scrape(IntStream.range(0, 10_000));
    assertThat(policies(scrape(IntStream.of(9_999))))
        .containsExactly(SERIES + "policy=\"p9999\"} 1.0");
  }
}
