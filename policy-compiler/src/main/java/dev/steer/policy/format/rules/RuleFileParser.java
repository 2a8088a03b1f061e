package dev.steer.policy.format.rules;

import dev.steer.policy.format.tree.ErrorCollector;
import dev.steer.policy.format.tree.FatalSyntaxError;
import dev.steer.policy.format.tree.Limits;
import dev.steer.policy.format.tree.SyntaxNode;
import dev.steer.policy.model.Finding;
import dev.steer.policy.model.Names;
import dev.steer.policy.model.Position;
import dev.steer.policy.model.Protocols;
import dev.steer.policy.model.Suggestions;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.function.Consumer;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** Reads a Snort-style rule file into the tree of the document that means the same. */
public final class RuleFileParser {
  private static final List<String> ACTIONS = List.of("allow", "alert", "drop");
  private static final Pattern WORD = Pattern.compile("[^\\s\\[!$(]+");
  private static final Pattern ARROW = Pattern.compile("[-<>=→↔←]+");
  private static final Pattern DETECTOR_SETTING =
      Pattern.compile("config|preprocessor|output|dynamic[a-z]+|threshold|event_filter|suppress");
  private static final Pattern OPENING =
      Pattern.compile("(?i)\\s*(?:(?:ip|port)?var|allow|alert|drop)\\s+[\\w\\\\]");

  private final RuleValues values = new RuleValues();
  private final Map<String, SyntaxNode> types = new LinkedHashMap<>();
  private final Map<String, Integer> sids = new HashMap<>();
  private final List<SyntaxNode> policies = new ArrayList<>();

  private final Consumer<Finding> warn;

  private RuleFileParser(Consumer<Finding> warn) {
    this.warn = warn;
  }

  /** Whether the first line that is not a comment starts as a rule or a variable does. */
  public static boolean recognises(String text) {
    return text.lines()
        .filter(line -> !line.isBlank() && !line.stripLeading().startsWith("#"))
        .limit(1)
        .anyMatch(line -> OPENING.matcher(line).lookingAt());
  }

  public static SyntaxNode parse(String text, ErrorCollector problems, Consumer<Finding> warn) {
    RuleFileParser syntax = new RuleFileParser(warn);
    RuleLine.each(text, problems, syntax::statement);
    Position top = new Position(1, 1);
    if (syntax.policies.isEmpty() && problems.count() == 0) {
      throw FatalSyntaxError.unreadable(
          "the file holds no rules; to drop everything, write drop ip any any -> any any", top);
    }
    return new SyntaxNode.Mapping(
        List.of(
            entry("types", new SyntaxNode.Sequence(List.copyOf(syntax.types.values()), top)),
            entry("policies", new SyntaxNode.Sequence(syntax.policies, top))),
        top);
  }

  private void statement(RuleLine line) {
    Position at = line.here();
    String written = line.take(WORD);
    String word = written.toLowerCase(Locale.ROOT);
    try {
      switch (word) {
        case "var" -> values.define(line, RuleRanges.ALL);
        case "ipvar" -> values.define(line, RuleRanges.ADDRESSES);
        case "portvar" -> values.define(line, RuleRanges.PORTS);
        case "allow", "alert", "drop" -> rule(line, word, at);
        default -> line.refuse(unknown(written, line), at);
      }
    } catch (RuleLine.Garbled garbled) {
      garbled.report(line);
    }
  }

  /** Says what to do with a statement that is neither a rule nor a variable. */
  private static String unknown(String written, RuleLine line) {
    String word = written.toLowerCase(Locale.ROOT);
    String advice;
    if (word.equals("include")) {
      advice = "steer opens no other file, so put its rules in this file";
    } else if (DETECTOR_SETTING.matcher(word).matches()) {
      advice = "it is a setting of the detector, so remove the line";
    } else if (word.matches("\\w{1,64}:") || (word.matches("\\w{1,64}") && line.sees('='))) {
      advice = "to define a variable, write var " + written.replace(":", "") + " and its value";
    } else {
      advice =
          Suggestions.closest(word, ACTIONS)
              .map(action -> "did you mean " + Names.quote(action) + "?")
              .orElse("start with allow, alert, drop or var, or end the line above with \\");
    }
    return (word.isEmpty() ? "this" : Names.quote(word))
        + " starts no rule that steer can follow; "
        + advice;
  }

  private void rule(RuleLine line, String action, Position at) {
    Position protoAt = line.here();
    Integer proto = protocol(line);
    RuleRanges src = values.read(line, RuleRanges.ADDRESSES);
    RuleRanges srcPort = values.read(line, RuleRanges.PORTS);
    boolean bothWays = bothWays(line);
    Position dstAt = line.here();
    RuleRanges dst = values.read(line, RuleRanges.ADDRESSES);
    RuleEndpoints sides = new RuleEndpoints(src, dst, srcPort, values.read(line, RuleRanges.PORTS));
    if (!line.isFaulty()) {
      contradictions(line, proto, protoAt, sides, dstAt);
    }
    RuleOptions options = new RuleOptions(line);
    line.end();
    String name = name(line, options, at);
    List<String> chain = action.equals("drop") ? List.of() : chain(line, options.get("msg"));
    if (action.equals("alert") && chain.isEmpty() && !line.isFaulty()) {
      line.refuse("an alert needs a chain; add one as in msg:\"ids\", or write allow", at);
    }
    if (line.isFaulty()) {
      return;
    }
    List<SyntaxNode.Entry> settings = settings(action, options, at);
    policy(name, proto, sides, chain, settings, at);
    if (bothWays) {
      List<String> back = new ArrayList<>(chain);
      Collections.reverse(back);
      int count = 0;
      for (RuleEndpoints part : sides.opposite(!back.equals(chain))) {
        policy(
            name + "-reverse" + (++count > 1 ? "-" + count : ""), proto, part, back, settings, at);
      }
    }
  }

