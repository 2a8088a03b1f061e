package dev.steer.policy.format.reader;

import dev.steer.policy.format.tree.ErrorCollector;
import dev.steer.policy.format.tree.SyntaxNode;
import dev.steer.policy.model.MatchFields;
import dev.steer.policy.model.Names;
import dev.steer.policy.model.Position;
import dev.steer.policy.model.Suggestions;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * Reads the keys of one object. Whatever is wrong is reported and stood in for, so that reading
 * goes on and finds the other errors too.
 */
public final class ObjectReader {
  /** Without one of these more traffic matches, or fewer boxes see it, so a blank is no default. */
  private static final Set<String> NEVER_BLANK =
      Set.of(
          "from",
          "match",
          "via",
          "action",
          "ports",
          "macs",
          "vlans",
          "on",
          "onReply",
          "sid",
          "severity",
          "exempt");

  private final Map<String, SyntaxNode.Entry> entries = new HashMap<>();
  private final Set<String> excused = new HashSet<>();
  private final Position at;
  private final ErrorCollector problems;

  public ObjectReader(SyntaxNode node, ErrorCollector problems, List<String> keys) {
    this.at = node.at();
    this.problems = problems;
    if (node instanceof SyntaxNode.Mapping mapping) {
      for (int i = 0; i < mapping.entries().size() && !problems.isFull(); i++) {
        admit(mapping.entries().get(i), keys);
      }
    } else {
      problems.add(
          "expected an object with keys such as "
              + keys.get(0)
              + ", but this is "
              + node.describe(),
          at);
      excused.addAll(keys);
    }
  }

  private void admit(SyntaxNode.Entry entry, List<String> keys) {
    String key = entry.key();
    if (keys.contains(key)) {
      SyntaxNode.Entry first = entries.putIfAbsent(key, entry);
      if (first != null) {
        problems.add(
            "the key "
                + Names.quote(key)
                + " is repeated (first on line "
                + first.at().line()
                + "); keep one",
            entry.at());
      } else if (entry.value() instanceof SyntaxNode.Absent absent
          && absent.blank()
          && (NEVER_BLANK.contains(key) || MatchFields.KEYS.contains(key))) {
        excused.add(key);
        problems.add(
            Names.quote(key) + " has no value; give it one, or remove the key", entry.at());
      }
    } else {
      Suggestions.closest(key, keys).ifPresent(excused::add);
      boolean misplaced = keys.contains("match") && MatchFields.KEYS.contains(key);
      problems.add(
          "unknown key "
              + Names.quote(key)
              + (misplaced ? "; it belongs inside \"match\"" : Suggestions.hint(key, keys)),
          entry.at());
    }
  }

  public ErrorCollector problems() {
    return problems;
  }

  /** The key's value, or null if it has none. */
  public @Nullable SyntaxNode node(String key) {
    SyntaxNode.Entry entry = entries.get(key);
    return entry == null || entry.value() instanceof SyntaxNode.Absent ? null : entry.value();
  }

  boolean has(String key) {
    return node(key) != null;
  }

  /** Whether the key is left out, and not merely misspelt, which has been reported already. */
  public boolean lacks(String key) {
    return !has(key) && !excused.contains(key);
  }

  /** Reports an error at a key, or at the object if the key is not there. */
  public void refuse(String key, String message) {
    SyntaxNode.Entry entry = entries.get(key);
    problems.add(message, entry == null ? at : entry.at());
  }

  /** The object under a key; an empty one if the key is left out. */
  ObjectReader object(String key, List<String> keys) {
    SyntaxNode node = node(key);
    return new ObjectReader(
        node == null ? new SyntaxNode.Mapping(List.of(), at) : node, problems.about(key), keys);
  }

  public <T> @Nullable T optional(String key, Function<String, T> parser) {
    SyntaxNode node = node(key);
    return node == null ? null : value(key, node, parser);
  }

  public <T> T get(String key, Function<String, T> parser, T otherwise) {
    T value = optional(key, parser);
    return value == null ? otherwise : value;
  }

  public <T> T required(String key, Function<String, T> parser, T standIn) {
    if (lacks(key)) {
      refuse(key, Names.quote(key) + " is missing");
    }
    return get(key, parser, standIn);
  }

  /** The items under a key, where one value stands for a list of one. */
  public List<SyntaxNode> items(String key) {
    SyntaxNode node = node(key);
    return node == null
        ? List.of()
        : node instanceof SyntaxNode.Sequence list ? list.items() : List.of(node);
  }

  public <T> List<T> list(String key, Function<String, T> parser) {
    List<T> values = new ArrayList<>();
    for (SyntaxNode item : items(key)) {
      T value = value(key, item, parser);
      if (value != null) {
        values.add(value);
      }
    }
    return values;
  }

  /** Reads one value found under a key; null if it is wrong. */
  public <T> @Nullable T value(String key, SyntaxNode node, Function<String, T> parser) {
    if (problems.isFull()) {
      return null;
    }
    if (!(node instanceof SyntaxNode.Scalar scalar)) {
      problems.add(key + ": expected a single value, but this is " + node.describe(), node.at());
      return null;
    }
    try {
      return parser.apply(scalar.text());
    } catch (IllegalArgumentException e) {
      problems.add(key + ": " + e.getMessage(), node.at());
      return null;
    }
  }
}
