package dev.steer.policy.format;

import dev.steer.policy.format.syntax.JsonPrinter;
import dev.steer.policy.format.syntax.XmlPrinter;
import dev.steer.policy.format.syntax.YamlPrinter;
import dev.steer.policy.format.tree.OutputTree;
import dev.steer.policy.model.Document;
import dev.steer.policy.model.Middlebox;
import dev.steer.policy.model.Policy;

/** Writes documents, leaving out whatever has its default value. Encode the text as UTF-8. */
public final class DocumentWriter {
  private DocumentWriter() {}

  public static String write(Document document, Format format) {
    return write(OutputTree.of(document), "steer", format);
  }

  public static String write(Policy policy, Format format) {
    return write(OutputTree.of(policy), "policy", format);
  }

  public static String write(Middlebox middlebox, Format format) {
    return write(OutputTree.of(middlebox), "middlebox", format);
  }

  private static String write(OutputTree output, String rootName, Format format) {
    return switch (format) {
      case JSON -> JsonPrinter.write(output);
      case XML -> XmlPrinter.write(output, rootName);
      case YAML -> YamlPrinter.write(output);
    };
  }
}
