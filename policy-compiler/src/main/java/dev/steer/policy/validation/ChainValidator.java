package dev.steer.policy.validation;

import dev.steer.policy.format.tree.Limits;
import dev.steer.policy.model.BoxType;
import dev.steer.policy.model.BranchPath;
import dev.steer.policy.model.Names;
import dev.steer.policy.model.Policy;
import dev.steer.policy.model.PolicyAction;
import dev.steer.policy.model.Replies;
import dev.steer.policy.model.ViaHop;
import dev.steer.policy.table.Step.Role;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Function;
import java.util.stream.Collectors;

/** Refuses a policy that asks of its chain what the types in it cannot do. */
final class ChainValidator {
  private ChainValidator() {}

  static void check(Policy policy, Function<String, BoxType> types, ItemErrors blame) {
    for (int i = 0; i < policy.via().size(); i++) {
      int index = i;
      new BranchValidator(policy, types, message -> blame.refuse(message, "via", index))
          .check(policy.via().get(i));
    }
    if (ways(policy.via()) > Limits.WAYS) {
      blame.refuse(
          "the chain branches into more than the limit of "
              + Limits.WAYS
              + " ways there and back; use fewer contexts",
          "via");
      return;
    }
    Set<String> said = new HashSet<>();
    for (BranchPath way : BranchPath.through(policy.via())) {
      Complaint complaint =
          (message, path) -> {
            if (said.add(message)) {
              // On a branch, the index of a hop is not its place in the file.
              blame.refuse(message, way.reports().isEmpty() ? path : new Object[] {path[0]});
            }
          };
      if (said.isEmpty()) {
        check(policy, way.types().stream().map(types).toList(), complaint);
      }
    }
  }

  private static double ways(List<ViaHop> via) {
    return via.stream()
        .mapToDouble(hop -> ways(hop.on()) * ways(hop.onReply()))
        .reduce(1, (a, b) -> a * b);
  }

  private static double ways(Map<String, ViaHop.Branch> branches) {
    return 1 + branches.values().stream().mapToDouble(branch -> ways(branch.via())).sum();
  }

  private interface Complaint {
    void refuse(String message, Object... path);
  }

  private static void check(Policy policy, List<BoxType> via, Complaint blame) {
    for (int i = 0; i < via.size(); i++) {
      BoxType type = via.get(i);
      if (Role.of(type) == Role.TERMINAL) {
        terminal(policy, via, i, blame);
        return;
      }
      if (Role.of(type) == Role.REWRITING && !policy.tracked()) {
        untracked(policy, via, i, blame);
      }
      if (type.context() == BoxType.Context.DSCP
          && !(policy.tracked() && answered(policy) && policy.replies() == Replies.REVERSE)) {
        blame.refuse(
            "type "
                + Names.quote(type.name())
                + " has context: dscp, which keeps the sender's DSCP with a connection seen in both"
                + " directions; use tracked: true, replies: reverse and action: deliver, or"
                + " another context",
            "via",
            i);
      }
    }
  }

  private static void terminal(Policy policy, List<BoxType> via, int index, Complaint blame) {
    String name = Names.quote(via.get(index).name());
    String ends = "type " + name + " has \"rewrites\" and no \"context\", so the chain ends there";
    if (index + 1 < via.size()) {
      blame.refuse(
          ("%s; write two policies, {\"name\": %s, \"via\": %s} with this from and match, and"
                  + " {\"name\": %s, \"from\": %s, \"via\": %s} matching the rewritten traffic, or"
                  + " give the type a context")
              .formatted(
                  ends,
                  Names.quote(policy.name()),
                  list(via.subList(0, index + 1)),
                  Names.quote(policy.name() + "-after"),
                  name,
                  list(via.subList(index + 1, via.size()))),
          "via",
          index + 1);
    } else if (policy.action() == PolicyAction.DROP) {
      blame.refuse(
          ends + " and \"action\": drop would be ignored; drop in a policy with \"from\": " + name,
          "action");
    }
  }

  private static void untracked(Policy policy, List<BoxType> via, int index, Complaint blame) {
    String unknown =
        "\"tracked\": false cannot work here: type "
            + Names.quote(via.get(index).name())
            + " has \"rewrites\", so no selector describes ";
    if (answered(policy)) {
      blame.refuse(unknown + "the replies; set tracked: true, or replies: none", "tracked");
      return;
    }
    via.subList(index + 1, via.size()).stream()
        .filter(later -> Role.of(later) == Role.PLAIN)
        .findFirst()
        .ifPresent(
            later ->
                blame.refuse(
                    unknown
                        + "what leaves type "
                        + Names.quote(later.name())
                        + "; give that type a context, or set tracked: true with replies: reverse",
                    "tracked"));
  }

  private static boolean answered(Policy policy) {
    return policy.action() == PolicyAction.DELIVER && policy.replies() != Replies.NONE;
  }

  private static String list(List<BoxType> types) {
    return types.stream()
        .map(type -> Names.quote(type.name()))
        .collect(Collectors.joining(", ", "[", "]"));
  }
}
