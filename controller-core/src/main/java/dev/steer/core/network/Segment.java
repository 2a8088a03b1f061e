package dev.steer.core.network;

import java.util.ArrayList;
import java.util.Collection;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;

/** The links between ports that hear each other: one for a cable, more round a learning switch. */
public record Segment(List<Link> links) {
  public Segment {
    links = List.copyOf(links);
  }

  /** Groups links, and keeps their order. */
  public static List<Segment> of(Collection<Link> links) {
    DisjointSets<Endpoint> ports = new DisjointSets<>();
    links.forEach(link -> ports.join(link.a(), link.b()));
    Map<Endpoint, List<Link>> groups = new LinkedHashMap<>();
    for (Link link : links) {
      groups.computeIfAbsent(ports.root(link.a()), root -> new ArrayList<>()).add(link);
    }
    return groups.values().stream().map(Segment::new).toList();
  }

  /** Whether it has three or more ports. */
  public boolean shared() {
    return links.size() > 1;
  }

  public List<Endpoint> ports() {
    return links.stream()
        .flatMap(link -> Stream.of(link.a(), link.b()))
        .distinct()
        .sorted()
        .toList();
  }
}
