package dev.steer.policy.validation;

import dev.steer.policy.model.BoxType;
import dev.steer.policy.model.Names;
import dev.steer.policy.model.Policy;
import dev.steer.policy.model.PolicyAction;
import dev.steer.policy.model.Replies;
import dev.steer.policy.model.Suggestions;
import dev.steer.policy.model.ViaHop;
import dev.steer.policy.table.Step.Role;
import java.util.TreeSet;
import java.util.function.Consumer;
import java.util.function.Function;

/** Refuses the branches of a policy that no box could report or no switch could follow. */
final class BranchValidator {
  private final Policy policy;
  private final Function<String, BoxType> types;
  private final Consumer<String> refuse;

  /** Takes where to send each error of one hop of the policy, those in its branches included. */
  BranchValidator(Policy policy, Function<String, BoxType> types, Consumer<String> refuse) {
    this.policy = policy;
    this.types = types;
    this.refuse = refuse;
  }

  void check(ViaHop hop) {
    boolean answered = policy.action() == PolicyAction.DELIVER && policy.replies() != Replies.NONE;
    if (answered && !policy.tracked() && hop.inserts()) {
      refuse.accept(
          "with \"tracked\": false nothing remembers which branch a request took, so its replies"
              + " could not follow; set tracked: true, or replies: none");
    }
    check(hop, false);
  }

  private void check(ViaHop hop, boolean replyOnly) {
    BoxType type = types.apply(hop.type());
    String name = "type " + Names.quote(type.name());
    if (replyOnly && (!type.rewrites().isEmpty() || type.context() == BoxType.Context.DSCP)) {
      refuse.accept(
          name
              + " must see both directions, as it has "
              + (type.rewrites().isEmpty() ? "context: dscp" : "\"rewrites\"")
              + "; move it out of \"onReply\"");
    }
    if (hop.isPlain()) {
      return;
    }
    if (!type.reports()) {
      refuse.accept(
          name
              + " has no way to report a context, so no branch would be taken; give it \"marks\" or"
              + " context: flowtags");
    } else if (!type.usesFlowTags()) {
      hop.contexts().forEach(context -> marked(type, context));
    }
    if (!hop.on().isEmpty() && replyOnly) {
      refuse.accept("only replies cross " + name + " here; write \"onReply\" in place of \"on\"");
    } else if (!hop.on().isEmpty() && Role.of(type) == Role.TERMINAL) {
      refuse.accept(
          "the chain ends in "
              + name
              + ", so only \"onReply\" applies; steer what comes out of it"
              + " with a policy from that type, or give it context: flowtags");
    }
    if (!hop.onReply().isEmpty()
        && (policy.action() == PolicyAction.DROP || policy.replies() != Replies.REVERSE)) {
      refuse.accept(
          "no reply crosses "
              + name
              + ", so \"onReply\" would be ignored; use replies: reverse and"
              + " action: deliver");
    }
    hop.on().values().forEach(branch -> branch.via().forEach(inner -> check(inner, replyOnly)));
    hop.onReply().values().forEach(branch -> branch.via().forEach(inner -> check(inner, true)));
  }

  private void marked(BoxType type, String context) {
    if (!type.marks().containsValue(context)) {
      refuse.accept(
          "the \"marks\" of type "
              + Names.quote(type.name())
              + " have no context "
              + Names.quote(context)
              + Suggestions.hint(context, new TreeSet<>(type.marks().values())));
    }
  }
}
