package dev.steer.policy.balance;

import java.util.LinkedHashMap;
import java.util.Map;
import java.util.function.ToDoubleFunction;

/**
 * Two readings of rates that are sampled about once a second: one that reacts quickly and one that
 * is smoothed.
 */
public final class RateEstimate<K> {
  private static final double NEWEST_SHARE = 0.25;

  /** In Mb/s. Less is forgotten. */
  private static final double NEGLIGIBLE = 0.001;

  private final Map<K, History> histories = new LinkedHashMap<>();

  private record History(double oldest, double older, double newest, double average) {
    static final History IDLE = new History(0, 0, 0, 0);

    History then(double mbps) {
      return new History(older, newest, mbps, average + NEWEST_SHARE * (mbps - average));
    }

    double median() {
      return Math.max(Math.min(oldest, older), Math.min(Math.max(oldest, older), newest));
    }
  }

  /** Takes a sample, in which what is missing was idle. */
  public void add(Map<K, Double> sample) {
    sample.keySet().forEach(key -> histories.putIfAbsent(key, History.IDLE));
    histories.replaceAll((key, history) -> history.then(sample.getOrDefault(key, 0.0)));
    histories.values().removeIf(history -> Math.max(history.average, history.newest) < NEGLIGIBLE);
  }

  /** The median of the last three samples, which no single one can move. */
  Map<K, Double> recent() {
    return read(History::median);
  }

  /** A moving average of about the last seven. */
  public Map<K, Double> steady() {
    return read(History::average);
  }

  /** The greater of the two: what there must be room for. */
  Map<K, Double> highest() {
    return read(history -> Math.max(history.median(), history.average));
  }

  private Map<K, Double> read(ToDoubleFunction<History> reading) {
    Map<K, Double> rates = new LinkedHashMap<>();
    histories.forEach((key, history) -> rates.put(key, reading.applyAsDouble(history)));
    rates.values().removeIf(mbps -> mbps < NEGLIGIBLE);
    return rates;
  }
}
