package dev.steer.core.network;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.PriorityQueue;
import java.util.Queue;
import java.util.Set;
import java.util.concurrent.atomic.AtomicReferenceArray;
import java.util.function.Predicate;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Shortest paths and a flooding tree, the same for equal networks. Paths avoid first narrow links,
 * then relayed ones, then length. Losing its controller changes nothing for a switch, which could
 * not follow a change.
 */
public final class Routes {
  private static final long DIRECT = 1;
  private static final long RELAYED = 1L << 16;
  private static final long NARROW = 1L << 32;
  private static final long UNREACHABLE = Long.MAX_VALUE;

  /** A link as one of its switches sees it. */
  public record Hop(int port, Endpoint peer) {}

  /** Switches are numbered from 0, so that distances fit in arrays. */
  private record Priced(Hop hop, int to, long cost) {}

  private record Reached(int number, long cost) {}

  private final Network network;
  private final Set<Long> excluded;
  private final Map<Long, Integer> numbers = new HashMap<>();
  private final List<List<Priced>> hops = new ArrayList<>();
  private final AtomicReferenceArray<long @Nullable []> distances;
  private final Map<Long, List<Hop>> tree = new HashMap<>();
  private final Set<Link> idle = new HashSet<>();

  private Routes(Network network, Set<Long> excluded, boolean addressed) {
    this.network = network;
    for (long dpid : network.switches().keySet()) {
      if (!excluded.contains(dpid)) {
        numbers.put(dpid, hops.size());
        hops.add(new ArrayList<>());
      }
    }
    this.excluded = Set.copyOf(excluded);
    distances = new AtomicReferenceArray<>(hops.size());
    List<Link> links =
        network.links().stream()
            .sorted(Comparator.comparingLong(this::cost).thenComparing(Comparator.naturalOrder()))
            .toList();
    if (!addressed) {
      thinOut(Segment.of(links), excluded);
    }
    DisjointSets<Long> joined = new DisjointSets<>();
    for (Link link : links) {
      if (usable(link) && !idle.contains(link)) {
        boolean onTree = joined.join(link.a().dpid(), link.b().dpid());
        add(link.a(), link.b(), cost(link), onTree);
        add(link.b(), link.a(), cost(link), onTree);
      }
    }
  }

  /**
   * The routes of a network without the given switches.
   *
   * @param addressed as in {@link Framing}; if not, only two ports of a shared segment are used
   */
  public static Routes of(Network network, Set<Long> excludedSwitches, boolean addressed) {
    return new Routes(network, excludedSwitches, addressed);
  }

  /** Whether these would also be the routes of another network without the given switches. */
  public boolean suit(Network other, Set<Long> excludedSwitches) {
    return excluded.equals(excludedSwitches)
        && network.links().equals(other.links())
        && network.narrow().equals(other.narrow())
        && network.switches().keySet().equals(other.switches().keySet())
        && (network.switches() == other.switches()
            || other.links().stream().allMatch(link -> up(network, link) == up(other, link)));
  }

  /** The way by which to leave {@code from}; empty if it is {@code to} or cannot reach it. */
  public Optional<Hop> next(long from, long to) {
    return from == to || !reachable(from, to)
        ? Optional.empty()
        : best(number(from), number(to), way -> true);
  }

  /** A way by another port, whose neighbour does not send the frame back through {@code from}. */
  public Optional<Hop> backup(long from, long to) {
    return next(from, to)
        .flatMap(
            primary -> {
              int here = number(from);
              long[] toHere = distancesTo(here);
              long[] toThere = distancesTo(number(to));
              return best(
                  here,
                  number(to),
                  way ->
                      way.hop.port != primary.port
                          && toThere[way.to] < toHere[way.to] + toThere[here]);
            });
  }

  /** The ways out of a switch; none if it is excluded. */
  public List<Hop> hops(long dpid) {
    return priced(dpid).map(Priced::hop).toList();
  }

  /** The ways out of a switch that carry frames of any size. */
  public List<Hop> wide(long dpid) {
    return priced(dpid).filter(way -> way.cost < NARROW).map(Priced::hop).toList();
  }

