package dev.steer.policy.format.syntax;

import dev.steer.policy.format.tree.OutputTree;
import dev.steer.policy.model.Names;
import java.util.List;
import java.util.Map;
import java.util.StringJoiner;
import java.util.stream.Collectors;

/** Writes JSON with one item a line, so that a change to one policy is a one-line difference. */
public final class JsonPrinter {
  private JsonPrinter() {}

  public static String write(OutputTree root) {
    StringBuilder out = new StringBuilder("{");
    String separator = "\n  ";
    for (Map.Entry<String, Object> entry : root.entries().entrySet()) {
      out.append(separator).append(quote(entry.getKey())).append(": ");
      if (entry.getValue() instanceof List<?> items && items.get(0) instanceof OutputTree) {
        out.append(
            items.stream()
                .map(JsonPrinter::inline)
                .collect(Collectors.joining(",\n    ", "[\n    ", "\n  ]")));
      } else {
        out.append(inline(entry.getValue()));
      }
      separator = ",\n  ";
    }
    return out.append(root.entries().isEmpty() ? "}\n" : "\n}\n").toString();
  }

  private static String inline(Object value) {
    if (value instanceof OutputTree object) {
      StringJoiner out = new StringJoiner(", ", "{", "}");
      object.entries().forEach((key, inner) -> out.add(quote(key) + ": " + inline(inner)));
      return out.toString();
    } else if (value instanceof List<?> items) {
      StringJoiner out = new StringJoiner(", ", "[", "]");
      items.forEach(item -> out.add(inline(item)));
      return out.toString();
    }
    return value instanceof String text ? quote(text) : value.toString();
  }

  /** A string in double quotes, using only the escapes that YAML shares. */
  static String quote(String text) {
    StringBuilder out = new StringBuilder(text.length() + 2).append('"');
    for (int i = 0; i < text.length(); i++) {
      char c = text.charAt(i);
      switch (c) {
        case '"', '\\' -> out.append('\\').append(c);
        case '\n' -> out.append("\\n");
        case '\r' -> out.append("\\r");
        case '\t' -> out.append("\\t");
        default -> {
          if (Character.isSurrogate(c) || (Names.isPrintable(c) && c != 0xfeff)) {
            out.append(c);
          } else {
            out.append(String.format("\\u%04x", (int) c));
          }
        }
      }
    }
    return out.append('"').toString();
  }
}
