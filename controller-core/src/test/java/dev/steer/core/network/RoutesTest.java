package dev.steer.core.network;

import static org.assertj.core.api.Assertions.assertThat;

import dev.steer.core.network.Routes.Hop;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Random;
import java.util.Set;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

class RoutesTest {
  private final Set<Link> links = new HashSet<>();

  private final Map<Link, Integer> narrow = new HashMap<>();
  private boolean addressed = true;

  private void link(long a, int portA, long b, int portB, boolean direct) {
    links.add(new Link(new Endpoint(a, portA), new Endpoint(b, portB), direct));
  }

  private Routes routes(Set<Long> disconnected, Set<Long> excluded) {
    Map<Long, Map<Integer, Port>> ports = new HashMap<>();
    links.stream()
        .flatMap(link -> Stream.of(link.a(), link.b()))
        .forEach(
            end ->
                ports
                    .computeIfAbsent(end.dpid(), key -> new HashMap<>())
                    .put(end.port(), new Port(end.port(), "p", true, PortRole.LINK)));
    Map<Long, Switch> switches = new HashMap<>();
    ports.forEach(
        (dpid, own) ->
            switches.put(
                dpid, new Switch(dpid, "s", !disconnected.contains(dpid), own, List.of())));
    return Routes.of(new Network(switches, links, Map.of(), narrow), excluded, addressed);
  }

  @Test
  void prefersCablesToRelaysWhetherOrNotSwitchesAreConnected() {
    link(1, 3, 3, 1, false);
    link(1, 2, 2, 1, true);
    link(2, 3, 3, 2, true);
    assertThat(routes(Set.of(), Set.of()).next(1, 3).map(Hop::port)).hasValue(2);
    assertThat(routes(Set.of(2L), Set.of()).next(1, 3).map(Hop::port)).hasValue(2);
    assertThat(routes(Set.of(), Set.of(2L)).next(1, 3).map(Hop::port)).hasValue(3);
    links.removeIf(link -> !link.direct());
    assertThat(routes(Set.of(), Set.of()).backup(2, 3).map(Hop::port)).isEmpty();
    assertThat(routes(Set.of(), Set.of(2L)).reachable(1, 3)).isFalse();
    link(2, 9, 3, 9, true);
    assertThat(routes(Set.of(), Set.of()).backup(2, 3).map(Hop::port)).hasValue(9);
  }

  @Test
  void inRandomNetworksPathsArriveBackupsDoNotReturnAndFloodsReachEachSwitchOnce() {
    for (int seed = 0; seed < 300; seed++) {
      Random random = new Random(seed);
      links.clear();
      boolean hubs = seed % 3 != 0;
      addressed = seed % 2 == 0;
      for (int segment = 0; segment < 9; segment++) {
        List<Endpoint> ends = new ArrayList<>();
        int size = hubs ? random.nextInt(2, 5) : 2;
        while (ends.size() < size) {
          Endpoint end = new Endpoint(random.nextInt(8), segment * 4 + ends.size());
          ends.forEach(other -> links.add(new Link(end, other, size == 2 && random.nextBoolean())));
          ends.add(end);
        }
      }
      Routes routes = routes(Set.of((long) random.nextInt(16)), Set.of());
      for (Segment segment : Segment.of(links)) {
        assertThat(segment.links().stream().filter(link -> !routes.idle(link)))
            .hasSizeLessThanOrEqualTo(addressed ? 6 : 1);
      }
      long from = links.iterator().next().a().dpid();
      List<Long> flooded = new ArrayList<>();
      flood(routes, from, -1, flooded);
      for (long to = 0; to < 8; to++) {
        assertThat(Collections.frequency(flooded, to))
            .as("seed %d", seed)
            .isEqualTo(routes.reachable(from, to) ? 1 : 0);
        if (to != from && routes.reachable(from, to)) {
          assertThat(walk(routes, routes.next(from, to), to)).endsWith(to).doesNotContain(from);
          assertThat(walk(routes, routes.backup(from, to), to)).doesNotContain(from);
        }
      }
    }
  }

  @Test
  void takesANarrowLinkOnlyIfThereIsNoOtherWay() {
    link(1, 3, 3, 1, true);
    narrow.put(links.iterator().next(), 1400);
    link(1, 2, 2, 1, false);
    link(2, 3, 3, 2, false);
    assertThat(routes(Set.of(), Set.of()).next(1, 3).map(Hop::port)).hasValue(2);
    assertThat(routes(Set.of(), Set.of(2L)).next(1, 3).map(Hop::port)).hasValue(3);
  }

  @Test
  void withoutAddressesASharedSegmentJoinsTwoSwitchesThatNeedItAndNoneBesideAnExcludedOne() {
    link(1, 1, 2, 1, false);
    link(1, 1, 3, 1, false);
    link(2, 1, 3, 1, false);
    link(1, 2, 2, 2, true);
    assertThat(routes(Set.of(), Set.of(1L)).reachable(2, 3)).isTrue();
    addressed = false;
    assertThat(routes(Set.of(), Set.of()).next(2, 3)).hasValue(new Hop(2, new Endpoint(1, 2)));
    assertThat(routes(Set.of(), Set.of(1L)).reachable(2, 3)).isFalse();
  }

  private List<Long> walk(Routes routes, Optional<Hop> first, long to) {
    List<Long> path = new ArrayList<>();
    Optional<Hop> hop = first;
    while (hop.isPresent()) {
      long at = hop.get().peer().dpid();
      assertThat(path).doesNotContain(at);
      path.add(at);
      hop = routes.next(at, to);
    }
    return path;
  }

  private void flood(Routes routes, long at, long from, List<Long> reached) {
    assertThat(reached).doesNotContain(at);
    reached.add(at);
    for (Hop hop : routes.tree(at)) {
      assertThat(routes.tree(hop.peer().dpid()))
          .contains(new Hop(hop.peer().port(), new Endpoint(at, hop.port())));
      if (hop.peer().dpid() != from) {
        flood(routes, hop.peer().dpid(), at, reached);
      }
    }
  }
}
