package dev.steer.policy.format.tree;

import dev.steer.policy.model.Names;
import dev.steer.policy.model.Position;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * A file's content, whichever format it was in. Scalars stay text until the key that holds them
 * says what they are, so that {@code no} can be a name and {@code 0000000000000010} a datapath id.
 */
public sealed interface SyntaxNode {
  Position at();

  /** What kind of thing this is, for a message. */
  default String describe() {
    if (this instanceof Scalar scalar) {
      return Names.quote(scalar.text());
    }
    return this instanceof Sequence ? "a list" : this instanceof Mapping ? "an object" : "empty";
  }

  /** A null, which counts as leaving the key out; {@code blank} if nothing at all was written. */
  record Absent(boolean blank, Position at) implements SyntaxNode {}

  /** A single value; {@code decimal} if the format itself says that it is a decimal number. */
  record Scalar(String text, boolean decimal, Position at) implements SyntaxNode {
    public Scalar(String text, Position at) {
      this(text, false, at);
    }
  }

  /** A list. */
  record Sequence(List<SyntaxNode> items, Position at) implements SyntaxNode {}

  /** An object, with any repeated keys still in it. */
  record Mapping(List<Entry> entries, Position at) implements SyntaxNode {
    public @Nullable Entry find(String key) {
      for (Entry entry : entries) {
        if (entry.key().equals(key)) {
          return entry;
        }
      }
      return null;
    }
  }

  /** A key, where it stands, and its value. */
  record Entry(String key, Position at, SyntaxNode value) {}
}
