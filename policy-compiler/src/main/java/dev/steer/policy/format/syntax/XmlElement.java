package dev.steer.policy.format.syntax;

import dev.steer.policy.format.tree.SyntaxNode;
import dev.steer.policy.model.Position;
import java.util.List;

/** An XML element as written. Its text is stripped of the white space around it. */
record XmlElement(
    String name,
    List<SyntaxNode.Entry> attributes,
    List<XmlElement> children,
    String text,
    Position at) {
  /** Whether the element holds text at most. */
  boolean isLeaf() {
    return attributes.isEmpty() && children.isEmpty();
  }
}
