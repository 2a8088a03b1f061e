package dev.steer.policy.table;

import dev.steer.policy.model.PortRef;
import java.util.List;
import java.util.Set;

/**
 * The senders that a {@code from} stands for.
 *
 * @param anyHost whether it has every host, in which case it lists no places
 * @param types those whose boxes are senders
 */
public record Origin(boolean anyHost, List<Place> places, Set<String> types) {
  public static final Origin ANY_HOST = new Origin(true, List.of(), Set.of());

  static Origin ofTypes(Set<String> types) {
    return new Origin(false, List.of(), types);
  }

  /** The hosts that satisfy all three. An empty set asks for nothing. */
  public record Place(Set<PortRef> ports, Set<String> macs, Set<Integer> vlans) {}
}
