package dev.steer.apps.rollout;

import dev.steer.apps.archive.StateStore;
import dev.steer.apps.control.ChangeOptions;
import dev.steer.apps.control.ChangeView;
import dev.steer.apps.control.Refusal;
import dev.steer.apps.deployment.CompiledVersion;
import dev.steer.apps.deployment.Deployment;
import dev.steer.apps.deployment.DeploymentIds;
import dev.steer.apps.fleet.Fleet;
import dev.steer.apps.fleet.Instance;
import dev.steer.apps.fleet.PortCanonicalizer;
import dev.steer.apps.fleet.PortChecks;
import dev.steer.apps.fleet.PortNames;
import dev.steer.apps.flowtags.TagAllocator;
import dev.steer.apps.health.InstancePlacement;
import dev.steer.apps.pipeline.PolicyFlows;
import dev.steer.apps.pipeline.classifier.ReclassificationFlows;
import dev.steer.apps.pipeline.input.PolicyProgram;
import dev.steer.apps.pipeline.input.Snapshot;
import dev.steer.core.network.Network;
import dev.steer.core.time.Clocks;
import dev.steer.policy.compiler.Compilation;
import dev.steer.policy.compiler.Compiler;
import dev.steer.policy.compiler.StandingAssertions;
import dev.steer.policy.format.tree.Limits;
import dev.steer.policy.model.Document;
import dev.steer.policy.model.Finding;
import dev.steer.policy.model.Names;
import dev.steer.policy.model.SourceMap;
import dev.steer.policy.reaction.CompiledOverlay;
import dev.steer.policy.reaction.Diversion;
import dev.steer.policy.table.RuleTable;
import dev.steer.policy.update.UpdatePlan;
import dev.steer.policy.update.UpdatePlanner;
import dev.steer.policy.validation.Validator;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.TreeMap;
import java.util.stream.Stream;

/**
 * A change that has passed every check, and for which nothing has been sent or stored yet.
 *
 * @param endsKeep whether connections kept on an older version must be moved first
 * @param staged its first stage, which follows that
 * @param findings warnings
 * @param refused by id, why the diversions that it leaves out cannot be made
 */
