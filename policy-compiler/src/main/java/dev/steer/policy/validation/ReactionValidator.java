package dev.steer.policy.validation;

import dev.steer.policy.model.BoxType;
import dev.steer.policy.model.Names;
import dev.steer.policy.model.Policy;
import dev.steer.policy.model.PolicyAction;
import dev.steer.policy.model.Reaction;
import dev.steer.policy.model.Replies;
import dev.steer.policy.model.Selector;
import dev.steer.policy.table.Step.Role;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.TreeSet;
import java.util.function.Function;

/** Refuses a reaction that could not be carried out on any traffic. */
final class ReactionValidator {
  private ReactionValidator() {}

  static void check(Reaction reaction, Function<String, BoxType> types, ItemErrors blame) {
    if (!reaction.skip().isEmpty()
        && (!reaction.via().isEmpty() || reaction.action() == PolicyAction.DROP)) {
      blame.refuse(
          "\"skip\" shortens the policy's chain, so it cannot go with \"via\" or \"action\": drop;"
              + " keep one",
          "skip");
    }
    ChainValidator.check(
        new Policy(
            reaction.name(),
            "",
            List.of(),
            Selector.ALL,
            reaction.via(),
            reaction.action(),
            0,
            Replies.REVERSE,
            true),
        types,
        blame);
    Set<String> crossed = new HashSet<>();
    for (int i = 0; i < reaction.via().size(); i++) {
      Set<String> here = new TreeSet<>();
      reaction.via().get(i).withBranches().forEach(hop -> here.add(hop.type()));
      for (String type : here) {
        if (!crossed.add(type) && Role.of(types.apply(type)) == Role.PLAIN) {
          blame.refuse(
              "type "
                  + Names.quote(type)
                  + " is crossed twice, which would divide its instances for all traffic whenever"
                  + " an alert came; give it a context, or cross it once",
              "via",
              i);
        }
      }
    }
  }
}
