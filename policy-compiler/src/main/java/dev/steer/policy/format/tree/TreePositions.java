package dev.steer.policy.format.tree;

import dev.steer.policy.model.Finding;
import dev.steer.policy.model.Position;
import dev.steer.policy.model.SourceMap;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;

/** Finds positions in the tree that a document was read from. */
public final class TreePositions implements SourceMap {
  private static final int MAX_WARNINGS = 100;

  private final Map<String, Map<String, List<SyntaxNode>>> items = new HashMap<>();
  private final List<Finding> warnings = new ArrayList<>();

  public void warn(Finding warning) {
    if (warnings.size() < MAX_WARNINGS) {
      warnings.add(warning);
    }
  }

  @Override
  public List<Finding> warnings() {
    return List.copyOf(warnings);
  }

  public void add(DocumentSection section, String name, SyntaxNode item) {
    items
        .computeIfAbsent(section.key(), key -> new HashMap<>())
        .computeIfAbsent(name, key -> new ArrayList<>(1))
        .add(item);
  }

  @Override
  public Optional<Position> of(String section, String name, int occurrence, List<String> path) {
    List<SyntaxNode> named = items.getOrDefault(section, Map.of()).getOrDefault(name, List.of());
    if (occurrence >= named.size()) {
      return Optional.empty();
    }
    SyntaxNode node = named.get(occurrence);
    Position at = node.at();
    for (String step : path) {
      SyntaxNode.Entry entry =
          node instanceof SyntaxNode.Mapping mapping ? mapping.find(step) : null;
      if (entry != null) {
        node = entry.value();
        at = node instanceof SyntaxNode.Scalar ? node.at() : entry.at();
      } else if (node instanceof SyntaxNode.Sequence list
          && step.matches("[0-9]{1,9}")
          && Integer.parseInt(step) < list.items().size()) {
        node = list.items().get(Integer.parseInt(step));
        at = node.at();
      } else {
        break;
      }
    }
    return Optional.of(at);
  }
}
