package dev.steer.apps.balance;

import dev.steer.apps.fleet.Instance;
import dev.steer.apps.pipeline.counters.DemandCounterFlows;
import dev.steer.apps.pipeline.input.Snapshot;
import dev.steer.core.network.Endpoint;
import dev.steer.core.statistics.FlowCount;
import dev.steer.core.statistics.PortCount;
import dev.steer.policy.balance.ChainSegment;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.function.Function;
import java.util.stream.Collectors;

/** Turns the switches' counters into rates, in Mb/s. */
final class RateSampler {
  private Map<Long, Reading> previous = Map.of();

  /** One switch's counters, with the time at which they arrived. */
  record Reading(long nanos, List<FlowCount> flows, List<PortCount> ports) {}

  /** The demands, and what each port sends. */
  record Rates(Map<ChainSegment, Double> demands, Map<Endpoint, Double> sent) {}

  /** The rates since the readings before. A counter that has begun afresh is left out once. */
  Rates rates(Snapshot snapshot, Map<Long, Reading> readings) {
    Rates rates = new Rates(new LinkedHashMap<>(), new HashMap<>());
    Map<Integer, String> pools = new HashMap<>();
    snapshot
        .pools()
        .forEach(it -> pools.put(snapshot.deployment().numbers().of(it), Instance.key(it)));
    Map<Integer, Long> switches = DemandCounterFlows.switches(snapshot);
    readings.forEach(
        (dpid, now) -> {
          Reading before = previous.get(dpid);
          if (before != null) {
            Map<Long, Double> flows = rates(before, now, RateSampler::flowBytes);
            new TreeMap<>(flows)
                .forEach(
                    (cookie, mbps) ->
                        count(
                            dpid,
                            DemandCounterFlows.Counter.of(cookie),
                            mbps,
                            pools,
                            switches,
                            rates.demands));
            rates(before, now, RateSampler::portBytes)
                .forEach((port, mbps) -> rates.sent.put(new Endpoint(dpid, port), mbps));
          }
        });
    rates.demands.values().removeIf(mbps -> mbps <= 0);
    previous = readings;
    return rates;
  }

  private static <K> Map<K, Double> rates(
      Reading before, Reading now, Function<Reading, Map<K, Long>> bytes) {
    Map<K, Long> earlier = bytes.apply(before);
    double micros = (now.nanos - before.nanos) / 1e3;
    Map<K, Double> rates = new HashMap<>();
    bytes
        .apply(now)
        .forEach(
            (key, total) -> {
              long more = total - earlier.getOrDefault(key, total);
              if (more > 0) {
                rates.put(key, more * Byte.SIZE / micros);
              }
            });
    return rates;
  }

  private static Map<Long, Long> flowBytes(Reading reading) {
    return reading.flows.stream()
        .collect(Collectors.toMap(FlowCount::cookie, flow -> flow.count().bytes(), Long::sum));
  }

  private static Map<Integer, Long> portBytes(Reading reading) {
    return reading.ports.stream()
        .collect(Collectors.toMap(PortCount::port, port -> port.sent().bytes(), Long::sum));
  }

  /** Deliveries on the switch itself are what remains of all deliveries after the others. */
  private static void count(
      long dpid,
      DemandCounterFlows.Counter counter,
      double mbps,
      Map<Integer, String> pools,
      Map<Integer, Long> switches,
      Map<ChainSegment, Double> demands) {
    ChainSegment.End here = new ChainSegment.Hosts(dpid);
    String source = pools.get(counter.fromPool());
    ChainSegment.End from =
        source == null ? here : new ChainSegment.Stop(source, counter.fromSide());
    String pool = pools.get(counter.toPool());
    Long there = switches.get(counter.toSwitch());
    if (pool != null) {
      demands.merge(
          new ChainSegment(from, new ChainSegment.Stop(pool, counter.toSide())), mbps, Double::sum);
    } else if (there != null) {
      demands.merge(new ChainSegment(from, new ChainSegment.Hosts(there)), mbps, Double::sum);
      demands.merge(new ChainSegment(from, here), -mbps, Double::sum);
    } else if (counter.toPool() == 0 && counter.toSwitch() == 0) {
      demands.merge(new ChainSegment(from, here), mbps, Double::sum);
    }
  }
}
