package dev.steer.policy.table;

import dev.steer.policy.headerspace.Axis;
import dev.steer.policy.headerspace.Ranges;
import java.math.BigInteger;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.BitSet;
import java.util.Collection;
import java.util.Collections;
import java.util.HashMap;
import java.util.IdentityHashMap;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * The coarsest partition of hosts that keeps some origins apart, then a class for each type that
 * they name. Class 0 is the hosts that none of them lists.
 */
public final class IngressPartition {
  /** More ports, MACs or VLANs than a document can name. */
  private static final BigInteger MANY = BigInteger.ONE.shiftLeft(32);

  private final List<Origin> origins;
  private final HostGrid grid;

  /** Many origins may share a large location, whose cells are therefore found only once. */
  private final Map<Origin.Place, int[]> placeCells = new IdentityHashMap<>();

  private final int[] numbers;
  private final List<IngressClass> ingressClasses =
      new ArrayList<>(List.of(IngressClass.ELSEWHERE));
  private final Map<String, Integer> types = new TreeMap<>();

  /** Takes origins whose grid is within its limit. */
  public IngressPartition(Collection<Origin> named) {
    Set<Origin> seen = Collections.newSetFromMap(new IdentityHashMap<>());
    origins = named.stream().filter(seen::add).toList();
    grid = new HostGrid(origins);
    if (grid.excess().isPresent()) {
      throw new IllegalArgumentException("the starts name " + grid.excess().get());
    }
    Set<Origin.Place> places = Collections.newSetFromMap(new IdentityHashMap<>());
    origins.stream()
        .flatMap(origin -> origin.places().stream())
        .filter(place -> !places.add(place))
        .forEach(place -> placeCells.computeIfAbsent(place, this::cells));
    numbers = new int[grid.size()];
    for (List<Integer> cells : partition()) {
      cells.forEach(cell -> numbers[cell] = ingressClasses.size());
      ingressClasses.add(grid.ingressClass(cells));
    }
    Set<String> senders = new TreeSet<>();
    origins.forEach(origin -> senders.addAll(origin.types()));
    for (String type : senders) {
      types.put(type, ingressClasses.size());
      ingressClasses.add(IngressClass.ofType(type));
    }
  }

  /** Each origin splits every class that it reaches into. */
  private Collection<List<Integer>> partition() {
    int[] colours = new int[grid.size()];
    int used = 0;
    for (Origin origin : origins) {
      int before = used;
      Map<Integer, Integer> fresh = new HashMap<>();
      for (int cell : cells(origin).toArray()) {
        if (colours[cell] <= before) {
          colours[cell] = fresh.computeIfAbsent(colours[cell], key -> before + fresh.size() + 1);
        }
      }
      used += fresh.size();
    }
    Map<Integer, List<Integer>> classes = new LinkedHashMap<>();
    for (int cell = 0; cell < colours.length; cell++) {
      if (colours[cell] != 0) {
        classes.computeIfAbsent(colours[cell], key -> new ArrayList<>()).add(cell);
      }
    }
    return classes.values();
  }

  /** The origins of this partition and of another, for one that is fine enough for both. */
  public List<Origin> originsWith(IngressPartition other) {
    return Stream.concat(origins.stream(), other.origins.stream()).toList();
  }

  public HostGrid grid() {
    return grid;
  }

  /** The classes, each at the place of its number. */
  public List<IngressClass> all() {
    return Collections.unmodifiableList(ingressClasses);
  }

  public int numberOf(FrameSource source) {
    return numbers[grid.cell(source)];
  }

  /** Null unless the type has an ingress class. */
  public @Nullable Integer numberOfType(String type) {
    return types.get(type);
  }

  /** The classes of an origin that does not have every host. */
  public Set<IngressClass> classesOf(Origin origin) {
    Set<IngressClass> found = new LinkedHashSet<>();
    listed(origin).forEach(number -> found.add(ingressClasses.get(number)));
    return Collections.unmodifiableSet(found);
  }

  /** How many there are of {@link #classesOf}. */
  public int count(Origin origin) {
    return (int) listed(origin).count();
  }

  /** A measure of an origin that grows with every sender, and that no other origin affects. */
  public BigInteger breadth(Origin origin) {
    BigInteger sum = origin.anyHost() ? MANY.pow(3) : BigInteger.ZERO;
    for (IngressClass ingressClass : listed(origin).mapToObj(ingressClasses::get).toList()) {
      sum = ingressClass.type() == null ? sum : sum.add(BigInteger.ONE);
      for (IngressClass.Part part : ingressClass.parts()) {
        sum =
            sum.add(count(part.ports()).multiply(count(part.macs())).multiply(count(part.vlans())));
      }
    }
    return sum;
  }

  /** The numbers of the classes that an origin reaches into. Unused numbers go with class 0. */
  public Ranges rangesOf(Origin origin) {
    List<Ranges> sets = new ArrayList<>(listed(origin).mapToObj(Axis.INGRESS::only).toList());
    if (origin.anyHost()) {
      sets.add(
          Ranges.ALL.minus(Ranges.union(types.values().stream().map(Axis.INGRESS::only).toList())));
    }
    return Ranges.union(sets);
  }

  /** Hosts of the origin's places, one at least from each class that those reach into. */
  public Stream<FrameSource> sources(Origin origin) {
    return origin.places().stream().flatMap(place -> grid.sources(place).stream());
  }

  private IntStream listed(Origin origin) {
    BitSet found = new BitSet();
    cells(origin).forEach(cell -> found.set(numbers[cell]));
    origin.types().stream().map(types::get).filter(Objects::nonNull).forEach(found::set);
    return found.stream();
  }

  private IntStream cells(Origin origin) {
    return origin.places().stream()
        .flatMapToInt(
            place ->
                Arrays.stream(
                    Objects.requireNonNullElseGet(placeCells.get(place), () -> cells(place))));
  }

  private int[] cells(Origin.Place place) {
    return grid.sources(place).stream().mapToInt(grid::cell).toArray();
  }

  private static BigInteger count(IngressClass.Values<?> values) {
    BigInteger listed = BigInteger.valueOf(values.listed().size());
    return values.except() ? MANY.subtract(listed) : listed;
  }
}
