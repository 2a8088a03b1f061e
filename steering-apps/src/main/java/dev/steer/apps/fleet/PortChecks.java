package dev.steer.apps.fleet;

import dev.steer.policy.model.Document;
import dev.steer.policy.model.Finding;
import dev.steer.policy.model.PortRef;
import dev.steer.policy.model.SourceMap;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Collectors;

/** Finds the ports in a document that are missing from the network, or cannot be told apart. */
public final class PortChecks {
  private static final int MOST_WARNINGS = 10;

  private PortChecks() {}

  /**
   * Refuses the names that OpenFlow cannot show. Those already in force get only a warning, so that
   * they hold up no other change; their ports are closed.
   */
  public static List<Finding> findings(
      Document inForce, Document next, PortNames names, SourceMap positions) {
    List<Finding> findings = new ArrayList<>();
    List<PortUse> doubtful =
        PortUse.all(next).stream().filter(use -> names.doubt(use.port()).isPresent()).toList();
    if (doubtful.isEmpty()) {
      return findings;
    }
    Set<PortRef> known =
        PortUse.all(inForce).stream().map(PortUse::port).collect(Collectors.toSet());
    Set<PortRef> reported = new HashSet<>();
    for (PortUse use : doubtful) {
      boolean refused = !PortNames.shownWhole(use.port()) && !known.contains(use.port());
      // A middlebox has its own warning.
      if ((refused || use.kind() != PortUse.Kind.MIDDLEBOX) && reported.add(use.port())) {
        String message = use.user() + ": " + names.doubt(use.port()).orElseThrow();
        Finding.Kind kind = refused ? Finding.Kind.INVALID : Finding.Kind.UNUSED;
        findings.add(
            Finding.of(kind, message, List.of(), null)
                .at(positions.of(use.kind().section, use.item())));
      }
    }
    return findings;
  }

  /** What is wrong with the ports that policies, assertions and declared links depend on. */
  public static List<String> warnings(Document document, PortNames names) {
    List<String> warnings = new ArrayList<>();
    Set<PortRef> checked = new HashSet<>();
    for (PortUse use : PortUse.all(document)) {
      boolean start = use.kind() == PortUse.Kind.POLICY || use.kind() == PortUse.Kind.ASSERTION;
      if ((start || use.kind() == PortUse.Kind.LINK) && checked.add(use.port())) {
        Optional<String> doubt = names.doubt(use.port());
        if (doubt.isPresent()) {
          warnings.add(use.user() + ": " + doubt.get());
        } else if (start && names.candidates(use.port()).isEmpty()) {
          warnings.add(
              "%s depends on port %s, which is missing; it does not cover those hosts at any other port"
                  .formatted(use.user(), use.port()));
        }
      }
    }
    int more = warnings.size() - MOST_WARNINGS;
    if (more > 1) {
      warnings.subList(MOST_WARNINGS, warnings.size()).clear();
      warnings.add(more + " more ports that the policy names are missing or in doubt");
    }
    return warnings;
  }
}
