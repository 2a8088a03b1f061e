package dev.steer.policy.format.rules;

import dev.steer.policy.format.tree.Limits;
import dev.steer.policy.format.tree.SyntaxNode;
import dev.steer.policy.format.tree.ValueParsers;
import dev.steer.policy.model.Finding;
import dev.steer.policy.model.Names;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.function.Consumer;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Collectors;

/** Reads the chain of types that a rule's msg names. */
final class RuleChain {
  private static final Pattern LABEL = Pattern.compile("(?i)^\\s*service\\s+chain\\s*:");
  private static final Pattern SPACES = Pattern.compile("\\s+");

  private RuleChain() {}

  /** Empty if there is none, or if the line is refused for it. */
  static List<String> read(RuleLine line, SyntaxNode.Scalar msg, Consumer<Finding> warn) {
    if (msg.text().isBlank() || !Names.isPrintable(msg.text().replace('\t', ' '))) {
      return List.of();
    }
    Matcher label = LABEL.matcher(msg.text());
    String[] hops = label.replaceFirst("").split("-", Limits.HOPS + 1);
    if (hops.length > Limits.HOPS) {
      line.refuse("the chain is past the limit of " + Limits.HOPS + " hops; shorten it", msg.at());
      return List.of();
    }
    List<String> chain = new ArrayList<>();
    try {
      for (String hop : hops) {
        chain.add(ValueParsers.name(hop));
      }
    } catch (IllegalArgumentException e) {
      line.refuse(
          "msg is read as a chain, and a type's name in it "
              + e.getMessage()
              + "; write a chain as in \"fw-ids\"",
          msg.at());
      return List.of();
    }
    if (!label.reset().find() && isSentence(chain)) {
      warn.accept(warning(msg, chain));
    }
    return chain;
  }

  /** Two words can be a type's name where a hyphen shows that a chain is meant. */
  private static boolean isSentence(List<String> chain) {
    int mostWords = chain.size() == 1 ? 1 : 2;
    return chain.stream()
        .anyMatch(hop -> SPACES.split(hop).length > mostWords || hop.matches(".*[.!?]"));
  }

  private static Finding warning(SyntaxNode.Scalar msg, List<String> chain) {
    String message =
        ("msg %s looks like a sentence, but is read as a chain through the %s %s; name the types"
                + " as in msg:\"fw-ids\", or start with \"Service Chain:\" if these are meant")
            .formatted(
                Names.quote(msg.text()),
                chain.size() == 1 ? "type" : "types",
                chain.stream().map(Names::quote).collect(Collectors.joining(", ")));
    return Finding.of(Finding.Kind.MSG_AS_CHAIN, message, List.of(), null)
        .at(Optional.of(msg.at()));
  }
}
