package dev.steer.apps.daemon;

import dev.steer.apps.api.Change;
import dev.steer.apps.api.Options;
import dev.steer.apps.api.Refusal;
import dev.steer.apps.archive.Archive;
import dev.steer.apps.fleet.Fleet;
import dev.steer.apps.fleet.Instance;
import dev.steer.apps.fleet.PortChecks;
import dev.steer.apps.fleet.PortNames;
import dev.steer.apps.flowtags.TagBook;
import dev.steer.apps.limits.HeapBudget;
import dev.steer.apps.pipeline.Program;
import dev.steer.apps.pipeline.Snapshot;
import dev.steer.apps.pipeline.Voices;
import dev.steer.apps.rollout.Deployment;
import dev.steer.apps.rollout.Numbers;
import dev.steer.apps.rollout.Release;
import dev.steer.core.network.Network;
import dev.steer.core.time.Clocks;
import dev.steer.policy.format.Limits;
import dev.steer.policy.format.Validator;
import dev.steer.policy.model.Document;
import dev.steer.policy.model.Finding;
import dev.steer.policy.model.Names;
import dev.steer.policy.model.SourceMap;
import dev.steer.policy.reaction.Diversion;
import dev.steer.policy.reaction.Fit;
import dev.steer.policy.table.Compilation;
import dev.steer.policy.table.Compiler;
import dev.steer.policy.table.RuleTable;
import dev.steer.policy.table.StandingAssertions;
import dev.steer.policy.table.update.Planner;
import dev.steer.policy.table.update.UpdatePlan;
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
record Proposal(
    boolean changed,
    boolean endsKeep,
    Deployment staged,
    Program program,
    List<Finding> findings,
    List<Change> changes,
    Map<Long, Finding> refused) {
  /** Refuses the edit if it has any error. */
  static Proposal of(Deployment now, Edits.Result edit, Options options, Snapshot snapshot) {
    Release current = now.current();
    List<Diversion> diversions = current.overlay().carriedOver(current.document(), edit.document());
    return of(now, edit, options, snapshot, current.version() + 1, diversions);
  }

  /** Lays other diversions over the current version, and makes no new one. */
  static Proposal diverting(Deployment now, List<Diversion> wanted, Snapshot snapshot) {
    Edits.Result same =
        Edits.Result.doubting(List.of(), now.current().document(), SourceMap.NONE, "");
    return of(now, same, Options.DEFAULT, snapshot, now.current().version(), wanted);
  }

  private static Proposal of(
      Deployment now,
      Edits.Result edit,
      Options options,
      Snapshot snapshot,
      long version,
      List<Diversion> diversions) {
    Network network = snapshot.network();
    Document document = edit.document();
    List<Finding> findings = new ArrayList<>(Validator.check(edit.doubtful(), edit.positions()));
    findings.addAll(EncapFindings.of(document, snapshot.encap(), edit.positions()));
    refuseErrors(findings);

    PortNames names = new PortNames(document, network);
    Spellings spellings = new Spellings(names);
    RuleTable installed = now.current().table();
    HeapBudget budget = HeapBudget.of(network.switches().size(), document);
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
    Fit fit =
        Fit.of(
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

    Release previous = now.current().respelled(spellings::chosenFor);
    Release next =
        new Release(version, document, spellings.used(), fit.table(), fleet, fit.overlay());
    Planner.obstacles(previous.table(), next.table())
        .forEach(finding -> findings.add(finding.citing(edit.positions())));
    refuseErrors(findings);
    boolean keep = options.existing() == Options.Existing.KEEP;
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
    } catch (Numbers.Exhausted e) {
      throw refusal(findings, Objects.requireNonNull(e.getMessage()));
    }
    List<Change> changes = new ArrayList<>(plan.changes().stream().map(Proposal::view).toList());
    List<Instance> recabled = new Placement(staged, network).recabled();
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

    Program program = new Program(staged, snapshot.program());
    TagBook.shortage(snapshot.tags(), program.stations())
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
  Archive.Draft draft(Archive archive, String summary) {
    Archive.Draft draft = archive.draft(staged.current(), summary);
    if (!draft.fits() || staged.current().document().policies().size() > Limits.POLICIES) {
      throw refusal(
          new ArrayList<>(findings),
          "the whole document would be past the limit of 32 MiB or 100,000 policies");
    }
    return draft;
  }

  private static List<Finding> keepObstacles(
      Release previous, Release next, Network network, SourceMap positions) {
    List<Finding> findings = new ArrayList<>();
    Planner.keepObstacles(previous.table(), next.table(), next.document())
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

  private static Change pause(Instance box, int ms) {
    return new Change(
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
            .formatted(Voices.MAX_STARTS, Names.quote(type)));
  }

  /**
   * For each box that must be configured for each VLAN, those that it carries during the change.
   */
  Map<String, List<Integer>> vlans() {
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
            earlier, later, new Spellings(new PortNames(earlier, network)))
        .stream()
        .map(finding -> finding.reworded(preface + ": " + finding.message()))
        .toList();
  }

  private static Change view(dev.steer.policy.table.update.Change change) {
    return new Change(
        Stream.concat(change.oldPolicies().stream(), change.newPolicies().stream())
            .distinct()
            .toList(),
        change.example() + " from " + change.start(),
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
