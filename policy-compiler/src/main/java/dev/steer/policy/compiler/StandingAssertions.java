package dev.steer.policy.compiler;

import dev.steer.policy.model.Assertion;
import dev.steer.policy.model.Document;
import dev.steer.policy.model.Finding;
import dev.steer.policy.model.Location;
import dev.steer.policy.model.Policy;
import dev.steer.policy.model.PortRef;
import dev.steer.policy.model.SourceMap;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.UnaryOperator;
import java.util.stream.Stream;

/** Holds an earlier version to the assertions of a later one. */
public final class StandingAssertions {
  /** Sets the later version's locations apart from their namesakes. No name can hold it. */
  private static final String MARK = "\n";

  private final Document earlier;
  private final Document later;
  private final Map<String, Location> locations = new LinkedHashMap<>();

  private StandingAssertions(Document earlier, Document later) {
    this.earlier = earlier;
    this.later = later;
  }

  /**
   * An error for each assertion of {@code later} that {@code earlier} breaks. The names of
   * locations and switches in an assertion keep the meaning that {@code later} gives them.
   *
   * @param canonical gives one spelling to all the names that {@code earlier} has for a port
   */
  public static List<Finding> brokenBy(
      Document earlier, Document later, UnaryOperator<PortRef> canonical) {
    if (later.assertions().isEmpty()) {
      return List.of();
    }
    Document trial = new StandingAssertions(earlier, later).trial();
    return Compiler.compile(trial, SourceMap.NONE, canonical).findings().stream()
        .filter(Finding::isError)
        .toList();
  }

  private Document trial() {
    List<Assertion> assertions = new ArrayList<>();
    for (Assertion it : later.assertions()) {
      List<String> from = it.from().stream().flatMap(entry -> sender(entry).stream()).toList();
      if (!from.isEmpty()) {
        assertions.add(
            new Assertion(it.name(), "", from, it.match(), it.mustVisit(), it.mustDrop()));
      }
    }
    return new Document(
        earlier.defaultAction(),
        earlier.onlyDeclaredLinks(),
        earlier.switches(),
        earlier.links(),
        Stream.concat(earlier.locations().stream(), locations.values().stream()).toList(),
        earlier.types(),
        earlier.middleboxes(),
        earlier.policies(),
        earlier.reactions(),
        assertions);
  }

  /** An entry of a {@code from} in the trial's terms. Nothing starts from a type that it lacks. */
  private Optional<String> sender(String entry) {
    for (Location it : later.locations()) {
      if (it.name().equals(entry)) {
        List<PortRef> ports = it.ports().stream().map(this::port).toList();
        locations.put(entry, new Location(entry + MARK, "", ports, it.macs(), it.vlans()));
        return Optional.of(entry + MARK);
      }
    }
    if (later.typeNames().contains(entry)) {
      return Optional.of(entry).filter(earlier.typeNames()::contains);
    }
    return Optional.of(entry.equals(Policy.ANY) ? entry : port(PortRef.parse(entry)).toString());
  }

  private PortRef port(PortRef port) {
    return later.switches().stream()
        .filter(alias -> alias.name().equals(port.switchName()))
        .filter(alias -> !earlier.switches().contains(alias))
        .map(alias -> new PortRef(String.format("%016x", alias.dpid()), port.port()))
        .findFirst()
        .orElse(port);
  }
}
