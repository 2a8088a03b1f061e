package dev.steer.policy.format.syntax;

import dev.steer.policy.format.tree.OutputTree;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import java.util.regex.Pattern;
import java.util.stream.Collectors;

/**
 * Writes block YAML, quoting whatever a reader of YAML 1.1 or 1.2 might take for other than text.
 */
public final class YamlPrinter {
  private static final Pattern PLAIN =
      Pattern.compile("[A-Za-z]([\\w./ -]*\\w)?|[0-9]+(\\.[0-9]+){3}(/[0-9]+)?");
  private static final Set<String> RESERVED =
      Set.of("y", "n", "yes", "no", "on", "off", "true", "false", "null");

  private final StringBuilder out = new StringBuilder();

  private YamlPrinter() {}

  public static String write(OutputTree root) {
    YamlPrinter yaml = new YamlPrinter();
    yaml.object(root, "", "");
    return root.entries().isEmpty() ? "{}\n" : yaml.out.toString();
  }

  private void object(OutputTree object, String firstIndent, String indent) {
    String lead = firstIndent;
    for (Map.Entry<String, Object> entry : object.entries().entrySet()) {
      out.append(lead).append(scalar(entry.getKey())).append(':');
      value(entry.getValue(), indent + "  ");
      lead = indent;
    }
  }

  private void value(Object value, String indent) {
    if (value instanceof OutputTree object) {
      out.append('\n');
      object(object, indent, indent);
    } else if (!(value instanceof List<?> items)) {
      out.append(' ').append(scalar(value)).append('\n');
    } else if (items.stream().noneMatch(OutputTree.class::isInstance)) {
      out.append(
          items.stream().map(YamlPrinter::scalar).collect(Collectors.joining(", ", " [", "]\n")));
    } else {
      out.append('\n');
      for (Object item : items) {
        if (item instanceof OutputTree object) {
          object(object, indent + "- ", indent + "  ");
        } else {
          out.append(indent).append("- ").append(scalar(item)).append('\n');
        }
      }
    }
  }

  private static String scalar(Object value) {
    return value instanceof String text
            && (!PLAIN.matcher(text).matches() || RESERVED.contains(text.toLowerCase(Locale.ROOT)))
        ? JsonPrinter.quote(text)
        : value.toString();
  }
}
