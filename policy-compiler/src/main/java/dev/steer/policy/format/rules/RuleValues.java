package dev.steer.policy.format.rules;

import dev.steer.policy.format.tree.Limits;
import dev.steer.policy.format.tree.ValueParsers;
import dev.steer.policy.model.Names;
import dev.steer.policy.model.PortRange;
import dev.steer.policy.model.Position;
import dev.steer.policy.model.Prefix;
import dev.steer.policy.model.Suggestions;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Function;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * Reads the addresses and ports of a rule file. A variable is worked out to a set where it is
 * defined, so it can neither recur nor multiply.
 */
final class RuleValues {
  private static final Pattern NAME = Pattern.compile("\\w+");
  private static final Pattern WORD = Pattern.compile("(?:(?!->)[^\\s,\\[\\]()<>#→↔\"'])++");
  private static final Pattern QUOTE = Pattern.compile("[\"']");
  private static final Pattern DEFAULT = Pattern.compile(":-");
  private static final Pattern DEMAND = Pattern.compile(":\\?[^)]*+");

  /** Suricata reads {@code [80: 82]} as a range. Outside a list, the next word is another field. */
  private static final Pattern SPACED_RANGE = Pattern.compile("[0-9]++: ++[0-9]++(?=\\s*+[,\\]])");

  /** One word, or anything in quotes. A backslash is plain, as in a Windows path. */
  private static final Pattern TEXT = Pattern.compile("\"[^\"]*+\"|'[^']*+'|[^\\s\"'#]++");

  /** How addresses and ports begin, even mistyped ones. A drive letter is no IPv6 address. */
  private static final Pattern NOT_TEXT =
      Pattern.compile("(?i)[\\[!=\"']|$|any\\b|[0-9]++(?!/[a-z])|[0-9a-f]{0,4}:(?![/\\\\])");

  private static final Pattern REFERENCE = Pattern.compile("\\$\\(?+(\\w*+)");
  private static final Pattern PORT = Pattern.compile("[0-9-]*+:?[0-9]*+");
  private static final Value NOTHING = Value.of(RuleRanges.NONE);

  private final Map<String, Value> variables = new HashMap<>();

  /** The variables that hold neither addresses nor ports, each as a message describes it. */
  private final Map<String, String> texts = new HashMap<>();

  private final Set<String> broken = new HashSet<>();
  private long spent;

  /**
   * What an expression stands for.
   *
   * @param excluded what a {@code !} in it rules out
   * @param kinds the whole of each kind that it names, within which it is negated
   * @param negative whether it only excludes
   */
  private record Value(
      RuleRanges matched, RuleRanges excluded, RuleRanges kinds, boolean negative) {
    static Value of(RuleRanges set) {
      return new Value(set, RuleRanges.NONE, set.kinds(), false);
    }

    Value negated() {
      return new Value(
          kinds.minus(matched), negative ? RuleRanges.NONE : matched, kinds, !negative);
    }

    int size() {
      return 1 + matched.spans().size() + excluded.spans().size();
    }
  }

  /**
   * Reads a variable's name and value, which must lie in the domain. A plain {@code var} can also
   * hold text, such as a path, which is an error only where a rule uses it.
   */
  void define(RuleLine line, RuleRanges domain) {
    String name = line.take(NAME);
    if (name.isEmpty()) {
      throw line.expected("a name of letters, digits and _, as in var HOME_NET 10.0.0.0/24");
    }
    boolean whole = false;
    try {
      Position at = line.here();
      String text = line.peek(TEXT).replaceAll("^[\"']|[\"']$", "").strip();
      if (domain.equals(RuleRanges.ALL) && isText(text)) {
        line.take(TEXT);
        variables.remove(name);
        texts.put(name, Names.quote(text) + " (line " + at.line() + ")");
      } else {
        Value value = value(line, domain, 0);
        if (value.kinds.meets(RuleRanges.PORTS) && value.kinds.meets(RuleRanges.ADDRESSES)) {
          line.refuse("this mixes addresses and ports; give each a variable of its own", at);
        }
        texts.remove(name);
        variables.put(name, value);
      }
      line.end();
      whole = !line.isFaulty();
    } finally {
      if (whole) {
        broken.remove(name);
      } else {
        broken.add(name);
      }
    }
  }

  private boolean isText(String value) {
    Matcher reference = REFERENCE.matcher(value);
    return reference.lookingAt()
        ? texts.containsKey(reference.group(1))
        : !NOT_TEXT.matcher(value).lookingAt();
  }

  /** Reads the addresses or the ports of one side of a rule. */
  RuleRanges read(RuleLine line, RuleRanges domain) {
    Position at = line.here();
    RuleRanges set = value(line, domain, 0).matched.and(domain);
    if (set.isEmpty() && !line.isFaulty()) {
      line.refuse("this matches nothing, because ! rules out every value; exclude less", at);
    }
    return set;
  }

  /** Counts values against the limit, each time that they are used. */
  void spend(int count, Position at) {
    spent += count;
    Limits.checkValues(spent, at);
  }

  private Value value(RuleLine line, RuleRanges domain, int depth) {
    Position at = line.here();
    Limits.checkNesting(depth, at);
    Value value;
    if (line.take('!')) {
      value = value(line, domain, depth + 1).negated();
    } else if (line.take('[')) {
      value = items(line, domain, depth, ']', at);
    } else if (!line.peek(QUOTE).isEmpty()) {
      value = items(line, domain, depth, line.take(QUOTE).charAt(0), at);
    } else {
      value = line.take('$') ? reference(line, domain, depth, at) : literal(line, domain, at);
    }
    spend(value.size(), at);
    return value;
  }

