package dev.steer.policy.format.syntax;

import dev.steer.policy.format.tree.FatalSyntaxError;
import dev.steer.policy.format.tree.LineCounter;
import dev.steer.policy.model.Position;
import java.util.HashMap;
import java.util.Map;

/** Finds where start tags and their attributes stand, which the XML parser does not tell. */
final class XmlPositions {
  private final String text;
  private final LineCounter lines;
  private int offset;

  /** Where a start tag is, and each of its attributes by name. */
  record Tag(Position at, Map<String, Position> attributes) {}

  XmlPositions(String text) {
    this.text = text;
    this.lines = new LineCounter(text);
  }

  /** Moves to the next start tag, refusing any DOCTYPE on the way, and says if there is one. */
  boolean seek() {
    for (skipTo("<"); offset < text.length(); skipTo("<")) {
      if (text.startsWith("<!--", offset)) {
        offset += "<!--".length();
        skipTo("-->");
      } else if (text.startsWith("<![CDATA[", offset)) {
        skipTo("]]>");
      } else if (text.startsWith("<?", offset)) {
        skipTo("?>");
      } else if (text.startsWith("</", offset)) {
        skipTo(">");
      } else if (text.startsWith("<!", offset)) {
        throw FatalSyntaxError.unreadable(
            "a DOCTYPE or entity declaration is not allowed; remove it and write the values out",
            lines.at(offset));
      } else {
        return true;
      }
    }
    return false;
  }

  /** Reads the next start tag, which the parser has found to be well-formed. */
  Tag next() {
    seek();
    Tag tag = new Tag(lines.at(offset), new HashMap<>());
    int nameStart = offset;
    for (; offset < text.length() && text.charAt(offset) != '>'; offset++) {
      char c = text.charAt(offset);
      if (c == '=') {
        tag.attributes().put(text.substring(nameStart, offset).strip(), lines.at(nameStart));
      } else if (c == '"' || c == '\'') {
        offset++;
        skipTo(String.valueOf(c));
      } else if (c > ' ' && offset > 0 && text.charAt(offset - 1) <= ' ') {
        nameStart = offset;
      }
    }
    return tag;
  }

  private void skipTo(String mark) {
    int found = text.indexOf(mark, offset);
    offset = found < 0 ? text.length() : found;
  }
}