  private Stream<Priced> priced(long dpid) {
    return numbers.containsKey(dpid) ? hops.get(number(dpid)).stream() : Stream.empty();
  }

  /** The links of a switch that a flooded frame crosses. Several may share a port. */
  public List<Hop> tree(long dpid) {
    return List.copyOf(tree.getOrDefault(dpid, List.of()));
  }

  /** Whether a link of a shared segment must carry nothing, and have nothing accepted from it. */
  public boolean idle(Link link) {
    return idle.contains(link);
  }

  public boolean reachable(long a, long b) {
    Integer from = numbers.get(a);
    Integer to = numbers.get(b);
    return from != null && to != null && distancesTo(to)[from] != UNREACHABLE;
  }

  /**
   * Keeps one link of each shared segment, if possible one that joins switches that nothing else
   * does. It keeps none where an excluded switch is, whose frames could not be told from others.
   */
  private void thinOut(List<Segment> segments, Set<Long> excluded) {
    DisjointSets<Long> joined = new DisjointSets<>();
    for (Segment segment :
        segments.stream().sorted(Comparator.comparing(Segment::shared)).toList()) {
      if (segment.shared()) {
        idle.addAll(segment.links());
      }
      if (segment.ports().stream().noneMatch(port -> excluded.contains(port.dpid()))) {
        segment.links().stream()
            .filter(this::usable)
            .min(
                Comparator.comparing(
                    link -> joined.root(link.a().dpid()).equals(joined.root(link.b().dpid()))))
            .ifPresent(
                link -> {
                  joined.join(link.a().dpid(), link.b().dpid());
                  idle.remove(link);
                });
      }
    }
  }

  private void add(Endpoint near, Endpoint far, long cost, boolean onTree) {
    Hop hop = new Hop(near.port(), far);
    hops.get(number(near.dpid())).add(new Priced(hop, number(far.dpid()), cost));
    if (onTree) {
      tree.computeIfAbsent(near.dpid(), dpid -> new ArrayList<>()).add(hop);
    }
  }

  private Optional<Hop> best(int from, int to, Predicate<Priced> allowed) {
    long[] left = distancesTo(to);
    Priced best = null;
    for (Priced way : hops.get(from)) {
      if (allowed.test(way)
          && (best == null || way.cost + left[way.to] < best.cost + left[best.to])) {
        best = way;
      }
    }
    return best == null ? Optional.empty() : Optional.of(best.hop);
  }

  private int number(long dpid) {
    return Objects.requireNonNull(numbers.get(dpid));
  }

  private long[] distancesTo(int target) {
    long[] found = distances.get(target);
    if (found == null) {
      found = dijkstra(target);
      distances.set(target, found);
    }
    return found;
  }

  private long[] dijkstra(int target) {
    long[] least = new long[hops.size()];
    Arrays.fill(least, UNREACHABLE);
    least[target] = 0;
    Queue<Reached> queue = new PriorityQueue<>(Comparator.comparingLong(Reached::cost));
    queue.add(new Reached(target, 0));
    while (!queue.isEmpty()) {
      Reached nearest = queue.remove();
      for (Priced way : hops.get(nearest.number)) {
        if (nearest.cost + way.cost < least[way.to]) {
          least[way.to] = nearest.cost + way.cost;
          queue.add(new Reached(way.to, least[way.to]));
        }
      }
    }
    return least;
  }

  private boolean usable(Link link) {
    return link.a().dpid() != link.b().dpid()
        && numbers.containsKey(link.a().dpid())
        && numbers.containsKey(link.b().dpid())
        && up(network, link);
  }

  private static boolean up(Network network, Link link) {
    return network.port(link.a()).filter(Port::up).isPresent()
        && network.port(link.b()).filter(Port::up).isPresent();
  }

  private long cost(Link link) {
    return (link.direct() ? DIRECT : RELAYED) + (network.narrow().containsKey(link) ? NARROW : 0);
  }
}
