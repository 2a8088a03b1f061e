package dev.steer.policy.reaction;

import dev.steer.policy.headerspace.HeaderSpace;
import dev.steer.policy.headerspace.HeaderSpaces;
import dev.steer.policy.model.Criterion;
import dev.steer.policy.model.DefaultAction;
import dev.steer.policy.model.Document;
import dev.steer.policy.model.MatchField;
import dev.steer.policy.model.MatchFields;
import dev.steer.policy.model.Policy;
import dev.steer.policy.model.PolicyAction;
import dev.steer.policy.model.Prefix;
import dev.steer.policy.model.Reaction;
import dev.steer.policy.model.Replies;
import dev.steer.policy.model.Selector;
import dev.steer.policy.table.Classifier.Ranked;
import dev.steer.policy.table.DirectedPolicy;
import dev.steer.policy.table.RuleTable;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;

/**
 * Expresses a diversion as policies: a copy of each policy that the target's traffic can match,
 * narrowed to that traffic and given the reaction's chain. A copy keeps its original's ingress
 * classes, replies and tracking, and one that drops still drops.
 */
final class DiversionPolicies {
  /** Untracked, so that its replies get no further than the policies would have let them. */
  private static final Policy DEFAULT =
      new Policy(
          "the default",
          "",
          List.of(),
          Selector.ALL,
          List.of(),
          PolicyAction.DELIVER,
          0,
          Replies.REVERSE,
          false);

  private final Document document;
  private final List<Ranked> directedPolicies;
  private final Map<String, Policy> originals = new HashMap<>();

  DiversionPolicies(Document document, RuleTable table) {
    this.document = document;
    directedPolicies = table.classifier().directedPolicies();
    document.policies().forEach(policy -> originals.put(policy.name(), policy));
  }

  /** In order of precedence. Each copy's priority is its original's place, counted from 0. */
  List<Policy> of(long id, Reaction reaction, ReactionTarget target) {
    if (target.isTooWideFor(reaction)) {
      return List.of();
    }
    List<Selector> directions = target.directions();
    List<List<HeaderSpace>> wanted = directions.stream().map(HeaderSpaces::of).toList();
    Copier copier = new Copier("reaction " + reaction.name() + " #" + id, reaction, target);
    List<Policy> copies = new ArrayList<>();
    Set<String> done = new HashSet<>();
    for (Ranked entry : directedPolicies) {
      DirectedPolicy directed = entry.directed();
      boolean forth = !directed.reverse() && meet(directed.headers(), wanted.get(0));
      boolean back = !directed.reverse() && meet(directed.headers(), wanted.get(1));
      Policy original = forth || back ? originals.get(directed.policy()) : null;
      if (original != null && done.add(directed.policy())) {
        if (forth) {
          copies.add(copier.copy(original, directions.get(0), " on ", done.size() - 1));
        }
        if (back) {
          copies.add(copier.copy(original, directions.get(1), " inbound on ", done.size() - 1));
        }
      }
    }
    if (document.defaultAction() == DefaultAction.ALLOW && !reaction.via().isEmpty()) {
      copies.add(copier.copy(DEFAULT, directions.get(0), " under ", done.size()));
      if (reaction.action() == PolicyAction.DROP) {
        copies.add(copier.copy(DEFAULT, directions.get(1), " inbound under ", done.size()));
      }
    }
    return copies;
  }

  static boolean meet(List<HeaderSpace> some, List<HeaderSpace> others) {
    for (HeaderSpace space : some) {
      for (HeaderSpace other : others) {
        if (space.meets(other)) {
          return true;
        }
      }
    }
    return false;
  }

  private record Copier(String name, Reaction reaction, ReactionTarget target) {
    /** The original matches some of the direction, each of whose fields is one value or any. */
    Policy copy(Policy original, Selector direction, String link, int place) {

      boolean drops = original.action() == PolicyAction.DROP;
      return new Policy(
          name + link + original.name(),
          "",
          original.from(),
          narrowed(original, direction),
          drops ? original.via() : reaction.chain(original.via()),
          drops ? PolicyAction.DROP : reaction.action(),
          place,
          original.replies(),
          original.tracked());
    }

    private Selector narrowed(Policy original, Selector direction) {
      Selector match = original.match();
      for (Criterion<?> criterion : direction.criteria()) {
        match = match.with(criterion);
      }
      // A packet from the target to itself would fit both a copy and that copy's reverse rule.
      for (MatchField<Prefix> field : List.of(MatchFields.SRC, MatchFields.DST)) {
        if (!original.tracked() && direction.get(field).isAny()) {
          Criterion<Prefix> others = match.get(field);
          List<Prefix> negated = new ArrayList<>(others.negated());
          negated.add(target.packet().src());
          match = match.with(new Criterion<>(field, others.plain(), negated));
        }
      }
      return match;
    }
  }
}
