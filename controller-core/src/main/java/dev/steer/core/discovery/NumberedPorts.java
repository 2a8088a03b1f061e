package dev.steer.core.discovery;

import dev.steer.core.network.Port;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;

/**
 * Remembers which port of a switch had each number that the policy uses. Numbers are reused: a
 * newcomer must not get the old port's chains, nor the old port lose them under a new number.
 */
final class NumberedPorts {
  /** By number. */
  final Map<Integer, Owner> owners = new TreeMap<>();

  /**
   * The port that a number belongs to, as it was last seen.
   *
   * @param lookalikes the numbers of the other ports that then had its name or address
   */
  record Owner(String name, long address, List<Integer> lookalikes) {
    private static final int NAME = 1;
    private static final int ADDRESS = 2;

    /** A hypervisor gives a guest's port the same address each time, but the first free name. */
    private int likeness(PortRecord site) {
      int likeness =
          (site.name.equals(name) ? NAME : 0)
              + (address != 0 && site.address == address ? ADDRESS : 0);
      boolean other =
          site.at.port() == Port.LOCAL
              || (lookalikes.contains(site.at.port()) && likeness != NAME + ADDRESS);
      return other ? 0 : likeness;
    }
  }

  /**
   * Why a port must stay closed.
   *
   * @param reused whether it has another's number, and has not just lost its own
   */
  record Mismatch(boolean reused, String reason) {}

  /** Takes the numbers in use now, and returns the ports that are not where they belong. */
  Map<PortRecord, Mismatch> check(SwitchRecord node, Set<Integer> numbers) {
    owners.keySet().retainAll(numbers);
    Map<PortRecord, Mismatch> found = new HashMap<>();
    for (int number : numbers) {
      PortRecord present = node.sites.get(number);
      Owner owner = owners.get(number);
      List<PortRecord> likeliest = owner == null ? List.of() : likeliest(owner, node);
      if (present != null && (owner == null || likeliest.contains(present))) {
        owners.put(number, describe(present, node));
      } else if (owner != null) {
        String known = node.name() + ":" + number;
        if (present != null) {
          String reason =
              "the policy knows that number as %s, but it has passed to %s; restore the number with ofport_request, or write the port's name in the policy"
                  .formatted(
                      owner.name,
                      present.name.equals(owner.name) ? "another of that name" : present.name);
          found.put(present, new Mismatch(true, reason));
        }
        for (PortRecord moved : likeliest) {
          String reason =
              "it is %s, which the policy knows as %s; restore the number with ofport_request, or write the port's name in the policy"
                  .formatted(moved.name, known);
          found.putIfAbsent(moved, new Mismatch(false, reason));
        }
      }
    }
    return found;
  }

  private static List<PortRecord> likeliest(Owner owner, SwitchRecord node) {
    int best = node.sites.values().stream().mapToInt(owner::likeness).max().orElse(0);
    return node.sites.values().stream()
        .filter(site -> best > 0 && owner.likeness(site) == best)
        .toList();
  }

  private static Owner describe(PortRecord site, SwitchRecord node) {
    Owner alone = new Owner(site.name, site.address, List.of());
    return new Owner(
        site.name,
        site.address,
        node.sites.values().stream()
            .filter(other -> other != site && alone.likeness(other) > 0)
            .map(other -> other.at.port())
            .toList());
  }
}