  /** The protocol's number, or null for all of IP. */
  private static @Nullable Integer protocol(RuleLine line) {
    Position at = line.here();
    String word = line.take(WORD);
    try {
      return word.equalsIgnoreCase("ip") ? null : Protocols.parse(word);
    } catch (IllegalArgumentException e) {
      line.refuse(
          Names.quote(word)
              + " is not a protocol that a switch can match; write ip, tcp, udp, icmp, icmpv6 or a"
              + " number, and name an application by its ports",
          at);
      return null;
    }
  }

  private static boolean bothWays(RuleLine line) {
    Position at = line.here();
    String arrow = line.take(ARROW);
    if (arrow.isEmpty()) {
      throw line.expected("-> or <> after the source's address and port");
    } else if (!List.of("->", "→", "<>", "↔").contains(arrow)) {
      line.refuse(Names.quote(arrow) + " is not a direction; write -> or <>, source first", at);
    }
    return arrow.equals("<>") || arrow.equals("↔");
  }

  private static void contradictions(
      RuleLine line,
      @Nullable Integer proto,
      Position protoAt,
      RuleEndpoints sides,
      Position dstAt) {
    if (sides.families().isEmpty()) {
      line.refuse("one side is IPv4 and the other IPv6; use one family for both", dstAt);
    }
    if (proto == null || proto == Protocols.TCP || proto == Protocols.UDP) {
      return;
    }
    if (!sides.srcPort().and(sides.dstPort()).equals(RuleRanges.PORTS)) {
      line.refuse(
          "ports work only with tcp and udp, not with "
              + Protocols.name(proto)
              + "; write any for both",
          protoAt);
    }
    if (proto == Protocols.ICMP && sides.families().equals(RuleRanges.IPV6)) {
      line.refuse("icmp is for IPv4, and these addresses are IPv6; write icmpv6", protoAt);
    }
  }

  private String name(RuleLine line, RuleOptions options, Position at) {
    SyntaxNode.Scalar sid = options.get("sid");
    if (sid == null) {
      return "line-" + at.line();
    }
    Integer first = sids.putIfAbsent(sid.text(), at.line());
    if (first != null) {
      line.refuse(
          "duplicate sid " + Names.quote(sid.text()) + " (first on line " + first + "); change one",
          sid.at());
    }
    return "sid-" + sid.text();
  }

  /** The types that a message names, which are thereby declared. */
  private List<String> chain(RuleLine line, SyntaxNode.@Nullable Scalar msg) {
    if (msg == null) {
      return List.of();
    }
    List<String> chain = RuleChain.read(line, msg, warn);
    for (String type : chain) {
      types.putIfAbsent(
          type, new SyntaxNode.Mapping(List.of(entry("name", type, msg.at())), msg.at()));
    }
    return chain;
  }

  /** What the policies of one rule share. */
  private static List<SyntaxNode.Entry> settings(String action, RuleOptions options, Position at) {
    List<SyntaxNode.Entry> settings = new ArrayList<>();
    List<String> notes = new ArrayList<>(options.notes());
    if (action.equals("drop")) {
      settings.add(entry("action", "drop", at));
      SyntaxNode.Scalar msg = options.get("msg");
      if (msg != null) {
        notes.add(0, msg.text());
      }
    }
    if (!notes.isEmpty()) {
      settings.add(entry("description", String.join("; ", notes), at));
    }
    SyntaxNode.Scalar priority = options.get("priority");
    if (priority != null) {
      int rank = RuleOptions.LOWEST_PRIORITY + 1 - Integer.parseInt(priority.text());
      settings.add(entry("priority", Integer.toString(rank), priority.at()));
    }
    return settings;
  }

  private void policy(
      String name,
      @Nullable Integer proto,
      RuleEndpoints sides,
      List<String> chain,
      List<SyntaxNode.Entry> settings,
      Position at) {
    List<SyntaxNode.Entry> match = new ArrayList<>();
    if (proto != null) {
      match.add(entry("proto", Protocols.name(proto), at));
    }
    for (int i = 0; i < RuleEndpoints.KEYS.size(); i++) {
      addList(match, RuleEndpoints.KEYS.get(i), sides.fields().get(i).entries(), at);
    }
    List<SyntaxNode.Entry> entries = new ArrayList<>(settings);
    entries.add(entry("name", name, at));
    if (!match.isEmpty()) {
      entries.add(entry("match", new SyntaxNode.Mapping(match, at)));
    }
    addList(entries, "via", chain, at);
    policies.add(new SyntaxNode.Mapping(entries, at));
    Limits.checkPolicies(policies.size(), at);
  }

  private void addList(
      List<SyntaxNode.Entry> entries, String key, List<String> items, Position at) {
    values.spend(items.size(), at);
    if (!items.isEmpty()) {
      List<SyntaxNode> nodes =
          items.stream().<SyntaxNode>map(item -> new SyntaxNode.Scalar(item, at)).toList();
      entries.add(entry(key, new SyntaxNode.Sequence(nodes, at)));
    }
  }

  private static SyntaxNode.Entry entry(String key, String text, Position at) {
    return entry(key, new SyntaxNode.Scalar(text, at));
  }

  private static SyntaxNode.Entry entry(String key, SyntaxNode value) {
    return new SyntaxNode.Entry(key, value.at(), value);
  }
}
