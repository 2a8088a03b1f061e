package dev.steer.apps.fleet;

import dev.steer.core.network.Network;
import dev.steer.policy.model.Document;
import dev.steer.policy.model.Location;
import dev.steer.policy.model.Names;
import dev.steer.policy.model.Policy;
import dev.steer.policy.model.PortRef;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;

/**
 * A port that a document names, and an item that depends on it.
 *
 * @param port pinned
 * @param item the item's name; a link has none
 */
public record PortUse(PortRef port, Kind kind, String item) {
  /** The kinds of item, each with its section of the document. */
  enum Kind {
    POLICY("policy", "policies"),
    ASSERTION("assertion", "assertions"),
    LOCATION("location", "locations"),
    MIDDLEBOX("middlebox", "middleboxes"),
    LINK("a declared link", "links");

    private final String noun;
    final String section;

    Kind(String noun, String section) {
      this.noun = noun;
      this.section = section;
    }
  }

  /** Every port that a document names, with at least the first item of each kind that does. */
  static List<PortUse> all(Document document) {
    Collector uses = new Collector(document);
    document.policies().forEach(it -> uses.addFrom(it.from(), Kind.POLICY, it.name()));
    uses.all.addAll(ofAssertions(document));
    document.locations().forEach(it -> uses.add(it.ports(), Kind.LOCATION, it.name()));
    document.middleboxes().forEach(it -> uses.add(it.ports(), Kind.MIDDLEBOX, it.name()));
    document.links().forEach(it -> uses.add(List.of(it.a(), it.b()), Kind.LINK, ""));
    return uses.all;
  }

  public static List<PortUse> ofAssertions(Document document) {
    if (document.assertions().isEmpty()) {
      return List.of();
    }
    Collector uses = new Collector(document);
    document.assertions().forEach(it -> uses.addFrom(it.from(), Kind.ASSERTION, it.name()));
    return uses.all;
  }

  /** Such as {@code policy "web"}. */
  String user() {
    return item.isEmpty() ? kind.noun : kind.noun + " " + Names.quote(item);
  }

  private static final class Collector {
    private final List<PortUse> all = new ArrayList<>();
    private final Map<String, Location> locations = new HashMap<>();
    private final Set<String> passed;
    private final PortNames names;

    Collector(Document document) {
      names = new PortNames(document, Network.EMPTY);
      document.locations().forEach(location -> locations.put(location.name(), location));
      passed = new HashSet<>(document.typeNames());
      passed.add(Policy.ANY);
    }

    void addFrom(List<String> from, Kind kind, String item) {
      for (String entry : from) {
        if (passed.add(entry)) {
          Location location = locations.get(entry);
          add(location == null ? List.of(PortRef.parse(entry)) : location.ports(), kind, item);
        }
      }
    }

    void add(List<PortRef> ports, Kind kind, String item) {
      ports.forEach(port -> all.add(new PortUse(names.pin(port), kind, item)));
    }
  }
}
