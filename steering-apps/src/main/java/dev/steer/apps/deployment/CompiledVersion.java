package dev.steer.apps.deployment;

import dev.steer.apps.fleet.Fleet;
import dev.steer.apps.fleet.PortNames;
import dev.steer.core.network.Network;
import dev.steer.policy.compiler.Compiler;
import dev.steer.policy.model.BoxType;
import dev.steer.policy.model.Document;
import dev.steer.policy.model.PortRef;
import dev.steer.policy.model.SourceMap;
import dev.steer.policy.reaction.CompiledOverlay;
import dev.steer.policy.reaction.Diversion;
import dev.steer.policy.reaction.Overlay;
import dev.steer.policy.table.RuleTable;
import dev.steer.policy.table.Step;
import dev.steer.policy.update.UpdatePlan;
import dev.steer.policy.update.UpdatePlanner;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.UnaryOperator;

/**
 * One version of the document, compiled.
 *
 * @param spellings for each pinned port name that the table knows by another, that other
 * @param table with the overlay
 */
public record CompiledVersion(
    long version,
    Document document,
    Map<PortRef, PortRef> spellings,
    RuleTable table,
    Fleet fleet,
    Overlay overlay) {
  /** Compiles a document that has been accepted before. */
  public static CompiledVersion of(
      long version, Document document, Map<PortRef, PortRef> spellings, Fleet fleet) {
    return of(version, document, spellings, fleet, List.of());
  }

  /** The same, with diversions that it has taken before. */
  public static CompiledVersion of(
      long version,
      Document document,
      Map<PortRef, PortRef> spellings,
      Fleet fleet,
      List<Diversion> diversions) {
    UnaryOperator<PortRef> canonical = canonical(document, spellings);
    RuleTable table = Compiler.compile(document, SourceMap.NONE, canonical).table();
    CompiledOverlay fit = CompiledOverlay.of(document, table, canonical, diversions);
    return new CompiledVersion(version, document, spellings, fit.table(), fleet, fit.overlay());
  }

  /** The document that the switches follow: this one, under the reactions that change chains. */
  public Document steered() {
    return overlay.over(document);
  }

  private static UnaryOperator<PortRef> canonical(
      Document document, Map<PortRef, PortRef> spellings) {
    PortNames names = new PortNames(document, Network.EMPTY);
    return ref -> spellings.getOrDefault(names.pin(ref), names.pin(ref));
  }

  public CompiledVersion withFleet(Fleet replacement) {
    return new CompiledVersion(version, document, spellings, table, replacement, overlay);
  }

  /** The same version, knowing each port by the spelling that {@code chosen} has for it. */
  public CompiledVersion respelled(UnaryOperator<PortRef> chosen) {
    Map<PortRef, PortRef> changed = new HashMap<>();
    spellings.forEach((ref, spelling) -> changed.put(ref, chosen.apply(spelling)));
    table.namedPorts().forEach(ref -> changed.put(ref, chosen.apply(ref)));
    changed.entrySet().removeIf(entry -> entry.getKey().equals(entry.getValue()));
    return changed.equals(spellings)
        ? this
        : of(version, document, changed, fleet, overlay.diversions());
  }

  /** Plans the change from this version to another. */
  public UpdatePlan planTo(CompiledVersion next, boolean keep) {
    return UpdatePlanner.plan(
        table,
        next.table,
        keep,
        type -> Math.max(document.type(type).maxHoldMs(), next.document.type(type).maxHoldMs()));
  }

  /**
   * The endings of tracked chains after which a frame has another header or another sender's MAC,
   * or that depend on a branch.
   */
  Set<Step> opaqueEndings() {
    Set<Step> endings = new HashSet<>();
    for (Step step : table.steps()) {
      if (step instanceof Step.Open && !step.family().isEmpty()) {
        endings.add(step);
      } else if (step instanceof Step.Hop hop
          && hop.ending() instanceof Step.Open
          && hop.pool().role() != Step.Role.TERMINAL
          && (hop.pool().role() == Step.Role.REWRITING
              || document.type(hop.pool().type()).attach() == BoxType.Attach.ROUTED
              || document.type(hop.pool().type()).context() == BoxType.Context.DSCP)) {
        endings.add(hop.ending());
      }
    }
    return endings;
  }

  /** The longest that any of its boxes keeps a frame. */
  public int longestHoldMs() {
    return fleet.instances().stream()
        .mapToInt(instance -> document.type(instance.pool().type()).maxHoldMs())
        .max()
        .orElse(0);
  }
}
