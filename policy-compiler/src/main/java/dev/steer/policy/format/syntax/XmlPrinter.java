package dev.steer.policy.format.syntax;

import dev.steer.policy.format.tree.OutputTree;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;

/** Writes XML: single values as attributes, lists and objects as elements. */
public final class XmlPrinter {
  private final StringBuilder out =
      new StringBuilder("<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n");

  private XmlPrinter() {}

  public static String write(OutputTree root, String name) {
    XmlPrinter xml = new XmlPrinter();
    xml.element(name, root, "");
    return xml.out.toString();
  }

  private void element(String name, OutputTree object, String indent) {
    out.append(indent).append('<').append(name);
    Map<String, Object> children = new LinkedHashMap<>();
    object
        .entries()
        .forEach(
            (key, value) -> {
              if (value instanceof OutputTree || value instanceof List) {
                children.put(key, value);
              } else if (key.equals("from") && value.toString().contains(",")) {
                children.put(key, List.of(value));
              } else {
                out.append(' ').append(key).append("=\"").append(escape(value)).append('"');
              }
            });
    if (children.isEmpty()) {
      out.append("/>\n");
      return;
    }
    out.append(">\n");
    children.forEach((key, value) -> child(name, key, value, indent + "  "));
    out.append(indent).append("</").append(name).append(">\n");
  }

  private void child(String parent, String key, Object value, String indent) {
    if (value instanceof List<?> items) {
      list(key, items, indent);
    } else if (parent.equals("hop")) {
      ((OutputTree) value)
          .entries()
          .forEach(
              (context, branch) -> {
                OutputTree on = new OutputTree();
                on.entries().put("context", context);
                on.entries().put(branch instanceof List ? "via" : "action", branch);
                element(key, on, indent);
              });
    } else {
      element(key, (OutputTree) value, indent);
    }
  }

  private void list(String key, List<?> items, String indent) {
    String itemName = XmlTreeBuilder.OBJECT_LISTS.get(key);
    out.append(indent).append('<').append(key).append('>');
    if (itemName != null) {
      out.append('\n');
      for (Object item : items) {
        element(
            itemName,
            item instanceof OutputTree object ? object : new OutputTree(Map.of("type", item)),
            indent + "  ");
      }
      out.append(indent);
    } else if (items.stream().anyMatch(item -> item.toString().contains(","))) {
      items.forEach(item -> out.append("<value>").append(escape(item)).append("</value>"));
    } else {
      out.append(items.stream().map(XmlPrinter::escape).collect(Collectors.joining(", ")));
    }
    out.append("</").append(key).append(">\n");
  }

  /**
   * Line breaks and tabs are escaped too, since a parser turns bare ones in an attribute to spaces.
   */
  private static String escape(Object value) {
    return value
        .toString()
        .replace("&", "&amp;")
        .replace("<", "&lt;")
        .replace(">", "&gt;")
        .replace("\"", "&quot;")
        .replace("\n", "&#10;")
        .replace("\r", "&#13;")
        .replace("\t", "&#9;");
  }
}
