package dev.steer.policy.table;

import dev.steer.policy.model.PortRef;
import dev.steer.policy.table.IngressClass.Part;
import dev.steer.policy.table.IngressClass.Values;
import dev.steer.policy.table.Origin.Place;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Collections;
import java.util.Comparator;
import java.util.HashMap;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.function.Function;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * Every host, by the ports, MACs and VLANs that some origins name. There is a cell for each
 * combination, with one more value of each kind standing for all that are not named.
 */
public final class HostGrid {
  /** The most cells, unless only ports are named. */
  public static final int MAX_CELLS = 65_536;

  private final Scale<PortRef> ports;
  private final Scale<String> macs;
  private final Scale<Integer> vlans;

  public HostGrid(Collection<Origin> origins) {
    Set<Place> seen = Collections.newSetFromMap(new IdentityHashMap<>());
    List<Place> places =
        origins.stream().flatMap(origin -> origin.places().stream()).filter(seen::add).toList();
    ports = new Scale<>(places, Place::ports, IngressClass.PORT_ORDER);
    macs = new Scale<>(places, Place::macs, Comparator.<String>naturalOrder());
    vlans = new Scale<>(places, Place::vlans, Comparator.<Integer>naturalOrder());
  }

  public List<PortRef> ports() {
    return ports.named;
  }

  public List<String> macs() {
    return macs.named;
  }

  public List<Integer> vlans() {
    return vlans.named;
  }

  /** What is named, in words, if that is past the limit. */
  public Optional<String> excess() {
    double cells = (double) ports.size() * macs.size() * vlans.size();
    return cells <= Math.max(MAX_CELLS, ports.size())
        ? Optional.empty()
        : Optional.of(
            "%,d ports, %,d macs and %,d vlans, which make %,.0f combinations, and the limit is %,d"
                .formatted(ports().size(), macs().size(), vlans().size(), cells, MAX_CELLS));
  }

  int size() {
    return ports.size() * macs.size() * vlans.size();
  }

  int cell(FrameSource source) {
    return (ports.index(source.port()) * macs.size() + macs.index(source.mac())) * vlans.size()
        + vlans.index(source.vlan());
  }

  /** One host of the place from each cell that it reaches into. */
  List<FrameSource> sources(Place place) {
    List<FrameSource> sources = new ArrayList<>();
    List<Optional<String>> someMacs = macs.samples(place.macs());
    List<Optional<Integer>> someVlans = vlans.samples(place.vlans());
    for (Optional<PortRef> port : ports.samples(place.ports())) {
      for (Optional<String> mac : someMacs) {
        for (Optional<Integer> vlan : someVlans) {
          sources.add(new FrameSource(port.orElse(null), mac.orElse(null), vlan.orElse(null)));
        }
      }
    }
    return sources;
  }

  /**
   * The ingress class of these cells: ports with the same senders go together, and then MACs
   * likewise.
   */
  IngressClass ingressClass(List<Integer> cells) {
    List<Part> parts = new ArrayList<>();
    rows(cells, macs.size() * vlans.size())
        .forEach(
            (senders, somePorts) ->
                rows(senders, vlans.size())
                    .forEach(
                        (someVlans, someMacs) ->
                            parts.add(
                                new Part(
                                    ports.values(somePorts),
                                    macs.values(someMacs),
                                    vlans.values(someVlans)))));
    return new IngressClass(null, parts);
  }

  /** Reads ascending numbers as cells of a table, and groups its rows by the columns they have. */
  private static Map<List<Integer>, List<Integer>> rows(List<Integer> cells, int width) {
    Map<Integer, List<Integer>> columns = new TreeMap<>();
    for (int cell : cells) {
      columns.computeIfAbsent(cell / width, key -> new ArrayList<>()).add(cell % width);
    }
    Map<List<Integer>, List<Integer>> rows = new HashMap<>();
    columns.forEach((row, its) -> rows.computeIfAbsent(its, key -> new ArrayList<>()).add(row));
    return rows;
  }

  /** The named values of one kind, numbered from 1. All others are 0. */
  private static final class Scale<T> {
    final List<T> named;
    private final Map<T, Integer> indexes = new HashMap<>();

    Scale(List<Place> places, Function<Place, Set<T>> values, Comparator<T> order) {
      Set<T> all = new TreeSet<>(order);
      places.forEach(place -> all.addAll(values.apply(place)));
      named = List.copyOf(all);
      named.forEach(value -> indexes.put(value, indexes.size() + 1));
    }

    int size() {
      return named.size() + 1;
    }

    int index(@Nullable T value) {
      return value == null ? 0 : indexes.getOrDefault(value, 0);
    }

    List<Optional<T>> samples(Set<T> wanted) {
      Map<Integer, Optional<T>> samples = new TreeMap<>();
      if (wanted.isEmpty()) {
        samples.put(0, Optional.empty());
      }
      for (T value : wanted.isEmpty() ? named : wanted) {
        samples.putIfAbsent(index(value), Optional.of(value));
      }
      return List.copyOf(samples.values());
    }

    Values<T> values(List<Integer> ascending) {
      if (ascending.get(0) != 0) {
        return new Values<>(false, ascending.stream().map(i -> named.get(i - 1)).toList());
      }
      Set<Integer> present = Set.copyOf(ascending);
      return new Values<>(
          true,
          IntStream.range(1, size())
              .filter(i -> !present.contains(i))
              .mapToObj(i -> named.get(i - 1))
              .toList());
    }
  }
}
