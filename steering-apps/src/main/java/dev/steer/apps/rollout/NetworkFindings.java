package dev.steer.apps.rollout;

import dev.steer.apps.fleet.Fleet;
import dev.steer.apps.fleet.Instance;
import dev.steer.apps.fleet.PortNames;
import dev.steer.apps.health.InstancePlacement;
import dev.steer.core.network.Endpoint;
import dev.steer.core.network.Link;
import dev.steer.core.network.Network;
import dev.steer.policy.analysis.FindingCollector;
import dev.steer.policy.model.Finding;
import dev.steer.policy.model.Names;
import dev.steer.policy.model.PortRef;
import dev.steer.policy.model.Position;
import dev.steer.policy.model.SourceMap;
import dev.steer.policy.table.IngressClass;
import dev.steer.policy.table.Rule;
import dev.steer.policy.table.RuleTable;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.Function;
import java.util.stream.Stream;

/** What only the network can show about a document: ports that are missing or named twice. */
final class NetworkFindings {
  private static final int MOST_PORTS_NAMED = 5;

  private NetworkFindings() {}

  static List<Finding> of(
      Fleet fleet, RuleTable table, Network network, PortNames names, SourceMap positions) {
    List<Finding> findings = new ArrayList<>();
    Map<Endpoint, Instance> owners = new HashMap<>();
    for (Instance instance : fleet.instances()) {
      String name = Names.quote(instance.name());
      Optional<Position> at = positions.of("middleboxes", instance.name());
      List<PortRef> refs = Stream.of(instance.in(), instance.out()).distinct().toList();
      List<Endpoint> ports = refs.stream().flatMap(ref -> names.resolve(ref).stream()).toList();
      if (ports.size() < refs.size()) {
        String message =
            "middlebox "
                + name
                + " cannot be used yet: "
                + InstancePlacement.absence(instance, names)
                + "; compare its ports with 'steer switch list'";
        findings.add(Finding.of(Finding.Kind.NO_INSTANCE, message, List.of(), null).at(at));
      }
      for (Endpoint port : ports) {
        Instance other = owners.putIfAbsent(port, instance);
        if (other != null && !other.wiring().canShareWith(instance.wiring())) {
          findings.add(
              Finding.invalid(
                      "middlebox %s names port %s, which %s already has under another name; each port can serve one side of one box"
                          .formatted(name, names.name(port), Names.quote(other.name())))
                  .at(at));
        }
      }
    }
    for (Link link : network.links()) {
      Instance a = owners.get(link.a());
      Instance b = owners.get(link.b());
      Instance owner = a == null ? b : a;
      if (owner != null && (a == null || b == null)) {
        String message =
            "middlebox %s takes one end of the link between %s and %s, which will carry nothing; check its ports"
                .formatted(Names.quote(owner.name()), names.name(link.a()), names.name(link.b()));
        findings.add(
            Finding.of(Finding.Kind.UNUSED, message, List.of(), null)
                .at(positions.of("middleboxes", owner.name())));
      }
    }
    List<String> missing =
        table.namedPorts().stream()
            .filter(ref -> names.candidates(ref).isEmpty())
            .map(PortRef::toString)
            .toList();
    if (!missing.isEmpty()) {
      String listed =
          String.join(", ", missing.subList(0, Math.min(missing.size(), MOST_PORTS_NAMED)));
      String more = missing.size() > MOST_PORTS_NAMED ? " and others" : "";
      findings.add(
          Finding.of(
                  Finding.Kind.UNUSED,
                  "policies start at ports that have not appeared yet: "
                      + listed
                      + more
                      + "; connect them, or correct their names",
                  startingAt(missing, table),
                  null)
              .citing(positions));
    }
    return findings;
  }

  private static List<String> startingAt(List<String> ports, RuleTable table) {
    Set<String> wanted = Set.copyOf(ports);
    Map<IngressClass, Boolean> known = new IdentityHashMap<>();
    Function<IngressClass, Boolean> lists =
        start ->
            start.parts().stream()
                .filter(part -> !part.ports().except())
                .flatMap(part -> part.ports().listed().stream())
                .anyMatch(port -> wanted.contains(port.toString()));
    return table.rules().stream()
        .filter(
            rule ->
                Stream.ofNullable(rule.ingressClasses())
                    .flatMap(Set::stream)
                    .anyMatch(start -> known.computeIfAbsent(start, lists)))
        .map(Rule::policy)
        .distinct()
        .limit(FindingCollector.LIMIT)
        .toList();
  }
}
