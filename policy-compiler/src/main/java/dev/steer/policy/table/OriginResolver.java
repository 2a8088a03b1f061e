package dev.steer.policy.table;

import dev.steer.policy.model.BoxType;
import dev.steer.policy.model.Document;
import dev.steer.policy.model.Location;
import dev.steer.policy.model.Middlebox;
import dev.steer.policy.model.Policy;
import dev.steer.policy.model.PortRef;
import dev.steer.policy.table.Origin.Place;
import dev.steer.policy.table.Step.Role;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeSet;
import java.util.function.UnaryOperator;
import org.jspecify.annotations.Nullable;

/** Resolves the entries of a {@code from}. Ports become canonical, and a box's is no host's. */
public final class OriginResolver {
  private final UnaryOperator<PortRef> canonical;
  private final Set<String> types;
  private final Set<String> terminals = new HashSet<>();
  private final Map<String, Location> locations = new HashMap<>();
  private final Map<String, Optional<Place>> located = new HashMap<>();
  private final Set<PortRef> boxPorts = new HashSet<>();
  private final Map<PortRef, PortRef> spellings = new HashMap<>();
  private final Map<List<String>, Origin> resolved = new HashMap<>();
  private final Map<Origin, List<Share>> shares = new IdentityHashMap<>();

  public OriginResolver(Document document, UnaryOperator<PortRef> canonical) {
    this.canonical = canonical;
    this.types = document.typeNames();
    for (BoxType type : document.types()) {
      if (Role.of(type) == Role.TERMINAL) {
        terminals.add(type.name());
      }
    }
    document.locations().forEach(location -> locations.put(location.name(), location));
    for (Middlebox box : document.middleboxes()) {
      box.ports().forEach(port -> boxPorts.add(canonical.apply(port)));
    }
  }

  /** Takes what some lists stand for as given. */
  public OriginResolver knowing(Map<List<String>, Origin> known) {
    resolved.putAll(known);
    return this;
  }

  /** Equal lists yield the same object. */
  public Origin of(List<String> from) {
    return resolved.computeIfAbsent(from, this::resolve);
  }

  /** What comes out of one type's boxes. */
  public Origin ofType(String type) {
    return of(List.of(type));
  }

  /** An origin by kind: its hosts, its types that only originate, and each that ends chains. */
  public List<Share> shares(Origin origin) {
    return shares.computeIfAbsent(origin, this::divide);
  }

  /** One sender of the ingress class, as the document spells it. */
  public String describe(IngressClass ingressClass) {
    return ingressClass.type() != null ? ingressClass.toString() : describe(ingressClass.example());
  }

  public String describe(FrameSource source) {
    PortRef port = source.port();
    return (port == null ? source : source.at(spellings.getOrDefault(port, port))).toString();
  }

  private List<Share> divide(Origin origin) {
    if (origin.types().isEmpty()) {
      return List.of(new Share(origin, null));
    }
    List<Share> found = new ArrayList<>();
    if (origin.anyHost()) {
      found.add(new Share(Origin.ANY_HOST, null));
    } else if (!origin.places().isEmpty()) {
      found.add(new Share(new Origin(false, origin.places(), Set.of()), null));
    }
    Set<String> others = new TreeSet<>(origin.types());
    others.removeIf(terminals::contains);
    if (!others.isEmpty()) {
      found.add(new Share(Origin.ofTypes(others), null));
    }
    origin.types().stream()
        .filter(terminals::contains)
        .forEach(type -> found.add(new Share(ofType(type), type)));
    return found;
  }

  private Origin resolve(List<String> from) {
    List<Place> places = new ArrayList<>();
    Set<String> senders = new TreeSet<>();
    for (String entry : from) {
      Location location = locations.get(entry);
      if (location != null) {
        located
            .computeIfAbsent(
                entry, name -> place(location.ports(), location.macs(), location.vlans()))
            .ifPresent(places::add);
      } else if (types.contains(entry)) {
        senders.add(entry);
      } else if (!entry.equals(Policy.ANY)) {
        place(List.of(PortRef.parse(entry)), List.of(), List.of()).ifPresent(places::add);
      }
    }
    if (from.contains(Policy.ANY)) {
      return senders.isEmpty() ? Origin.ANY_HOST : new Origin(true, List.of(), senders);
    }
    return new Origin(false, places, senders);
  }

  private Optional<Place> place(List<PortRef> written, List<String> macs, List<Integer> vlans) {
    Set<PortRef> ports = new TreeSet<>(IngressClass.PORT_ORDER);
    for (PortRef spelling : written) {
      PortRef port = canonical.apply(spelling);
      spellings.putIfAbsent(port, spelling);
      if (!boxPorts.contains(port)) {
        ports.add(port);
      }
    }
    return written.isEmpty() || !ports.isEmpty()
        ? Optional.of(new Place(ports, new TreeSet<>(macs), new TreeSet<>(vlans)))
        : Optional.empty();
  }

  /**
   * The senders of an origin whose replies end alike.
   *
   * @param terminal the type in whose box they end, if it rewrites them
   */
  public record Share(Origin from, @Nullable String terminal) {}
}