  /** Reads what stands between brackets or quotes. */
  private Value items(RuleLine line, RuleRanges domain, int depth, char close, Position at) {
    List<Value> items = new ArrayList<>();
    List<Value> unmarked = new ArrayList<>();
    do {
      if (line.sees(close)) {
        throw missing(line, domain);
      }
      boolean marked = line.sees('!');
      Value item = value(line, domain, depth + 1);
      items.add(item);
      if (item.negative && !marked) {
        unmarked.add(item);
      }
    } while (line.take(','));
    if (!line.take(close)) {
      throw line.expected("a comma or the " + close + " that closes the list");
    }
    return items.size() == 1 ? items.get(0) : list(items, unmarked, line, at);
  }

  /**
   * The plain entries, or everything if there is none, less the negative ones.
   *
   * @param unmarked the negative entries that have no {@code !} in front to show it
   */
  private static Value list(List<Value> items, List<Value> unmarked, RuleLine line, Position at) {
    List<Value> plain = items.stream().filter(item -> !item.negative).toList();
    List<Value> negative = items.stream().filter(Value::negative).toList();
    RuleRanges kinds = union(items, Value::kinds);
    RuleRanges wanted = plain.isEmpty() ? kinds : union(plain, Value::matched);
    RuleRanges inner = union(plain, Value::excluded);
    RuleRanges outer = union(negative, Value::excluded);
    if (inner.meets(wanted) && !line.isFaulty()) {
      line.refuse(
          "a nested list excludes with ! what another entry includes, which can be read two ways;"
              + " write one flat list, or two rules",
          at);
    } else if (!union(unmarked, Value::excluded).minus(wanted).isEmpty() && !line.isFaulty()) {
      line.refuse(
          "a negated variable or nested list reaches outside the other entries, so it could be"
              + " meant to add or to exclude; write one flat list, or two rules",
          at);
    }
    return new Value(
        wanted.minus(outer), RuleRanges.union(List.of(inner, outer)), kinds, plain.isEmpty());
  }

  private static RuleRanges union(List<Value> values, Function<Value, RuleRanges> part) {
    return RuleRanges.union(values.stream().map(part).toList());
  }

  /** Reads what follows a $: a name, or (NAME), (NAME:-DEFAULT) or (NAME:?MESSAGE). */
  private Value reference(RuleLine line, RuleRanges domain, int depth, Position at) {
    boolean enclosed = line.take('(');
    String name = line.take(NAME);
    if (!enclosed) {
      return variable(name, line, domain, at);
    }
    Value fallback = line.take(DEFAULT).isEmpty() ? null : value(line, domain, depth + 1);
    String demand = fallback == null ? line.take(DEMAND) : "";
    if (!line.take(')')) {
      throw line.expected("the ) that closes the variable");
    }
    boolean defined =
        variables.containsKey(name) || texts.containsKey(name) || broken.contains(name);
    if (!defined && fallback != null) {
      return fallback;
    } else if (!defined && !demand.isEmpty()) {
      line.refuse(
          "undefined variable " + Names.quote("$" + name) + ": " + Names.quote(demand.substring(2)),
          at);
      return NOTHING;
    }
    return variable(name, line, domain, at);
  }

  private Value variable(String name, RuleLine line, RuleRanges domain, Position at) {
    Value value = variables.get(name);
    if (broken.contains(name)) {
      line.spoil();
    } else if (texts.containsKey(name)) {
      line.refuse(
          Names.quote("$" + name)
              + " holds the text "
              + texts.get(name)
              + ", which is neither an address nor a port; correct it, or use another variable",
          at);
    } else if (value == null) {
      line.refuse(
          "undefined variable "
              + Names.quote("$" + name)
              + Suggestions.closest(name, variables.keySet())
                  .map(known -> "; did you mean " + Names.quote("$" + known) + "?")
                  .orElse("; define it with var on an earlier line"),
          at);
    } else if (value.kinds.minus(domain).isEmpty()) {
      return value;
    } else {
      line.refuse(
          Names.quote("$" + name)
              + (domain.equals(RuleRanges.PORTS)
                  ? " holds addresses; write ports here"
                  : " holds ports; write addresses here"),
          at);
    }
    return NOTHING;
  }

  private static Value literal(RuleLine line, RuleRanges domain, Position at) {
    String spaced = line.take(SPACED_RANGE);
    String word = spaced.isEmpty() ? line.take(WORD) : spaced.replace(" ", "");
    if (word.isEmpty()) {
      throw missing(line, domain);
    } else if (word.equalsIgnoreCase("any")) {
      return new Value(RuleRanges.ALL, RuleRanges.NONE, RuleRanges.NONE, false);
    }
    boolean port =
        domain.equals(RuleRanges.ALL)
            ? PORT.matcher(word).matches()
            : domain.equals(RuleRanges.PORTS);
    try {
      return Value.of(port ? RuleRanges.of(ports(word)) : RuleRanges.of(Prefix.parse(word)));
    } catch (IllegalArgumentException e) {
      line.refuse(String.valueOf(e.getMessage()), at);
      return NOTHING;
    }
  }

  private static RuleLine.Garbled missing(RuleLine line, RuleRanges domain) {
    return line.expected(
        domain.equals(RuleRanges.PORTS)
            ? "a port, a range, a [list], a $variable or any"
            : "an address, a [list], a $variable or any");
  }

  private static PortRange ports(String word) {
    String closed =
        (word.startsWith(":") ? "0" : "") + word + (word.endsWith(":") ? PortRange.MAX : "");
    try {
      return PortRange.parse(word.equals(":") ? word : closed.replace(':', '-'));
    } catch (IllegalArgumentException e) {
      throw ValueParsers.wrong(
          word,
          "is not a port; write a number from 0 to 65535, or a rising range such as 8000:8099,"
              + " 1024: or :1023");
    }
  }
}
