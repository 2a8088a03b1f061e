package dev.steer.apps.health;

import dev.steer.apps.fleet.Instance;
import dev.steer.apps.fleet.Wiring;
import dev.steer.policy.model.PortRef;
import dev.steer.policy.table.Step;
import java.util.List;
import java.util.Map;
import java.util.OptionalLong;
import java.util.TreeMap;

/** The MACs of routed boxes' ports: as registered, or as found on the wire. */
final class RoutedBoxMacs {
  private final NeighbourResolver neighbours;

  RoutedBoxMacs(NeighbourResolver neighbours) {
    this.neighbours = neighbours;
  }

  /** Looks for those that are not registered. A registered {@code mac} is that of {@code in}. */
  void watch(InstancePlacement placement) {
    Map<String, NeighbourResolver.Wanted> wanted = new TreeMap<>();
    placement
        .found()
        .forEach(
            (instance, ports) -> {
              for (Step.Side side : Step.Side.values()) {
                if (instance.wiring().routed() && registered(instance, side).isEmpty()) {
                  String key = key(instance, side);
                  wanted.putIfAbsent(
                      key,
                      new NeighbourResolver.Wanted(
                          key,
                          ports.get(side.ordinal()),
                          instance.wiring().ip(),
                          placement.sharesPort(instance)));
                }
              }
            });
    neighbours.watch(List.copyOf(wanted.values()));
  }

  OptionalLong mac(Instance instance, Step.Side side) {
    if (!instance.wiring().routed()) {
      return OptionalLong.empty();
    }
    OptionalLong registered = registered(instance, side);
    return registered.isPresent() ? registered : neighbours.mac(key(instance, side));
  }

  private static OptionalLong registered(Instance instance, Step.Side side) {
    String mac = instance.wiring().mac();
    return mac != null && port(instance, side).equals(instance.in())
        ? OptionalLong.of(Wiring.parseMac(mac))
        : OptionalLong.empty();
  }

  private static String key(Instance instance, Step.Side side) {
    return instance.cabling() + (port(instance, side).equals(instance.in()) ? "\nin" : "\nout");
  }

  private static PortRef port(Instance instance, Step.Side side) {
    return side == Step.Side.IN ? instance.in() : instance.out();
  }
}
