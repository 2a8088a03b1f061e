package dev.steer.policy.format.reader;

import dev.steer.policy.format.tree.SyntaxNode;
import dev.steer.policy.format.tree.ValueParsers;
import dev.steer.policy.model.Tagging;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

/** Reads the two ways in which a type's boxes report a context: {@code marks} and {@code tags}. */
final class ContextReportReader {
  static final List<String> MARK_KEYS = List.of("dscp", "context");
  static final List<String> TAG_KEYS = List.of("in", "per", "leaseSeconds");

  private ContextReportReader() {}

  static Map<Integer, String> marks(ObjectReader type) {
    Map<Integer, String> marks = new HashMap<>();
    for (SyntaxNode item : type.items("marks")) {
      ObjectReader mark = new ObjectReader(item, type.problems().about("marks"), MARK_KEYS);
      int dscp = mark.required("dscp", ValueParsers.integer(1, 63), 0);
      String context = mark.required("context", ChainReader::context, "");
      if (dscp != 0 && marks.putIfAbsent(dscp, context) != null) {
        mark.refuse("dscp", "DSCP " + dscp + " is listed twice; give it one context");
      }
    }
    return marks;
  }

  static Tagging tags(ObjectReader type) {
    ObjectReader tags = type.object("tags", TAG_KEYS);
    return new Tagging(
        tags.get("in", ValueParsers.oneOf(Tagging.Field.class), Tagging.DEFAULT.in()),
        tags.get("per", ValueParsers.oneOf(Tagging.Grain.class), Tagging.DEFAULT.per()),
        tags.get("leaseSeconds", ValueParsers.integer(1, 3600), Tagging.DEFAULT.leaseSeconds()));
  }
}
