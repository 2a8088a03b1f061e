package dev.steer.policy.model;

import java.util.List;
import java.util.Optional;

/**
 * Where the parts of a document were in its file. A section is a top-level key, like "policies".
 */
public interface SourceMap {
  /** For a document that did not come from a file. */
  SourceMap NONE = (section, name, occurrence, path) -> Optional.empty();

  /**
   * Finds an item, or the nearest thing on a path inside it.
   *
   * @param name the item's name; a link's is its end {@code a}
   * @param occurrence which of the items with that name, from 0
   * @param path keys and list indexes, such as "via", "1"
   */
  Optional<Position> of(String section, String name, int occurrence, List<String> path);

  /** Finds the first item of that name, or the nearest thing on a path inside it. */
  default Optional<Position> of(String section, String name, String... path) {
    return of(section, name, 0, List.of(path));
  }

  /** What is doubtful in the file's wording, and cannot be seen in the document that it gave. */
  default List<Finding> warnings() {
    return List.of();
  }
}