public record Proposal(
    boolean changed,
    boolean endsKeep,
    Deployment staged,
    PolicyProgram program,
    List<Finding> findings,
    List<ChangeView> changes,
    Map<Long, Finding> refused) {
  /** Refuses the edit if it has any error. */
  public static Proposal of(
      Deployment now, Edits.Result edit, ChangeOptions options, Snapshot snapshot) {
    CompiledVersion current = now.current();
    List<Diversion> diversions = current.overlay().carriedOver(current.document(), edit.document());
    return of(now, edit, options, snapshot, current.version() + 1, diversions);
  }

  /** Lays other diversions over the current version, and makes no new one. */
  static Proposal diverting(Deployment now, List<Diversion> wanted, Snapshot snapshot) {
    Edits.Result same =
        Edits.Result.doubting(List.of(), now.current().document(), SourceMap.NONE, "");
    return of(now, same, ChangeOptions.DEFAULT, snapshot, now.current().version(), wanted);
  }

  private static Proposal of(
      Deployment now,
      Edits.Result edit,
      ChangeOptions options,
      Snapshot snapshot,
      long version,
      List<Diversion> diversions) {
    Network network = snapshot.network();
    Document document = edit.document();
    List<Finding> findings = new ArrayList<>(Validator.check(edit.doubtful(), edit.positions()));
    findings.addAll(EncapFindings.of(document, snapshot.encap(), edit.positions()));
    refuseErrors(findings);

    PortNames names = new PortNames(document, network);
    PortCanonicalizer spellings = new PortCanonicalizer(names);
    RuleTable installed = now.current().table();
    HeapBudget budget = HeapBudget.of(network, document);
    Compilation compiled =
        Compiler.compile(
            document, edit.positions(), spellings, installed, budget.limitAfter(installed));
    findings.addAll(compiled.findings());
    if (!compiled.refused() && !document.equals(now.current().document())) {
      findings.addAll(budget.check(installed, compiled.table(), edit.positions()));
      refuseErrors(findings);
    }
    if (edit.restored() && !compiled.refused()) {
      findings.addAll(
          broken(
              document,
              now.current().document(),
              network,
              "that version breaks an assertion in force, which must be removed to return to it"));
    }
    CompiledOverlay fit =
        CompiledOverlay.of(
            document,
            compiled.table(),
            spellings,
            compiled.refused() ? List.of() : diversions,
            budget.limitWithReactions(compiled.table(), installed));
    Fleet fleet = now.current().fleet().next(version, document, fit.table(), names);
    findings.addAll(
        PortChecks.findings(now.current().document(), document, names, edit.positions()));
    findings.addAll(NetworkFindings.of(fleet, compiled.table(), network, names, edit.positions()));
    refuseErrors(findings);

    CompiledVersion previous = now.current().respelled(spellings::chosenFor);
    CompiledVersion next =
        new CompiledVersion(version, document, spellings.used(), fit.table(), fleet, fit.overlay());
    UpdatePlanner.obstacles(previous.table(), next.table())
        .forEach(finding -> findings.add(finding.citing(edit.positions())));
    refuseErrors(findings);
    boolean keep = options.existing() == ChangeOptions.Existing.KEEP;
    UpdatePlan plan = previous.planTo(next, keep);
    boolean changesTraffic = !plan.changes().isEmpty();
    // The kept version's rules know ports by their old spellings, so new ones end it too.
    Deployment.Kept kept = now.kept();
    boolean endsKeep =
        kept != null
            && (changesTraffic
                || previous != now.current()
                || !broken(kept.release().document(), document, network, "").isEmpty());
    Deployment base = endsKeep ? now.release().finished() : now;
    int keepSeconds = keep && changesTraffic ? options.keepSeconds() : 0;

    Deployment staged;
    try {
      staged = base.stage(previous, next, plan, keepSeconds, false);
    } catch (DeploymentIds.Exhausted e) {
      throw refusal(findings, Objects.requireNonNull(e.getMessage()));
    }
    List<ChangeView> changes =
        new ArrayList<>(plan.changes().stream().map(Proposal::view).toList());
    List<Instance> recabled = new InstancePlacement(staged, network).recabled();
    if (!recabled.isEmpty()) {
      if (keepSeconds > 0 || staged.kept() != null) {
        throw refusal(
            findings,
            "connections cannot be kept while a box's port changes hands, type or context; use"
                + " --existing move, or wait until kept connections have been moved");
      }
      staged = base.stage(previous, next, plan, 0, true);
      int pauseMs = staged.advance(Clocks.monotonic()).waitMs();
      recabled.forEach(box -> changes.add(pause(box, pauseMs)));
    }
    if (keepSeconds > 0) {
      findings.addAll(keepObstacles(previous, next, network, edit.positions()));
      refuseErrors(findings);
    }
    if (endsKeep) {
      Objects.requireNonNull(now.kept()).plan().changes().forEach(c -> changes.add(view(c)));
    }

    PolicyProgram program = new PolicyFlows(staged, snapshot.program());
    TagAllocator.shortage(snapshot.tags(), program.tagHops())
        .map(Finding::invalid)
        .ifPresent(findings::add);
    program.overloadedTypes().forEach(type -> findings.add(overloaded(type)));
    refuseErrors(findings);
    boolean changed =
        previous != now.current()
            || !document.equals(previous.document())
            || !fit.overlay().equals(previous.overlay());
    return new Proposal(changed, endsKeep, staged, program, findings, changes, fit.refused());
  }

  /** The new version as it would be stored. Refuses one that is too large. */
  public StateStore.Draft draft(StateStore archive, String summary) {
    StateStore.Draft draft = archive.draft(staged.current(), summary);
    if (!draft.fits() || staged.current().document().policies().size() > Limits.POLICIES) {
      throw refusal(
          new ArrayList<>(findings),
          "the whole document would be past the limit of 32 MiB or 100,000 policies");
    }
    return draft;
  }

  private static List<Finding> keepObstacles(
      CompiledVersion previous, CompiledVersion next, Network network, SourceMap positions) {
    List<Finding> findings = new ArrayList<>();
    UpdatePlanner.keepObstacles(previous.table(), next.table(), next.document())
        .forEach(finding -> findings.add(finding.citing(positions)));
    findings.addAll(
        broken(
            previous.document(),
            next.document(),
            network,
            "connections cannot be kept on a version that breaks an assertion, so apply with"
                + " --existing move"));
    return findings;
  }

  private static ChangeView pause(Instance box, int ms) {
    return new ChangeView(
        List.of(),
        "whatever crosses " + box.name(),
        box.pool().type(),
        "its ports' new use",
        "fence",
        ms);
  }

  private static Finding overloaded(String type) {
    return Finding.invalid(
        ("more than %d distinct starts send through type %s, where frames are told apart by"
                + " selector alone; set context: vlan on it, or group the ports into fewer"
                + " locations")
            .formatted(ReclassificationFlows.MAX_STARTS, Names.quote(type)));
  }

  /**
   * For each box that must be configured for each VLAN, those that it carries during the change.
   */
  public Map<String, List<Integer>> vlans() {
    Map<String, List<Integer>> vlans = new TreeMap<>();
    for (Instance instance : staged.current().fleet().instances()) {
      if (!instance.wiring().vlans().isEmpty()) {
        vlans.put(
            instance.name(),
            staged.numbers().codesOf(instance).values().stream().sorted().toList());
      }
    }
    return vlans;
  }

  /** The assertions of the later document that the earlier breaks, each after a preface. */
  private static List<Finding> broken(
      Document earlier, Document later, Network network, String preface) {
    return StandingAssertions.brokenBy(
            earlier, later, new PortCanonicalizer(new PortNames(earlier, network)))
        .stream()
        .map(finding -> finding.reworded(preface + ": " + finding.message()))
        .toList();
  }

  private static ChangeView view(dev.steer.policy.update.TrafficChange change) {
    return new ChangeView(
        Stream.concat(change.oldPolicies().stream(), change.newPolicies().stream())
            .distinct()
            .toList(),
        change.example() + " from " + change.ingressClass(),
        change.from().describe(),
        change.to().describe(),
        change.method().name().toLowerCase(Locale.ROOT),
        change.pauseMs());
  }

  private static Refusal refusal(List<Finding> findings, String message) {
    findings.add(0, Finding.invalid(message));
    return new Refusal(Refusal.Reason.REFUSED, message, findings);
  }

  private static void refuseErrors(List<Finding> findings) {
    List<Finding> errors = findings.stream().filter(Finding::isError).toList();
    if (!errors.isEmpty()) {
      String more = errors.size() == 1 ? "" : " (and " + (errors.size() - 1) + " more)";
      throw new Refusal(Refusal.Reason.REFUSED, errors.get(0).message() + more, findings);
    }
  }
}
